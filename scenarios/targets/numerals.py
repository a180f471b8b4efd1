"""Numbers and angles as spreadsheets write them, in any country."""

import re
import unicodedata
from collections.abc import Iterable

from covey.scenarios.reading.document import plain

NO_LIMIT = ("inf", "+inf", ".inf", "infinity", "\u221e")
THOUSANDS = {".": ",", ",": "."}  # by decimal mark
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([ '{thousands}]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[-+]?\d+)?", re.ASCII
    )
    for mark, thousands in THOUSANDS.items()
}
PART = r"(\d+(?:[.,]\d+)?)"
ANGLE = re.compile(rf"([-+nsew]?) ?{PART}(?:[°o:d ] ?(?:{PART}(?:[':m ] ?(?:{PART} ?(?:\"|'')?)?)?)?)? ?([nsew]?)")
LOOK_ALIKES = str.maketrans("\u2212\u2013\u2019\u2032\u201d", "--''\"")


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", text[:200]).translate(LOOK_ALIKES).strip().lower()


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    return {
        mark: float(re.sub(f"[ '{thousands}]", "", text).replace(mark, "."))
        for mark, thousands in THOUSANDS.items()
        if NUMBER[mark].fullmatch(text)
    }


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves: 1,5 does, and 1,500 does not."""
    readings = (_readings(_tidy(cell)) for cell in cells if "." in cell or "," in cell)
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def number(text: str, mark: str | None) -> float:
    """`mark` settles what reads both ways. Raises ValueError."""
    tidy = _tidy(text)
    if tidy in NO_LIMIT:
        return float("inf")
    readings = _readings(tidy)
    if not readings:
        is_time = re.match(r"\d{4}-\d\d-\d\d|\d+[/.]\d+[/.]\d\d|\d+:\d\d", tidy)
        cure = "Give times as numbers, counted from the start" if is_time else "Write one such as 12.5, with no unit"
        raise ValueError(f"{plain(text)!r} is not a number. {cure}")
    if len(values := set(readings.values())) == 1:
        return values.pop()
    if mark is None:
        cure = 'Name the decimal mark in the scenario: targets: {decimal: "."} or {decimal: ","}'
        raise ValueError(f"{text} could be {min(values):g} or {max(values):g}. {cure}")
    return readings[mark]


def angle(text: str, hemispheres: str) -> float:
    """Decimal degrees, from 46.5, 46,5, 46.5 N or 46°30'00"N. `hemispheres` is "ns" or "ew". Raises ValueError."""
    tidy = _tidy(text)
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", tidy):
        return float(tidy.replace(",", "."))
    fault = ValueError(f"{plain(text)!r} is not an angle. Write decimal degrees, such as 46.5")
    if not (found := ANGLE.fullmatch(tidy)) or (found[1] and found[5]):
        raise fault
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    if max(minutes, seconds) > 60:
        raise fault
    side = found[1] or found[5]
    if side.isalpha() and side not in hemispheres:
        raise ValueError(f"{plain(text)} is in the wrong column: latitude and longitude look swapped. Exchange them")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "s", "w") else 1)
