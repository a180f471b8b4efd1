"""Find the sheet of an Excel workbook that lists places."""

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any, NamedTuple

import openpyxl

from covey.planning.errors import InputError
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.spelling import folded, listed, suggestion
from covey.scenarios.targets.formats.grid import MAX_COLUMNS, MAX_LINES_ABOVE, Record, fill, find_header, no_header
from covey.scenarios.targets.formats.xml_text import no_entities
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import HEADINGS, Table, has_headings

MAX_ROWS = 1_048_576  # of any sheet
UNCOMPUTED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


class Header(NamedTuple):
    sheet: Any
    row: int
    headings: list[str]


def workbook_table(name: str, content: bytes, members: dict[str, bytes], options: Targets, remarks: list[str]) -> Table:
    _check_parts(name, members, remarks)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would lose if it saved the file
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            sheet, row, headings = _best_header(name, book.worksheets, options, remarks)
            table = Table(name, headings, [], lambda number: f"{name}, sheet {plain(sheet.title)}, row {number}")
            return fill(table, _records(sheet, row + 1, len(headings)), remarks)
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged part
        raise InputError(f"{name}: this workbook is damaged ({plain(error)}). Open it and save it again.") from None


def _check_parts(name: str, members: dict[str, bytes], remarks: list[str]) -> None:
    for part in members.values():
        if b"<!ENTITY" in part.replace(b"\0", b""):
            raise no_entities(name)
    if cell := next(filter(None, map(UNCOMPUTED.search, members.values())), None):
        cure = "Open it in a spreadsheet and save it"
        remarks.append(
            f"{name}: formulas such as in {cell[1].decode()} have no stored value, and count as blank. {cure}"
        )


def _best_header(name: str, sheets: list[Any], options: Targets, remarks: list[str]) -> Header:
    """Of several sheets with places, the first of those that give the most keys of a task."""
    titles = [sheet.title for sheet in sheets]
    if options.sheet and not (sheets := [one for one in sheets if folded(one.title.strip()) == folded(options.sheet)]):
        raise InputError(f"{name}: there is no sheet {options.sheet}. {suggestion(options.sheet, titles)}")
    headers = [header for sheet in sheets if (header := _header_of(sheet, options))]
    if not headers:
        raise no_header(name, f"the sheets searched are: {listed(sheet.title for sheet in sheets)}")

    def merit(header: Header) -> tuple[bool, int]:
        keys = sum(has_headings(header.headings, [key], options) for key in HEADINGS)
        return header.sheet.sheet_state == "visible", keys

    best = max(headers, key=merit)
    if others := [header.sheet.title for header in headers if header is not best]:
        chosen = f"only sheet {plain(best.sheet.title)} is read, and {listed(others)} skipped"
        remarks.append(f"{name}: {chosen}. To choose, set targets: {{sheet: NAME}}")
    return best


def _header_of(sheet: Any, options: Targets) -> Header | None:
    sheet.reset_dimensions()  # some programs record a wrong size
    top = [(row, list(map(str, cells))) for row, cells in islice(_records(sheet, 1, None), MAX_LINES_ABOVE + 1)]
    return find_header(lambda: ((Header(sheet, row, cells), cells) for row, cells in top), options)


def _records(sheet: Any, first: int, width: int | None) -> Iterator[Record]:
    rows = sheet.iter_rows(min_row=first, max_col=width, values_only=True)
    for number, values in enumerate(islice(rows, MAX_ROWS), first):
        if values.count(None) < len(values) or not width:
            yield number, [_cell(value) for value in values[: MAX_COLUMNS + 1]]


def _cell(value: Any) -> Any:
    """Numbers stay numbers, and times become the text that means the same."""
    if isinstance(value, timedelta) and value >= timedelta():
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, datetime | time):
        return value.isoformat()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value if isinstance(value, int | float) else " ".join(str("" if value is None else value).split())
