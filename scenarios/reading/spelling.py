"""Recognise names that were typed a little differently."""

import unicodedata
from collections.abc import Iterable

from covey.scenarios.reading.document import plain

LISTED = 30
NAMED = 5  # in a warning


def folded(name: str) -> str:
    """The same for names that differ only in case or in the width of their letters."""
    return unicodedata.normalize("NFKC", name).casefold()


def as_name(value: object) -> str:
    """As the models will store it."""
    return unicodedata.normalize("NFC", str(value)).strip()


def nearest(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    from difflib import get_close_matches

    spellings = {folded(candidate): candidate for candidate in known}
    matches = get_close_matches(folded(name[:200]).strip(), spellings, 1, likeness)
    return spellings[matches[0]] if matches else None


def listed(names: Iterable[object], most: int = LISTED) -> str:
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(plain, names[:most])) + more


def suggestion(name: str, known: Iterable[str]) -> str:
    known = list(known)
    if match := nearest(name, known):
        return f"Did you mean {plain(match)}?"
    return f"Choose from: {listed(known)}." if known else "There are none to choose from."
