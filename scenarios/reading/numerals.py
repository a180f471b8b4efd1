"""Numbers and angles as spreadsheets write them, in any country."""

import re
import unicodedata
from collections.abc import Iterable

from covey.scenarios.reading.document import plain

LONGEST = 200  # characters of a value that are looked at
NO_LIMIT = ("inf", "+inf", ".inf", "infinity", "\u221e")
THOUSANDS = {".": ",", ",": "."}  # by decimal mark
NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d+|[1-9]\d{{0,2}}([ '{thousands}]\d{{3}})+|(?=[{mark}]\d))([{mark}]\d*)?(e[-+]?\d+)?", re.ASCII
    )
    for mark, thousands in THOUSANDS.items()
}
PLAIN = re.compile(r"-?[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")  # means the same under either mark
DIGITS = r"[-+]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:e[-+]?\d+)?"  # the part of a value that may be a number
PART = r"(\d+(?:[.,]\d+)?)"
ANGLE = re.compile(
    rf"([-+nsew]?) ?{PART}(?: ?(?:[°o:d ]|-(?=\d)) ?"
    rf"(?:{PART}(?: ?(?:[':m ]|-(?=\d)) ?(?:{PART} ?(?:\"|'')?)?)?)?)? ?([nsew]?)"
)
ANGLE_WORDS = {"°": r"deg(rees)?", "'": r"min(utes)?", '"': r"sec(onds)?", r"\1": r"([nsew])(orth|outh|ast|est)"}
PACKED_ANGLE = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?) ?([nsew])")  # as in notices to airmen: 463009N
ACCOUNTANTS_NEGATIVE = re.compile(r"\([\d.,]+\)|[\d.,]+-")
ONES = str.maketrans("23456789", "1" * 8)
LOOK_ALIKES = str.maketrans("\u2212\u2013\u2019\u2032\u201d", "--''\"")


def tidied(text: str) -> str:
    tidy = " ".join(unicodedata.normalize("NFKC", text[:LONGEST]).translate(LOOK_ALIKES).lower().split())
    return f"-{tidy.strip('()-')}" if ACCOUNTANTS_NEGATIVE.fullmatch(tidy) else tidy


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    return {
        mark: float(re.sub(f"[ '{thousands}]", "", text).replace(mark, "."))
        for mark, thousands in THOUSANDS.items()
        if NUMBER[mark].fullmatch(text)
    }


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves: 1,5 and 1,5 h do, and 1,500 does not."""
    shapes = {cell.translate(ONES) for cell in cells if "." in cell or "," in cell}  # far fewer than the cells
    numbers = (re.fullmatch(rf"({DIGITS})\D*", tidied(shape)) for shape in shapes)
    readings = (_readings(found[1]) for found in numbers if found)
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def number(text: str, mark: str | None) -> float:
    """`mark` settles what reads both ways. Raises ValueError."""
    tidy = tidied(text)
    if tidy in NO_LIMIT:
        return float("inf")
    readings = _readings(tidy)
    if not readings:
        raise ValueError(f"{plain(text)!r} is not a number. Write one such as 12.5")
    if len(values := set(readings.values())) == 1:
        return values.pop()
    if mark is None:
        cure = 'Write it so, or for a file of tasks name the mark: targets: {decimal: "."} or {decimal: ","}'
        raise ValueError(f"{text} could be {min(values):g} or {max(values):g}. {cure}")
    return readings[mark]


def angle(text: str, hemispheres: str) -> float:
    """Decimal degrees, from 46.5, 46,5, 46.5 N or 46°30'00"N. `hemispheres` is "ns" or "ew". Raises ValueError."""
    tidy = tidied(text)
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", tidy):
        return float(tidy.replace(",", "."))
    for symbol, word in ANGLE_WORDS.items():
        tidy = re.sub(word, symbol, tidy)
    if packed := PACKED_ANGLE.fullmatch(tidy):
        tidy = " ".join(packed.groups())
    fault = ValueError(f"{plain(text)!r} is not an angle. Write decimal degrees, such as 46.5")
    if not (found := ANGLE.fullmatch(tidy)) or (found[1] and found[5]):
        raise fault
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
    if max(minutes, seconds) > 60 or (found[3] and not degrees.is_integer()):
        raise fault
    side = found[1] or found[5]
    if side.isalpha() and side not in hemispheres:
        raise ValueError(f"{plain(text)} is in the wrong column: latitude and longitude look swapped. Exchange them")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in ("-", "s", "w") else 1)


def latitude_and_longitude(text: str) -> tuple[float, float] | None:
    """Of a place whose two angles name their hemispheres, such as 46°30'N 8°06'E. Raises ValueError."""
    tidy = tidied(text)
    found = re.fullmatch(r"(\d.*?[ns])[ ,;/]*(\d.*[ew])", tidy) or re.fullmatch(
        r"([ns] ?\d.*?)[ ,;/]*([ew] ?\d.*)", tidy
    )
    return (angle(found[1], "ns"), angle(found[2], "ew")) if found else None
