"""Find the table in a CSV file, among titles, units, totals and blank rows."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.reading.document import plain
from covey.scenarios.spreadsheet import as_written
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import WAYS_TO_PLACE, Row, Table, has_headings, too_many_rows

DELIMITERS = ",;\t|"
END = "\ud800"  # no decoded text has half a surrogate pair
MAX_LINES_ABOVE = 100
MAX_COLUMNS = 2_000
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)


def parse_csv(name: str, text: str, options: Targets, remarks: list[str]) -> Table:
    lines = io.StringIO(text.replace("\0", ""))
    delimiter, header_line = _find_header(name, lines, options)
    records = _records(name, lines, delimiter, header_line)
    headings = next(records)[1]
    if len(headings) > MAX_COLUMNS:
        raise InputError(f"{name}: it has more columns than the limit of {MAX_COLUMNS:,}. Remove some.")
    rows: list[Row] = []
    for line, cells in records:
        if any(cells[len(headings) :]):
            cure = f"Put quotes around a value that has {delimiter!r} in it, such as a number with a decimal comma"
            raise InputError(f"{name}, line {line}: {len(cells)} values under {len(headings)} headings. {cure}.")
        if any(cells) and cells != headings:  # joined exports repeat the header
            rows.append(Row(line, {column: as_written(cell) for column, cell in enumerate(cells) if cell}))
        if len(rows) > MAX_TASKS:
            raise too_many_rows(name)
    table = Table(name, headings, rows, lambda row: f"{name}, line {row.number}", point_is_decimal=delimiter != ";")
    _trim(table, remarks)
    return table


def _splits(lines: io.StringIO) -> Iterator[tuple[int, int, str, list[str]]]:
    """The first lines, each with its number and offset, split by each delimiter: the one that splits it most first."""
    lines.seek(0)
    for number in range(1, MAX_LINES_ABOVE + 2):
        start, splits = lines.tell(), {}
        for delimiter in DELIMITERS:
            with suppress(csv.Error):
                reader = csv.reader(islice(lines, 10), delimiter=delimiter, skipinitialspace=True)
                splits[delimiter] = next(reader, [])[: MAX_COLUMNS + 1]
            lines.seek(start)
        lines.readline()
        for delimiter, cells in sorted(splits.items(), key=lambda split: -len(split[1])):
            yield number, start, delimiter, cells


def _find_header(name: str, lines: io.StringIO, options: Targets) -> tuple[str, int]:
    """The delimiter and the header's line, at which `lines` is left."""
    # A lone `Position` may be a title above x and y, so it is the last resort.
    for ways in (WAYS_TO_PLACE[:-1], WAYS_TO_PLACE[-1:]):
        for number, start, delimiter, cells in _splits(lines):
            if any(has_headings(cells, way, options) for way in ways) and len(cells) > 1:
                lines.seek(start)
                return delimiter, number
    first = plain(lines.getvalue().strip().partition("\n")[0])
    raise InputError(
        f"{name}: no header with columns for the position; the file begins: {first}\n"
        "Name them x and y, or latitude and longitude, or say in the scenario: targets: {columns: {lat: ..., lon: ...}}"
    )


def _records(name: str, lines: io.StringIO, delimiter: str, first: int) -> Iterator[tuple[int, list[str]]]:
    line = first
    # The reader's strict mode also refuses a space after a quote. An open quote shows by swallowing a last line.
    reader = csv.reader(chain(lines, ["\n", END]), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells == [END]:
                return
            if cells and cells[-1].endswith(END):
                raise csv.Error("a quoted value runs to the end of the file")
            yield line, [" ".join(cell.split()) for cell in cells]
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Close the quotes.") from None


def _trim(table: Table, remarks: list[str]) -> None:
    """Drop what spreadsheets put around the data."""
    rows = table.rows

    def drop(index: int, what: str) -> None:
        row = rows.pop(index)
        remarks.append(f"{table.where(row)}: left out as {what}: {plain(' '.join(row.cells.values()))}")

    if len(rows) > 1 and not any(re.match(r"[^(\[]*\d", cell) for cell in rows[0].cells.values()):
        drop(0, "a row of units")
    while len(rows) > 1 and len(rows[0].cells) > 1 and rows[-1].cells.keys() == {0}:
        drop(-1, "a note below the table")
    if len(rows) > 1 and _is_total(rows[-1]):
        drop(-1, "a row of totals")


def _is_total(row: Row) -> bool:
    words = [cell for cell in row.cells.values() if re.match(r"[^\W\d]", cell)]
    return len(words) == 1 and bool(TOTAL.fullmatch(words[0]))
