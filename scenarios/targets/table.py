"""Rows under named columns, and the headings that mean something."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.positions import LATITUDE_NAMES, LONGITUDE_NAMES
from covey.scenarios.reading.spelling import folded, suggestion
from covey.scenarios.targets.options import Key, Targets

UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
DEGREE_SUFFIXES = ("", "deg", "dd", "wgs84")
# The headings that are understood without being told, as `simplified` leaves them. The first that is present wins.
HEADINGS: dict[str, tuple[str, ...]] = {key: (key.replace("_", ""),) for key in get_args(Key)} | {
    "id": ("id", "taskid", "targetid"),
    "lat": (*(name + suffix for suffix in DEGREE_SUFFIXES for name in LATITUDE_NAMES), "decimallatitude"),
    "lon": (*(name + suffix for suffix in DEGREE_SUFFIXES for name in LONGITUDE_NAMES), "decimallongitude"),
    "x": ("x", "pointx", "xcoord"),
    "y": ("y", "pointy", "ycoord"),
    "position": ("position", "wkt", "geometry", "coordinates"),
    "sensors": ("sensors", "sensor"),
}
WAYS_TO_PLACE = (("lat", "lon"), ("x", "y"), ("position",))


class Row(NamedTuple):
    number: int  # its line in a CSV file, or its index among features
    cells: dict[int, Any]  # by column, without blank ones


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[str]
    rows: list[Row]
    where: Callable[[Row], str]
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
        simple = [simplified(heading) for heading in self.headings]
        name = next((name for name in names if name in simple), None)
        if name is not None and simple.count(name) > 1:
            raise InputError(f"{self.name}: duplicate column {self.headings[simple.index(name)]}. Rename all but one.")
        return None if name is None else simple.index(name)


def simplified(heading: str) -> str:
    """`T End (s)` and `t_end` are the same heading."""
    return re.sub(r"[\W_]", "", UNIT.sub("", folded(heading[:200]))) or heading


def has_headings(cells: Sequence[str], keys: Sequence[str], options: Targets) -> bool:
    present = set(map(simplified, cells))
    told = {str(key): simplified(heading) for key, heading in options.columns.items() if heading}
    return all(told.get(key) in present or present.intersection(HEADINGS[key]) for key in keys)


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name}: it has more tasks than the limit of {MAX_TASKS:,}. Export a part of it.")
