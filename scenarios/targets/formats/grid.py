"""Find the table in a CSV file or a sheet, among titles, units, totals and blank rows."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.reading.document import plain
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import WAYS_TO_PLACE, Row, Table, has_headings, name_and_unit, too_many_rows

MAX_LINES_ABOVE = 100
MAX_COLUMNS = 2_000
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)

Where = TypeVar("Where")
Record = tuple[int, list[Any]]  # the number of a line or a row, and its cells; a blank one is ""


def find_header(candidates: Callable[[], Iterable[tuple[Where, Sequence[str]]]], options: Targets) -> Where | None:
    """The first of the candidates whose cells name the columns of a position."""
    # A lone `Position` may be a title above x and y, so it is the last resort.
    for ways in (WAYS_TO_PLACE[:-1], WAYS_TO_PLACE[-1:]):
        for where, cells in candidates():
            if len(cells) > 1 and any(has_headings(cells, way, options) for way in ways):
                return where
    return None


def no_header(name: str, detail: str) -> InputError:
    return InputError(
        f"{name}: no header with columns for the position; {detail}\n"
        "Name them x and y, or latitude and longitude, or say in the scenario: targets: {columns: {lat: ..., lon: ...}}"
    )


def fill(table: Table, records: Iterator[Record], remarks: list[str]) -> Table:
    """Add the records below the header to a table that has only its headings."""
    if len(table.headings) > MAX_COLUMNS:
        raise InputError(f"{table.name}: it has more columns than the limit of {MAX_COLUMNS:,}. Remove some.")
    for number, cells in records:
        filled = {column: cell for column, cell in enumerate(cells) if cell != ""}
        if filled and cells != table.headings:  # joined exports repeat the header
            table.rows.append(Row(number, filled))
        if len(table.rows) > MAX_TASKS:
            raise too_many_rows(table.name)
    _trim(table, remarks)
    return table


def _trim(table: Table, remarks: list[str]) -> None:
    """Drop what spreadsheets put around the data."""
    rows = table.rows

    def drop(index: int, what: str) -> Row:
        row = rows.pop(index)
        remarks.append(f"{table.where(row.number)}: {what}: {plain(' '.join(map(str, row.cells.values())))}")
        return row

    if len(rows) > 1 and _gives_units(rows[0], rows[1]):
        for column, unit in drop(0, "read as a row of units").cells.items():
            if not name_and_unit(table.headings[column])[1]:
                table.headings[column] += f" ({unit.strip('()[]')})"
    while len(rows) > 1 and len(rows[0].cells) > 1 and rows[-1].cells.keys() == {0}:
        drop(-1, "left out as a note below the table")
    if len(rows) > 1 and _is_total(rows[-1]):
        drop(-1, "left out as a row of totals")


def _gives_units(row: Row, below: Row) -> bool:
    is_words = all(isinstance(cell, str) and not re.match(r"(?!1/)[^(\[]*\d", cell) for cell in row.cells.values())
    return is_words and any(re.match(r"\W?\d", str(below.cells.get(column, ""))) for column in row.cells)


def _is_total(row: Row) -> bool:
    words = [cell for cell in row.cells.values() if isinstance(cell, str) and re.match(r"[^\W\d]", cell)]
    return len(words) == 1 and bool(TOTAL.fullmatch(words[0]))
