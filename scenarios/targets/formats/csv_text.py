"""Split a CSV file into cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from covey.planning.errors import InputError
from covey.scenarios.reading.document import plain
from covey.scenarios.spreadsheet import as_written
from covey.scenarios.targets.formats.grid import MAX_COLUMNS, MAX_LINES_ABOVE, Record, fill, find_header, no_header
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import Table

DELIMITERS = ",;\t|"
END = "\ud800"  # no decoded text has half a surrogate pair
LINES_IN_A_HEADER = 10


def csv_table(name: str, text: str, options: Targets, remarks: list[str]) -> Table:
    top = list(islice(lines_of(text), MAX_LINES_ABOVE + LINES_IN_A_HEADER))
    if not (header := find_header(lambda: splits(top), options)):
        raise no_header(name, f"the file begins: {plain(next((line for line in top if line.strip()), '').strip())}")
    above, delimiter = header
    rows = records(name, islice(lines_of(text), above, None), delimiter, above + 1)
    headings = next(rows)[1]
    table = Table(name, headings, [], lambda line: f"{name}, line {line}", point_is_decimal=delimiter != ";")
    return fill(table, _within(table, rows, delimiter), remarks)


def lines_of(text: str) -> Iterator[str]:
    """One at a time, so that a file over the limit is not held twice."""
    return (line[0].replace("\0", "") for line in re.finditer(r".*\n|.+", text))


def splits(top: list[str]) -> Iterator[tuple[tuple[int, str], list[str]]]:
    """The index of each first line and a delimiter, with the cells: for the delimiter that splits it most, first."""
    for index in range(min(len(top), MAX_LINES_ABOVE + 1)):
        cells = {}
        for delimiter in DELIMITERS:
            with suppress(csv.Error):
                reader = csv.reader(top[index : index + LINES_IN_A_HEADER], delimiter=delimiter, skipinitialspace=True)
                cells[delimiter] = next(reader, [])[: MAX_COLUMNS + 1]
        for delimiter in sorted(cells, key=lambda delimiter: -len(cells[delimiter])):
            yield (index, delimiter), cells[delimiter]


def records(name: str, lines: Iterable[str], delimiter: str, first: int) -> Iterator[Record]:
    line = first
    # The reader's strict mode also refuses a space after a quote. An open quote shows by swallowing a last line.
    reader = csv.reader(chain(lines, ["\n", END]), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if cells == [END]:
                return
            if cells and cells[-1].endswith(END):
                raise csv.Error("a quoted value runs to the end of the file")
            yield line, [as_written(" ".join(cell.split())) for cell in cells]
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: {error}. Close the quotes.") from None


def _within(table: Table, rows: Iterator[Record], delimiter: str) -> Iterator[Record]:
    width = len(table.headings)
    for line, cells in rows:
        if any(cells[width:]):
            cure = f"Put quotes around a value that has {delimiter!r} in it, such as a number with a decimal comma"
            raise InputError(f"{table.where(line)}: {len(cells)} values under {width} headings. {cure}.")
        yield line, cells
