"""Read back what `covey export` wrote, which has more in it than tasks."""

from dataclasses import replace

from covey.scenarios.targets.table import Row, Table, simplified

OTHER_KINDS = ("agent", "home", "route", "track", "visit", "zone")  # of features, beside `task`
VISIT_HEADINGS = ("task", "sensors", "agent", "order", "mates")
VISIT_TIMES = ("start", "end", "starttime", "endtime")


def without_repeats(table: Table, remarks: list[str]) -> Table:
    columns = {simplified(heading): column for column, heading in enumerate(table.headings)}
    kinds = [str(row.cells.get(columns.get("kind", -1))) for row in table.rows]
    if "task" in kinds and any(kind in OTHER_KINDS for kind in kinds):
        rows = [row for row, kind in zip(table.rows, kinds, strict=True) if kind not in OTHER_KINDS]
        remarks.append(f"{table.name}: skipped {len(kinds) - len(rows):,} feature(s) whose `kind` is not a task")
        return _of_tasks(table, rows)
    if "kind" not in columns and columns.keys() >= set(VISIT_HEADINGS):
        return _of_tasks(table, _one_row_a_task(table.rows, columns["task"], columns["sensors"]))
    return table


def _of_tasks(table: Table, rows: list[Row]) -> Table:
    """Without the headings of a visit's times, which could be taken for a task's window."""
    headings = ["" if simplified(heading) in VISIT_TIMES else heading for heading in table.headings]
    return replace(table, headings=headings, rows=rows)


def _one_row_a_task(visits: list[Row], task: int, sensors: int) -> list[Row]:
    """Each member of a coalition has a row, with the sensors that it used."""
    rows: dict[object, Row] = {}
    for visit in visits:
        first = rows.setdefault(str(visit.cells.get(task, visit.number)), visit)
        if first is not visit:
            first.cells[sensors] = f"{first.cells.get(sensors, '')}+{visit.cells.get(sensors, '')}"
    return list(rows.values())
