"""Durations, lengths and speeds with their units, in seconds and metres."""

import re
from typing import NamedTuple

from covey.scenarios.reading.document import plain
from covey.scenarios.reading.numerals import DIGITS, NO_LIMIT, number, tidied


class Dimension(NamedTuple):
    name: str
    examples: str
    units: dict[str, float]  # each in seconds and metres


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {name: size for names, size in sizes.items() for name in names.split()}


def _per(units: dict[str, float]) -> dict[str, float]:
    return {f"/{name}": 1 / size for name, size in units.items()}


TIME = Dimension(
    "duration",
    "90, 5 min, 1.5 h or 00:01:30",
    _spellings(
        {
            "ms": 0.001,
            "s sec secs second seconds": 1,
            "m min mins minute minutes": 60,
            "h hr hrs hour hours": 3_600,
            "d day days": 86_400,
        }
    ),
)
LENGTH = Dimension(
    "length",
    "150, 150 m, 12 km or 400 ft",
    _spellings(
        {
            "cm": 0.01,
            "m metre metres meter meters": 1,
            "km kilometre kilometres kilometer kilometers": 1_000,
            "ft foot feet": 0.3048,
            "yd yard yards": 0.9144,
            "mi mile miles": 1_609.344,
            "nm nmi": 1_852,
        }
    ),
)
SPEED = Dimension(
    "speed",
    "10, 10 m/s, 36 km/h or 20 kn",
    {length + per: size * rate for length, size in LENGTH.units.items() for per, rate in _per(TIME.units).items()}
    | _spellings({"mps": 1, "kph kmh kmph": 1 / 3.6, "mph": 0.44704, "kn kt kts knot knots": 1_852 / 3_600}),
)
PER_TIME = Dimension("rate", "0.001 or 0.06/min", _per(TIME.units))
PER_LENGTH = Dimension("cost per distance", "0.002 or 2/km", _per(LENGTH.units))
DIMENSIONS = TIME, LENGTH, SPEED, PER_TIME, PER_LENGTH

TERM = re.compile(rf"({DIGITS}) ?([^\d+-]*)")
STOPWATCH = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")
STOPWATCH_UNITS = {"h:mm": 60, "hh:mm": 60, "m:ss": 1, "mm:ss": 1, "h:mm:ss": 60, "hh:mm:ss": 60}  # of the second part
ISO_DURATION = re.compile(r"p([\d.,]+d)?(?:t([\d.,hms]+))?")


def size_of(unit: str, dimension: Dimension) -> float | None:
    """None unless the unit is one of that dimension."""
    return dimension.units.get(re.sub(r"^1(?=/)|[ .]", "", re.sub(r"\bper ", "/", tidied(unit))))


def is_unit(word: str) -> bool:
    return any(size_of(word, dimension) for dimension in DIMENSIONS)


def measure(text: str, dimension: Dimension, mark: str | None = ".", heading_unit: str = "") -> float:
    """A bare number is in `heading_unit`, if that is known, and otherwise stays as it is. Raises ValueError."""
    tidy = tidied(text)
    if tidy in NO_LIMIT or re.fullmatch(DIGITS, tidy):
        return scaled(number(text, mark), size_of(heading_unit, dimension) or 1)
    if dimension is TIME and (stopwatch := STOPWATCH.fullmatch(tidy)):
        return _on_stopwatch(stopwatch, heading_unit)
    if dimension is TIME and (iso := ISO_DURATION.fullmatch(tidy)):
        tidy = "".join(iso.groups(""))
    terms = [(digits, size_of(unit, dimension)) for digits, unit in TERM.findall(tidy)]
    is_one_measure = len(terms) == 1 or (dimension is TIME and terms and "-" not in tidy)  # 1 h 30 min
    if TERM.sub("", tidy) or not is_one_measure or not all(size for _, size in terms):
        raise ValueError(f"{plain(text)!r} is not a {dimension.name}. Write one such as {dimension.examples}")
    return sum(scaled(number(digits, mark), size or 1) for digits, size in terms)


def scaled(value: float, size: float) -> float:
    """Without the last bits of a product, so that 36 km/h is 10 and not a hair more."""
    return value if size == 1 else float(f"{value * size:.14g}")


def _on_stopwatch(found: re.Match[str], heading_unit: str) -> float:
    first, second, fraction = int(found[1]), int(found[2]), float((found[4] or "0").replace(",", "."))
    if found[3]:
        return 3_600 * first + 60 * second + int(found[3]) + fraction
    if not (size := 1 if found[4] else STOPWATCH_UNITS.get(tidied(heading_unit))):
        either = f"{first} h {second} min or {first} min {second} s"
        raise ValueError(f"{found[0]} could be {either}. Write one of those, or all three parts: 00:01:30")
    return (60 * first + second) * size + fraction
