"""A study's rows, grouped and written as CSV."""

import csv
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from covey.analysis.study.design import RUN_COLUMNS
from covey.analysis.study.measures import MEASURES, Row, share
from covey.analysis.study.runs import Run
from covey.scenarios.spreadsheet import as_text

Labels = tuple[str, ...]


@dataclass(frozen=True)
class Table:
    levels: dict[str, list[str]]  # by factor, in the study's order
    rows: list[Row]

    @property
    def columns(self) -> list[str]:
        return [*self.levels, *RUN_COLUMNS, *MEASURES, "note"]

    @property
    def varied(self) -> list[str]:
        return [factor for factor, labels in self.levels.items() if len(labels) > 1]

    def groups(self, factors: Sequence[str]) -> dict[Labels, list[Row]]:
        """The rows of each combination of these factors' levels."""
        groups: dict[Labels, list[Row]] = defaultdict(list)
        for row in self.rows:
            groups[tuple(str(row[factor]) for factor in factors)].append(row)
        return groups

    def summary(self, measures: Iterable[str]) -> list[Row]:
        summary = []
        for labels, rows in self.groups(list(self.levels)).items():
            line: Row = dict(zip(self.levels, labels, strict=True))
            line |= {"runs": len(rows), "failed": sum(row["status"] != "ok" for row in rows)}
            for measure in measures:
                values = values_of(rows, measure)
                line[f"{measure}_mean"] = statistics.fmean(values) if values else None
                line[f"{measure}_sd"] = statistics.stdev(values) if len(values) > 1 else None
            summary.append(line)
        return summary


def values_of(rows: Iterable[Row], measure: str) -> list[float]:
    """Only runs that agreed and passed the check count."""
    return [value for row in rows if row["status"] == "ok" and isinstance(value := row.get(measure), int | float)]


def table_of(runs: Sequence[Run], outcomes: Mapping[str, Row]) -> Table:
    """The finished runs in the study's order, whichever order they finished in."""
    levels = {name: list(dict.fromkeys(run.cell.levels[name] for run in runs)) for name in runs[0].cell.levels}
    finished = [run for run in runs if run.key in outcomes]
    bounds = {_case(run): outcomes[run.key].get("bound") for run in finished if run.cell.optimum_seconds}
    rows = []
    for run in finished:
        seeds = {"replicate": run.replicate, "scenario_seed": run.scenario_seed, "seed": run.seed}
        row: Row = {**run.cell.levels, **seeds, **outcomes[run.key]}
        bound, utility = bounds.get(_case(run)), row.get("utility")
        if isinstance(bound, int | float) and isinstance(utility, int | float):
            row |= {"bound": bound, "of_optimum": share(utility, bound)}
        rows.append(row)
    return Table(levels, rows)


def _case(run: Run) -> tuple[int | str, ...]:
    return run.replicate, *(label for factor, label in run.cell.levels.items() if factor != "method")


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value if value.removeprefix("-").replace(".", "", 1).isdecimal() else as_text(value)
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def write_csv(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    draft = path.with_name(f".{path.name}.part")
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    draft.replace(path)
