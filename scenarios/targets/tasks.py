"""Turn the rows of a file into the data of tasks."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.document import Place, plain
from covey.scenarios.reading.spelling import as_name
from covey.scenarios.targets.cells import HEMISPHERES, MOMENTS, TEXT_KEYS, CellReader, is_blank, zone_in
from covey.scenarios.targets.columns import REQUIRED, applicable, choose_columns, remarks_on_headings
from covey.scenarios.targets.formats import read_places
from covey.scenarios.targets.formats.features import Layer
from covey.scenarios.targets.ids import ids_of
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.own_exports import without_repeats
from covey.scenarios.targets.table import WAYS_TO_PLACE, Row, name_and_unit, simplified

HEMISPHERE_HEADINGS = {"lat": "gpslatituderef", "lon": "gpslongituderef"}  # a photograph keeps them apart


@dataclass(frozen=True)
class Reading:
    """What a file of tasks is read with."""

    options: Targets
    clock: MissionClock
    names_places: bool  # a position is a name in a table of distances
    in_orbit: bool
    id_prefix: str = "t"  # of rows that have no name


class TaskFile:
    """`tasks` has the data of each task, not yet checked; `at` says where a part of it came from."""

    def __init__(self, path: Path, reading: Reading, remarks: list[str]) -> None:
        source = read_places(path, reading.options, remarks)
        self.layer = source if isinstance(source, Layer) else None
        self._table = table = without_repeats(source.table(remarks) if isinstance(source, Layer) else source, remarks)
        self._options = options = applicable(reading.options, table, remarks)
        self._reading = reading
        self._columns = choose_columns(table, options, reading.in_orbit)
        remarks += remarks_on_headings(table, options, self._columns)
        self._bounds = [
            (table.column(heading, setting), sign, bound)
            for setting, sign, bounds in (("at_least", 1, options.at_least), ("at_most", -1, options.at_most))
            for heading, bound in bounds.items()
        ]
        self._references = {key: table.find([heading]) for key, heading in HEMISPHERE_HEADINGS.items()}
        numeric = {column for key, column in self._columns.items() if key not in TEXT_KEYS}
        cells = self._texts(numeric.union(column for column, _, _ in self._bounds))
        self._reader = CellReader.for_cells(cells, table.point_is_decimal, options, reading.clock)
        self._rows: list[Row] = []
        self.tasks: list[dict[str, Any]] = []
        ids = ids_of(table, self._columns.get("id"), "id" not in options.columns, reading.id_prefix, remarks)
        self._collect(ids, remarks)
        if self._has_doubtful_zone():
            cure = "If they are local, set targets: {time_zone: Europe/Paris}; if not, {time_zone: UTC}"
            remarks.append(f"{table.name}: its times have no time zone, and are read as UTC, like `start`. {cure}")

    def at(self, index: int, place: Place) -> str | None:
        """None if the value is one of the scenario's defaults."""
        row, key = self._rows[index], str(place[0]) if place else ""
        if key in self._options.shared and self._cell(row, key) is None:
            return None
        if key == "position" and key not in self._columns and len(place) > 1:
            key = "x" if place[1] == 0 else "y"
        return self._where(row, self._columns[key]) if key in self._columns else self._table.where(row.number)

    def _where(self, row: Row, column: int) -> str:
        return f"{self._table.where(row.number)}, {self._table.noun} {plain(self._table.headings[column])}"

    def _texts(self, columns: Collection[int]) -> set[str]:
        return {
            cell for row in self._table.rows for column in columns if isinstance(cell := row.cells.get(column), str)
        }

    def _unit(self, column: int) -> str:
        return name_and_unit(self._table.headings[column])[1]

    def _has_doubtful_zone(self) -> bool:
        """A `start` with a local offset says what the local time is. One in UTC does not."""
        if self._reader.clock.zone != UTC or self._options.time_zone:
            return False
        columns = [
            column for key, column in self._columns.items() if key in MOMENTS and not zone_in(self._unit(column))
        ]
        return any(re.search(r"(?i)(?<![-+:\d])\d\d?:[\d:.]+( ?[ap]m)?$", cell) for cell in self._texts(columns))

    def _collect(self, ids: list[object], remarks: list[str]) -> None:
        worthless = 0
        # A borrowed measure, such as a magnitude, may well be below zero. A score proper may not.
        is_borrowed = simplified(self._options.columns.get("score") or "score") != "score"
        for row, task_id in zip(self._table.rows, ids, strict=True):
            if not all(self._is_within(row, *bound) for bound in self._bounds):
                continue
            task = self._task(row) | {"id": task_id}
            if is_borrowed and isinstance(task["score"], int | float) and task["score"] < 0:
                worthless += 1
            else:
                self._rows.append(row)
                self.tasks.append(task)
        if worthless:
            remarks.append(f"{self._table.name}: {worthless} task(s) would score below zero, and are left out")

    def _is_within(self, row: Row, column: int, sign: int, bound: float) -> bool:
        if is_blank(cell := row.cells.get(column)):
            return False
        key = next((key for key in HEMISPHERES if self._columns.get(key) == column), "bound")
        value = self._value(row, column, key)
        if not isinstance(value, int | float):
            raise InputError(f"{self._where(row, column)}: {plain(cell)} is not a number, so it cannot have a bound.")
        return sign * value >= sign * bound

    def _cell(self, row: Row, key: str) -> Any:
        cell = row.cells.get(self._columns.get(key, -1))
        return cell if key in ("id", "sensors") or not is_blank(cell) else None

    def _task(self, row: Row) -> dict[str, Any]:
        task = self._options.shared
        for key, column in self._columns.items():
            if self._cell(row, key) is not None:
                task[key] = self._value(row, column, key)
            elif key not in task and (key in REQUIRED or any(key in way for way in WAYS_TO_PLACE)):
                default = f", or set targets.defaults.{key} in the scenario" if key in REQUIRED else ""
                raise InputError(f"{self._where(row, column)}: has no value. Fill it in or remove the row{default}.")
        if "x" in task and self._reading.in_orbit:  # as GIS tools write longitude and latitude
            task |= {"lon": task.pop("x"), "lat": task.pop("y")}
        if "lat" in task:
            task["position"] = {"lat": task.pop("lat"), "lon": task.pop("lon")}
        elif "x" in task:
            task["position"] = [task.pop("x"), task.pop("y")]
        return task

    def _value(self, row: Row, column: int, key: str) -> Any:
        if key == "position" and self._reading.names_places:
            return as_name(row.cells[column])
        try:
            value = self._reader.value(row.cells[column], key, self._unit(column))
        except ValueError as error:
            raise InputError(f"{self._where(row, column)}: {error}.") from None
        if key == "position" and self._reading.in_orbit and str(row.cells[column]).lower().startswith("point"):
            return dict(zip(("lon", "lat"), value, strict=False)) if isinstance(value, list) else value
        side = row.cells.get(reference) if (reference := self._references.get(key)) is not None else None
        return (
            -abs(value)
            if str(side).lower() in ("s", "w", "south", "west") and isinstance(value, int | float)
            else value
        )
