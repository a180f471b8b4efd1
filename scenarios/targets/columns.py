"""Decide which column gives which key of a task."""

from collections.abc import Iterator

from covey.planning.errors import InputError
from covey.planning.model import MAX_NAME
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.spelling import listed, nearest
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import HEADINGS, UNIT, WAYS_TO_PLACE, Table, simplified

REQUIRED = {"sensors": "[VIS]", "score": "1"}  # with a default to suggest
MEASURES = ("t_start", "t_end", "duration", "t_corr", "radius")
OPTIONAL = (*MEASURES, "cost", "decay", "partial", "gamma")
NAME_HEADINGS = ("name", "task", "target", "label")
PLAIN_UNITS = ("s", "sec", "seconds", "m", "metres", "meters")


def applicable(options: Targets, table: Table, remarks: list[str]) -> Targets:
    """A file with a column for each required key of a task is complete: settings meant for another do not stop it."""
    if any(table.find(HEADINGS[key]) is None for key in REQUIRED):
        return options
    present = set(map(simplified, table.headings))
    named = [*options.columns.values(), *options.at_least, *options.at_most]
    if not (absent := [heading for heading in named if heading and simplified(heading) not in present]):
        return options
    remarks.append(f"{table.name}: it has no column {listed(absent)}; those parts of `targets` are ignored")
    return options.model_copy(
        update={
            "columns": {key: heading for key, heading in options.columns.items() if heading not in absent},
            "at_least": {heading: bound for heading, bound in options.at_least.items() if heading not in absent},
            "at_most": {heading: bound for heading, bound in options.at_most.items() if heading not in absent},
        }
    )


def choose_columns(table: Table, options: Targets) -> dict[str, int]:
    told = {str(key): heading for key, heading in options.columns.items()}
    named = {key: table.column(heading, f"columns.{key}") for key, heading in told.items() if heading}
    found = {key: table.find(names) for key, names in HEADINGS.items() if key not in told}
    columns = {key: at for key, at in found.items() if at is not None and at not in named.values()} | named
    if "id" not in columns | told and (names := _column_of_names(table)) is not None:
        columns["id"] = names
    ways = [way for way in WAYS_TO_PLACE if columns.keys() >= set(way)]
    if not ways:
        raise InputError(f"{table.name}: targets.columns leaves no position. Name lat and lon, or x and y.")
    if table.rows and (lacking := [key for key in REQUIRED if key not in columns | options.shared]):
        raise _no_column(table, lacking)
    chosen = max(ways, key=lambda way: way[0] in named)
    unused = {key for way in WAYS_TO_PLACE if way != chosen for key in way}
    return {key: column for key, column in columns.items() if key not in unused}


def _column_of_names(table: Table) -> int | None:
    """A column of names serves for ids if it can."""
    if (column := table.find(NAME_HEADINGS)) is None:
        return None
    names = {str(row.cells.get(column, "")).strip() for row in table.rows}
    usable = len(names) == len(table.rows) and all(0 < len(name) <= MAX_NAME for name in names)
    return column if usable else None


def _no_column(table: Table, lacking: list[str]) -> InputError:
    defaults = ", ".join(f"{key}: {REQUIRED[key]}" for key in lacking)
    return InputError(
        f"{table.name}: no column for {' or '.join(lacking)} among: {listed(filter(None, table.headings))}.\n"
        f"In the scenario, name the column, as in `targets: {{columns: {{{lacking[-1]}: HEADING}}}}`, "
        f"or give one value for all, as in `targets: {{defaults: {{{defaults}}}}}`."
    )


def remarks_on_headings(table: Table, options: Targets, columns: dict[str, int]) -> Iterator[str]:
    absent = [key for key in (*REQUIRED, *OPTIONAL) if key not in columns and key not in options.columns]
    names = None if "id" in columns or "id" in options.columns else table.find(NAME_HEADINGS)
    if names is not None and table.rows:
        yield f"{table.name}: {table.headings[names]} is blank, long or a duplicate in places, so the ids are t1, t2..."
    measures = {columns.get(key) for key in MEASURES}
    for column, heading in enumerate(table.headings):
        about = f"{table.name}: column {plain(heading)}"
        if column not in columns.values() and (key := nearest(heading, absent, likeness=0.8)):
            yield f"{about} is ignored. If it means {key}, rename it or set targets.columns"
        if column in measures and (unit := UNIT.search(heading)) and unit[1].lower() not in PLAIN_UNITS:
            yield f"{about} is read as it stands: its unit is not converted"
