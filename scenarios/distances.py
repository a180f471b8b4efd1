"""A table of distances from a CSV file: a matrix, or a list of ways."""

import math
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from covey.planning.errors import InputError
from covey.planning.model import LARGEST
from covey.scenarios.consistency import MAX_PLACES
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.spelling import NAMED, as_name, folded, listed
from covey.scenarios.reading.text import read_text
from covey.scenarios.reading.units import LENGTH, measure
from covey.scenarios.targets.cells import decimal_mark, is_blank
from covey.scenarios.targets.formats.csv_text import lines_of, records, splits
from covey.scenarios.targets.formats.grid import MAX_LINES_ABOVE, Record
from covey.scenarios.targets.table import name_and_unit, simplified

WAY_HEADINGS = ("from", "to", "distance")
FORMS = "Give the same names along the first row and down the first column, or the columns from, to and distance"


class Matrix(NamedTuple):
    names: list[str]
    cells: list[list[str]]  # from row to column
    unit: str


def read_distances(path: Path, remarks: list[str]) -> dict[str, Any]:
    """The data of `places`."""
    text = read_text(path, remarks)
    top = splits(list(islice(lines_of(text), MAX_LINES_ABOVE)))
    if not (header := next((where for where, cells in top if len(cells) > 2 and all(cells[1:3])), None)):
        raise InputError(f"{path}: there is no table of distances in it. {FORMS}.")
    above, delimiter = header
    rows = records(str(path), islice(lines_of(text), above, None), delimiter, above + 1)
    headings, body = next(rows)[1], (row for row in rows if any(row[1]))
    is_list = set(map(simplified, headings)) >= set(WAY_HEADINGS)
    matrix = _from_list(path, headings, body) if is_list else _from_matrix(path, headings, body, remarks)
    if _is_one_way(matrix.cells):
        remarks.append(f"{path}: it gives no way back, so each distance holds both ways. For a one-way link, write -")
        matrix.cells[:] = [
            [there or matrix.cells[b][a] for b, there in enumerate(row)] for a, row in enumerate(matrix.cells)
        ]
    return {"names": matrix.names, "distances": _distances(path, matrix, delimiter != ";")}


def _from_matrix(path: Path, headings: list[str], body: Iterable[Record], remarks: list[str]) -> Matrix:
    _check_size(path, len(headings) - 1)
    columns = {folded(name): at for at, name in enumerate(headings)} | {
        as_name(name): at for at, name in enumerate(headings)
    }
    rows: dict[int, tuple[str, list[str]]] = {}  # by the column of the same place
    label = None  # the column of names: the first, or else the last
    for line, cells in body:
        if label is None:
            label = 0 if folded(cells[0]) in columns or folded(cells[-1]) not in columns else len(cells) - 1
        cells += [""] * (len(headings) - len(cells))
        name = as_name(cells[label])
        column = columns.get(name, columns.get(folded(name)))
        if not name or column is None or column in rows or any(cells[len(headings) :]):
            fault = "is not in the first row" if not name or column is None else "comes twice, or has too many values"
            raise InputError(f"{path}, line {line}: the place {plain(name)!r} {fault}. {FORMS}.")
        rows[column] = name, cells
    _check_size(path, len(rows))
    if others := [name for at, name in enumerate(headings) if name and at != label and at not in rows]:
        remarks.append(f"{path}: skipped the column(s) {listed(others, NAMED)}, since no row has that name")
    names, cells_by_row = [name for name, _ in rows.values()], [[row[at] for at in rows] for _, row in rows.values()]
    return Matrix(names, cells_by_row, name_and_unit(headings[label or 0])[1])


def _from_list(path: Path, headings: list[str], body: Iterable[Record]) -> Matrix:
    columns = [list(map(simplified, headings)).index(key) for key in WAY_HEADINGS]
    ways: dict[tuple[str, str], str] = {}
    for line, cells in body:
        origin, target, length = (as_name(cells[column]) if column < len(cells) else "" for column in columns)
        if (
            not (origin and target)
            or any(cells[len(headings) :])
            or ways.setdefault((origin, target), length) != length
        ):
            raise InputError(f"{path}, line {line}: a way needs two places and one distance, given once. Correct it.")
    names = list(dict.fromkeys(name for way in ways for name in way))
    _check_size(path, len(names))
    cells = [[ways.get((origin, target), "") for target in names] for origin in names]
    return Matrix(names, cells, name_and_unit(headings[columns[2]])[1])


def _check_size(path: Path, size: int) -> None:
    if not 0 < size <= MAX_PLACES:
        raise InputError(f"{path}: it has {size:,} places, and the limit is from 1 to {MAX_PLACES:,}.")


def _is_one_way(cells: list[list[str]]) -> bool:
    """As in a road atlas, which prints half of the table."""
    ways = [(there, cells[b][a]) for a, row in enumerate(cells) for b, there in enumerate(row[:a])]
    return any(map(any, ways)) and not any(map(all, ways))


def _distances(path: Path, matrix: Matrix, point_is_decimal: bool) -> list[list[float | None]]:
    texts = dict.fromkeys(cell for row in matrix.cells for cell in row)
    mark = decimal_mark(texts, point_is_decimal)
    values: dict[str, float | None] = {}
    for text in texts:
        try:
            value = math.inf if is_blank(text) else measure(text, LENGTH, mark, matrix.unit)
            if not (0 <= value <= LARGEST or value == math.inf):
                raise ValueError(f"{text} is not a distance. Leave it blank if there is no way")
        except ValueError as error:
            origin, row = next(pair for pair in zip(matrix.names, matrix.cells, strict=True) if text in pair[1])
            raise InputError(
                f"{path}: from {plain(origin)} to {plain(matrix.names[row.index(text)])}: {error}."
            ) from None
        values[text] = value if value < math.inf else None
    return [[0.0 if a == b else values[cell] for b, cell in enumerate(row)] for a, row in enumerate(matrix.cells)]
