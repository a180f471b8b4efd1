"""Rows under named columns, and the headings that mean something."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple, get_args

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.positions import LATITUDE_NAMES, LONGITUDE_NAMES
from covey.scenarios.reading.spelling import folded, suggestion
from covey.scenarios.reading.units import is_unit
from covey.scenarios.targets.options import Key, Targets

BRACKETED_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
TRAILING_UNIT = re.compile(r"(t.?start|t.?end|t.?corr|duration|radius|alt|x|y)[\W_]+(?:in[\W_])?([a-z]+)\s*")


def _names_of_angle(names: tuple[str, ...]) -> tuple[str, ...]:
    usual = (name + suffix for suffix in ("", "deg", "dd", "wgs84") for name in names)
    return *usual, f"decimal{names[1]}", f"gps{names[1]}"


# The headings that are understood without being told, as `simplified` leaves them. The first that is present wins.
HEADINGS: dict[str, tuple[str, ...]] = {key: (key.replace("_", ""),) for key in get_args(Key)} | {
    "id": ("id", "taskid", "targetid"),
    "lat": _names_of_angle(LATITUDE_NAMES),
    "lon": _names_of_angle(LONGITUDE_NAMES),
    "x": ("x", "pointx", "xcoord"),
    "y": ("y", "pointy", "ycoord"),
    "position": ("position", "wkt", "geometry", "coordinates", "gpsposition"),
    "sensors": ("sensors", "sensor"),
}
WAYS_TO_PLACE = (("lat", "lon"), ("x", "y"), ("position",))


class Row(NamedTuple):
    number: int  # its line or row in the file, or its index among features
    cells: dict[int, Any]  # by column, without blank ones


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    rows: list[Row]
    where: Callable[[int], str]  # names the file and the place of a row's number
    noun: str = "column"
    point_is_decimal: bool = True  # whether 1.234 can be trusted with nothing else to go by

    def column(self, heading: str, setting: str) -> int:
        """The column that the scenario names under `setting`."""
        if heading in self.headings and self.headings.count(heading) == 1:
            return self.headings.index(heading)
        if (found := self.find([simplified(heading)])) is None:
            advice = suggestion(heading, filter(None, self.headings))
            raise InputError(f"{self.name}: there is no column {heading}, which targets.{setting} names. {advice}")
        return found

    def find(self, names: Sequence[str]) -> int | None:
        """`id` comes before `@id`. Columns that are still alike are joined, unless they disagree in some row."""
        for name in names:
            if alike := [column for column, heading in enumerate(self.headings) if simplified(heading) == name]:
                first, *others = [column for column in alike if _is_plain(self.headings[column])] or alike
                self._join(first, set(others))
                return first
        return None

    def _join(self, first: int, others: set[int]) -> None:
        for cells in (row.cells for row in self.rows) if others else ():
            if any(cells.setdefault(first, cells[other]) != cells[other] for other in others.intersection(cells)):
                raise InputError(f"{self.name}: duplicate column {self.headings[first]}. Rename all but one.")


def _is_plain(heading: str) -> bool:
    return heading.strip()[:1].isalnum() and not TRAILING_UNIT.fullmatch(folded(heading))


@lru_cache(maxsize=4096)
def name_and_unit(heading: str) -> tuple[str, str]:
    """`T End (s)`, `t_end_s` and `t_end` have the same name."""
    name, unit = folded(heading[:200]), ""
    if bracketed := BRACKETED_UNIT.search(name):
        name, unit = name[: bracketed.start()], bracketed[1].strip()
    elif (trailing := TRAILING_UNIT.fullmatch(name)) and is_unit(trailing[2]):
        name, unit = trailing.groups()
    return re.sub(r"[\W_]", "", name) or heading, unit


def simplified(heading: str) -> str:
    return name_and_unit(heading)[0]


def has_headings(cells: Sequence[str], keys: Sequence[str], options: Targets) -> bool:
    present = set(map(simplified, cells))
    told = {str(key): simplified(heading) for key, heading in options.columns.items() if heading}
    return all(told.get(key) in present or present.intersection(HEADINGS[key]) for key in keys)


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name}: it has more tasks than the limit of {MAX_TASKS:,}. Export a part of it.")
