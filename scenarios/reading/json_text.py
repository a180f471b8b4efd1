"""Parse JSON, refusing duplicate keys. Lines are only looked for when something is wrong."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.reading.document import MAX_DEPTH, Document, Place, keep_spelling, plain

GAP = re.compile(r"[\s,:]+")


class _DuplicateKeyError(Exception):
    pass


def parse_json(name: str, text: str) -> Document:
    too_deep = InputError(f"{name}: the nesting is over the limit of {MAX_DEPTH} levels. Check the brackets.")
    try:
        data = json.loads(text, object_pairs_hook=_mapping, parse_float=_float, strict=False)
    except json.JSONDecodeError as error:
        where = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{where}: not valid JSON: {_cause(error)}.") from None
    except _DuplicateKeyError:
        raise InputError(f"{name}, {_first_duplicate(text)}") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError(f"{name}: a number has thousands of digits. Shorten it.") from None
    if _is_too_deep(data):
        raise too_deep
    return Document(name, data, partial(_line_of, text))


def _mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        raise _DuplicateKeyError
    return mapping


def _float(text: str) -> float:
    return keep_spelling(float(text), text)


def _is_too_deep(data: Any) -> bool:
    level = [data] if isinstance(data, dict | list) else []
    for _ in range(MAX_DEPTH):
        inner = (value.values() if isinstance(value, dict) else value for value in level)
        level = [value for values in inner for value in values if type(value) in (dict, list)]
    return bool(level)


def _cause(error: json.JSONDecodeError) -> str:
    before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if not rest.strip() or error.msg.startswith("Unterminated"):
        return "it ends too early. Close its quotes and brackets, or copy the whole file again"
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Remove this one, or use YAML"
    if "trailing comma" in error.msg or (before.endswith(",") and rest[0] in "]}"):
        return "a trailing comma after the last item. Remove it"
    if rest[0] in "'\u2018\u2019\u201c\u201d":
        return f'text needs straight double quotes. Replace {rest[0]} with "'
    if error.msg == "Extra data":
        return "more follows the end of the document. Keep one document to a file"
    return f"{error.msg.lower()} before {rest[:20].splitlines()[0]!r}. Check the commas, quotes and brackets"


def _after_gap(text: str, offset: int) -> int:
    gap = GAP.match(text, offset)
    return gap.end() if gap else offset


def _members(text: str, start: int, decoder: json.JSONDecoder) -> Iterator[tuple[str | int, int]]:
    """The keys or indexes of the value at `start`, with the offsets of their values."""
    start = _after_gap(text, start)
    offset, index = start + 1, 0
    while text[start] in "{[" and text[offset := _after_gap(text, offset)] not in "}]":
        key, offset = decoder.raw_decode(text, offset) if text[start] == "{" else (index, offset)
        yield key, (offset := _after_gap(text, offset))
        offset, index = decoder.raw_decode(text, offset)[1], index + 1


def _line_at(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def _line_of(text: str, place: Place) -> int | None:
    offset, decoder = 0, json.JSONDecoder(strict=False)
    for step in place:
        inner = next((start for key, start in _members(text, offset, decoder) if key == step), None)
        if inner is None:
            break
        offset = inner
    return _line_at(text, offset) if offset else None


def _first_duplicate(text: str, start: int = 0) -> str:
    seen: dict[str | int, int] = {}
    # The decoder raises as it skips a member that has a duplicate inside.
    with suppress(_DuplicateKeyError):
        for key, offset in _members(text, start, json.JSONDecoder(object_pairs_hook=_mapping, strict=False)):
            if seen.setdefault(key, offset) != offset:
                first = _line_at(text, seen[key])
                return f"line {_line_at(text, offset)}: duplicate key {plain(key)}, also on line {first}. Keep one."
    return _first_duplicate(text, offset)
