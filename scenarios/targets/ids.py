"""Give each row of a file an id."""

from collections.abc import Iterator
from itertools import count

from covey.planning.model import MAX_NAME
from covey.scenarios.reading.spelling import as_name, listed
from covey.scenarios.targets.table import Table

NAME_HEADINGS = ("name", "task", "target", "label", "filename", "sourcefile")
ROOM_FOR_A_NUMBER = 8


def ids_of(table: Table, id_column: int | None, by_name: bool, prefix: str, remarks: list[str]) -> list[object]:
    """An id is kept, even a wrong one. A name serves as one if it can, and otherwise only that row gets another."""
    column = table.find(NAME_HEADINGS) if id_column is None and by_name else id_column
    given = [row.cells.get(-1 if column is None else column, "") for row in table.rows]
    names = [as_name(cell) for cell in given]
    taken, kept, made = set(names), set(), []
    numbering: dict[str, Iterator[int]] = {}
    for index, name in enumerate(names):
        if name and (id_column is not None or (name not in kept and len(name) <= MAX_NAME and name.isprintable())):
            kept.add(name)
            continue
        stem = shortened(name)
        numbers = numbering.setdefault(stem, count(2))
        candidates = (f"{stem}-{number}" for number in numbers) if stem else _for_row(f"{prefix}{index + 1}")
        given[index] = next(candidate for candidate in candidates if candidate not in taken)
        taken.add(given[index])
        made.append(given[index])
    if made and column is not None:
        which = f"{table.headings[column]} is blank, too long or a duplicate in {len(made):,} place(s)"
        remarks.append(f"{table.name}: {which}, which get the id(s) {listed(made, 5)}")
    return given


def shortened(name: str) -> str:
    """On one line, and with room for a number after it."""
    letters = (letter if letter.isprintable() else " " for letter in as_name(name)[: MAX_NAME - ROOM_FOR_A_NUMBER])
    return " ".join("".join(letters).split())


def _for_row(usual: str) -> Iterator[str]:
    yield usual
    yield from (f"{usual}-{number}" for number in count(2))
