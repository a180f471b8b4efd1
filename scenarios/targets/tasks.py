"""Turn the rows of a file into the data of tasks."""

import re
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.scenarios.reading.document import Place, plain
from covey.scenarios.reading.json_text import parse_json
from covey.scenarios.reading.text import read_text
from covey.scenarios.targets import numerals
from covey.scenarios.targets.columns import REQUIRED, applicable, choose_columns, remarks_on_headings
from covey.scenarios.targets.csv_text import parse_csv
from covey.scenarios.targets.features import feature_table
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import WAYS_TO_PLACE, Row, Table, simplified

NO_VALUE = ("", "-", "na", "n/a", "null", "none")
TEXT_KEYS = ("id", "sensors", "position")
HEMISPHERES = {"lat": "ns", "lon": "ew"}


def _read_table(path: Path, options: Targets, remarks: list[str]) -> Table:
    cure = "Save it as UTF-8, or name its code page in the scenario, such as targets: {encoding: cp1251}"
    text = read_text(path, remarks, options.encoding, cure)
    if path.suffix.lower() in (".json", ".geojson") or text.lstrip().startswith("{"):
        return feature_table(parse_json(str(path), text), remarks)
    return parse_csv(str(path), text, options, remarks)


class TaskFile:
    """`tasks` has the data of each task, not yet checked; `at` says where a part of it came from."""

    def __init__(self, path: Path, options: Targets, remarks: list[str]) -> None:
        self.remarks = remarks
        self.table = _read_table(path, options, remarks)
        self.options = options = applicable(options, self.table, remarks)
        self.columns = choose_columns(self.table, options)
        remarks += remarks_on_headings(self.table, options, self.columns)
        self.bounds = [
            (self.table.column(heading, setting), sign, bound)
            for setting, sign, bounds in (("at_least", 1, options.at_least), ("at_most", -1, options.at_most))
            for heading, bound in bounds.items()
        ]
        self.mark = options.decimal or self._decimal_mark()
        self.rows: list[Row] = []
        self.tasks: list[dict[str, Any]] = []
        self._collect()

    def at(self, index: int, place: Place) -> str | None:
        """None if the value is one of the scenario's defaults."""
        row, key = self.rows[index], str(place[0]) if place else ""
        if key in self.options.shared and self._cell(row, key) is None:
            return None
        if key == "position" and key not in self.columns and len(place) > 1:
            key = "x" if place[1] == 0 else "y"
        return self._where(row, self.columns[key]) if key in self.columns else self.table.where(row)

    def _where(self, row: Row, column: int) -> str:
        return f"{self.table.where(row)}, {self.table.noun} {plain(self.table.headings[column])}"

    def _decimal_mark(self) -> str | None:
        used = {column for key, column in self.columns.items() if key not in TEXT_KEYS}
        used.update(column for column, _, _ in self.bounds)
        cells = {cell for row in self.table.rows for column in used if isinstance(cell := row.cells.get(column), str)}
        marks = numerals.decimal_marks(cells)
        if not marks and self.table.point_is_decimal and not any("," in cell for cell in cells):
            return "."
        return marks.pop() if len(marks) == 1 else None

    def _collect(self) -> None:
        worthless = 0
        for count, row in enumerate(self.table.rows, 1):
            if not all(self._is_within(row, *bound) for bound in self.bounds):
                continue
            task = self._task(row, f"t{count}")
            # A borrowed measure, such as a magnitude, may well be below zero. A score proper may not.
            if simplified(self.options.columns.get("score") or "score") != "score" and _is_negative(task["score"]):
                worthless += 1
            else:
                self.rows.append(row)
                self.tasks.append(task)
        if worthless:
            self.remarks.append(f"{self.table.name}: {worthless} task(s) would score below zero, and are left out")

    def _is_within(self, row: Row, column: int, sign: int, bound: float) -> bool:
        if _is_blank(cell := row.cells.get(column)):
            return False
        key = next((key for key in HEMISPHERES if self.columns.get(key) == column), "bound")
        value = self._converted(row, column, key)
        if not isinstance(value, int | float):
            raise InputError(f"{self._where(row, column)}: {plain(cell)} is not a number, so it cannot have a bound.")
        return sign * value >= sign * bound

    def _cell(self, row: Row, key: str) -> Any:
        cell = row.cells.get(self.columns.get(key, -1))
        return cell if key in ("id", "sensors") or not _is_blank(cell) else None

    def _task(self, row: Row, default_id: str) -> dict[str, Any]:
        task = {"id": default_id, **self.options.shared}
        for key, column in self.columns.items():
            if self._cell(row, key) is not None:
                task[key] = self._converted(row, column, key)
            elif key not in task and (key in REQUIRED or any(key in way for way in WAYS_TO_PLACE)):
                default = f", or set targets.defaults.{key} in the scenario" if key in REQUIRED else ""
                raise InputError(f"{self._where(row, column)}: has no value. Fill it in or remove the row{default}.")
        if "lat" in task:
            task["position"] = {"lat": task.pop("lat"), "lon": task.pop("lon")}
        elif "x" in task:
            task["position"] = [task.pop("x"), task.pop("y")]
        return task

    def _converted(self, row: Row, column: int, key: str) -> Any:
        cell = row.cells[column]
        try:
            return _convert(cell, key, self.mark) if isinstance(cell, str) else cell
        except ValueError as error:
            raise InputError(f"{self._where(row, column)}: {error}.") from None


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell.strip().lower() in NO_VALUE)


def _is_negative(value: Any) -> bool:
    return isinstance(value, int | float) and value < 0


def _convert(cell: str, key: str, mark: str | None) -> Any:
    if key == "id":
        return cell
    if key == "sensors":
        return re.sub(r"""["']""", "", cell[1:-1]) if cell[0] + cell[-1] in ("[]", "()") else cell  # a printed list
    if key in HEMISPHERES:
        return numerals.angle(cell, HEMISPHERES[key])
    if key in ("position", "partial"):
        inner = re.sub(r"^point ?z?|[()\[\]]", "", cell, flags=re.IGNORECASE).strip()
        parts = re.split(r"\s*(?:(?<![eE])\+|[;|]|,\s|\s)\s*", inner.replace(",", ", ") if "." in inner else inner)
        numbers = [numerals.number(part, mark or ".") for part in parts]
        return numbers[0] if len(numbers) == 1 else numbers[:2] if key == "position" else numbers
    return numerals.number(cell, mark)
