"""Give each row of a file an id."""

import re
from collections.abc import Container, Iterator
from itertools import count

from covey.planning.model import MAX_NAME
from covey.scenarios.reading.spelling import NAMED, as_name, listed
from covey.scenarios.targets.table import Table

NAME_HEADINGS = ("name", "task", "target", "label", "filename", "sourcefile")
ROOM_FOR_A_NUMBER = 8
SPACES_AND_CONTROLS = re.compile(r"[\s\0-\x1f\x7f-\x9f\ud800-\udfff]+")


def ids_of(table: Table, id_column: int | None, by_name: bool, prefix: str, remarks: list[str]) -> list[object]:
    """An id is kept, even a wrong one. A name serves as one if it can, and otherwise only that row gets another."""
    column = table.find(NAME_HEADINGS) if id_column is None and by_name else id_column
    ids: list[object] = [row.cells.get(-1 if column is None else column, "") for row in table.rows]
    names = [_on_one_line(cell) for cell in ids]
    unique, kept, made = UniqueNames(set(names)), set(), []
    for index, name in enumerate(names):
        if not name or (id_column is None and (name in kept or len(name) > MAX_NAME)):
            ids[index] = unique.like(name or f"{prefix}{index + 1}")
            made.append(ids[index])
        elif id_column is None:
            ids[index] = name
            kept.add(name)
    if made and column is not None:
        which = f"{table.headings[column]} is blank, too long or a duplicate in {len(made):,} place(s)"
        remarks.append(f"{table.name}: {which}, which get the id(s) {listed(made, NAMED)}")
    return ids


class UniqueNames:
    def __init__(self, taken: Container[str]) -> None:
        self._taken, self._given = taken, set[str]()
        self._numbers: dict[str, Iterator[int]] = {}

    def like(self, wanted: str) -> str:
        """That name if it is free, and else that name with -2, -3..."""
        name = stem = shortened(wanted)
        while name in self._taken or name in self._given:
            name = f"{stem}-{next(self._numbers.setdefault(stem, count(2)))}"
        self._given.add(name)
        return name


def shortened(name: str) -> str:
    """With room for a number after it."""
    return _on_one_line(name)[: MAX_NAME - ROOM_FOR_A_NUMBER].strip()


def _on_one_line(name: object) -> str:
    return SPACES_AND_CONTROLS.sub(" ", as_name(name)).strip()
