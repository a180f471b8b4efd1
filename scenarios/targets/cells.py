"""Read a cell as the value of a task's key."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any, Self

from covey.scenarios.quantities import END, MOMENT, TASK, quantity, windows_in
from covey.scenarios.reading import numerals
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.dates import proven_orders, time_zone
from covey.scenarios.reading.units import LENGTH, Dimension, scaled, size_of
from covey.scenarios.targets.options import Targets

NO_VALUE = ("", "-", "na", "n/a", "null", "none")
TEXT_KEYS = ("id", "sensors", "position", "group", "after")
HEMISPHERES = {"lat": "ns", "lon": "ew"}
DIMENSIONS = {key: meaning for key, meaning in TASK.items() if isinstance(meaning, Dimension)} | {
    "x": LENGTH,
    "y": LENGTH,
}
MOMENTS = [key for key, dimension in DIMENSIONS.items() if dimension in (MOMENT, END)]


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in NO_VALUE)


def decimal_mark(cells: Collection[str], point_is_decimal: bool) -> str | None:
    """The one that the cells prove, if any."""
    marks = numerals.decimal_marks(cells)
    if not marks and point_is_decimal and not any(re.search(r"\d,\d{3}", cell) for cell in cells):
        return "."
    return marks.pop() if len(marks) == 1 else None


def zone_in(heading_unit: str) -> tzinfo | None:
    """The time zone that a heading such as `t_start (UTC)` names, or None."""
    return time_zone(heading_unit) if re.fullmatch(r"z|(utc|gmt)([-+]1?\d(:[03]0)?)?", heading_unit) else None


@dataclass(frozen=True)
class CellReader:
    mark: str | None  # the decimal mark, if it is known
    clock: MissionClock

    @classmethod
    def for_cells(cls, cells: Collection[str], point_is_decimal: bool, options: Targets, clock: MissionClock) -> Self:
        """Goes by the options, or else by what the cells prove."""
        orders = proven_orders(cells)
        day_first = orders.pop() if options.day_first is None and len(orders) == 1 else options.day_first
        zone = time_zone(options.time_zone) if options.time_zone and clock.zone else clock.zone
        return cls(
            options.decimal or decimal_mark(cells, point_is_decimal), replace(clock, zone=zone, day_first=day_first)
        )

    def value(self, cell: Any, key: str, unit: str) -> Any:
        """`unit` is the heading's. Raises ValueError."""
        if isinstance(cell, str) and key not in TEXT_KEYS and numerals.PLAIN.fullmatch(cell):
            cell = float(cell) if "." in cell else int(cell)  # the common case, quickly
        if isinstance(cell, str):
            return self._from_text(cell, key, unit)
        if key in DIMENSIONS and isinstance(cell, int | float) and not isinstance(cell, bool):
            return scaled(cell, size_of(unit, DIMENSIONS[key]) or 1)
        return cell

    def _from_text(self, cell: str, key: str, unit: str) -> Any:
        if key in ("id", "group"):
            return cell
        if key in ("sensors", "after"):
            names = (
                re.sub(r"""["']""", "", cell[1:-1]) if cell[0] + cell[-1] in ("[]", "()") else cell
            )  # a printed list
            return names if key == "sensors" else [name for name in re.split("[+,;|]", names) if name.strip()]
        if key in HEMISPHERES:
            return numerals.angle(cell, HEMISPHERES[key])
        if key == "position" and (place := numerals.latitude_and_longitude(cell)):
            return {"lat": place[0], "lon": place[1]}
        if key in ("position", "partial"):
            numbers = [self.value(number, key, unit) for number in self._numbers(cell)]
            return numbers[0] if len(numbers) == 1 else numbers[:2] if key == "position" else numbers
        if key == "windows":
            return [[self._one(end, key, unit) for end in ends] for ends in windows_in(cell)]
        return self._one(cell, key, unit)

    def _one(self, text: str, key: str, unit: str) -> float:
        if key not in DIMENSIONS:
            return numerals.number(re.sub(rf"(?i)^{re.escape(unit)}|{re.escape(unit)}$", "", text), self.mark)
        clock = replace(self.clock, zone=zone) if self.clock.zone and (zone := zone_in(unit)) else self.clock
        return quantity(text, DIMENSIONS[key], clock, self.mark, unit)

    def _numbers(self, cell: str) -> list[float]:
        inner = re.sub(r"^point ?z?|[()\[\]]", "", cell, flags=re.IGNORECASE).strip()
        parts = re.split(r"\s*(?:(?<![eE])\+|[;|]|,\s|\s)\s*", inner.replace(",", ", ") if "." in inner else inner)
        return [numerals.number(part, self.mark or ".") for part in parts]
