"""Decide which column gives which key of a task."""

import re
from collections.abc import Iterator

from covey.planning.errors import InputError
from covey.scenarios.reading.document import plain
from covey.scenarios.reading.spelling import listed, nearest
from covey.scenarios.reading.units import STOPWATCH_UNITS, is_unit, size_of
from covey.scenarios.targets.cells import DIMENSIONS, MOMENTS, zone_in
from covey.scenarios.targets.formats.grid import MAX_COLUMNS
from covey.scenarios.targets.options import Targets
from covey.scenarios.targets.table import HEADINGS, WAYS_TO_PLACE, Table, name_and_unit, simplified

REQUIRED = {"sensors": "[VIS]", "score": "1"}  # with a default to suggest
OPTIONAL = ("t_start", "t_end", "duration", "t_corr", "radius", "cost", "decay", "partial", "gamma", "windows")
FOR_SATELLITES = ("alt", "sun")
LIKELY_MEANT = {"start": "t_start", "starttime": "t_start", "end": "t_end", "endtime": "t_end", "deadline": "t_end"}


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


def choose_columns(table: Table, options: Targets, in_orbit: bool) -> dict[str, int]:
    told = dict.fromkeys(() if in_orbit else FOR_SATELLITES) | {str(key): one for key, one in options.columns.items()}
    named = {key: table.column(heading, f"columns.{key}") for key, heading in told.items() if heading}
    found = {key: table.find(names) for key, names in HEADINGS.items() if key not in told}
    columns = {key: at for key, at in found.items() if at is not None and at not in named.values()} | named
    ways = [way for way in WAYS_TO_PLACE if columns.keys() >= set(way)]
    if not ways:
        raise InputError(f"{table.name}: targets.columns leaves no position. Name lat and lon, or x and y.")
    if table.rows and (lacking := [key for key in REQUIRED if key not in columns | options.shared]):
        raise _no_column(table, lacking)
    chosen = max(ways, key=lambda way: way[0] in named)
    unused = {key for way in WAYS_TO_PLACE if way != chosen for key in way}
    return {key: column for key, column in columns.items() if key not in unused}


def _no_column(table: Table, lacking: list[str]) -> InputError:
    defaults = ", ".join(f"{key}: {REQUIRED[key]}" for key in lacking)
    return InputError(
        f"{table.name}: no column for {' or '.join(lacking)} among: {listed(filter(None, table.headings))}.\n"
        f"In the scenario, name the column, as in `targets: {{columns: {{{lacking[-1]}: HEADING}}}}`, "
        f"or give one value for all, as in `targets: {{defaults: {{{defaults}}}}}`."
    )


def remarks_on_headings(table: Table, options: Targets, columns: dict[str, int]) -> Iterator[str]:
    absent = [key for key in (*REQUIRED, *OPTIONAL) if key not in columns and key not in options.columns]
    for column, heading in enumerate(table.headings[:MAX_COLUMNS]):
        key = LIKELY_MEANT.get(simplified(heading)) or nearest(heading, absent, likeness=0.8)
        if column not in columns.values() and key in absent:
            cure = f"If it means {key}, rename it or set targets.columns"
            yield f"{table.name}: column {plain(heading)} is ignored. {cure}"
    for key, column in columns.items():
        if key in DIMENSIONS and (doubt := _doubt_about_unit(table, key, table.headings[column])):
            yield f"{table.name}: column {plain(table.headings[column])} {doubt}"
    if "group" in columns and "group" not in options.columns:
        cure = "If it is only a label, set targets: {columns: {group: null}}"
        yield f"{table.name}: of the tasks that share a value in its column group, at most one is done. {cure}"


def _doubt_about_unit(table: Table, key: str, heading: str) -> str | None:
    name, unit = name_and_unit(heading)
    size = size_of(unit, DIMENSIONS[key])
    if not unit:
        last_word = re.split(r"[\W_]+", heading)[1:][-1:]
        is_scaled = any(size_of(word, DIMENSIONS[key]) not in (None, 1) for word in last_word)
        return f"is read as it stands. If {last_word[0]} is its unit, put that in brackets" if is_scaled else None
    if unit == "min" and f"{name}max" in map(simplified, table.headings):
        return "is read in minutes. If it is a minimum, rename it"
    if size and size != 1 and key in ("x", "y", "position"):
        return "is converted to metres. Give the agents' positions and speeds in metres too, or with their units"
    if not size and is_unit(unit):
        raise InputError(f"{table.name}: column {plain(heading)}: {unit} is not a unit of {key}. Correct the heading.")
    is_understood = (
        size or unit in STOPWATCH_UNITS or (key in MOMENTS and zone_in(unit)) or key in ("x", "y", "position")
    )
    return None if is_understood else "is read as it stands: its unit is not known. Write one such as s, min, m or km"
