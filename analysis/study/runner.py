"""Run a study into a folder, and say how it went."""

import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path

from covey.analysis import optimum
from covey.analysis.study import welch
from covey.analysis.study.checkpoint import Checkpoint
from covey.analysis.study.design import Study
from covey.analysis.study.measures import MEASURES, Row
from covey.analysis.study.runs import Run, failure, perform, runs_of
from covey.analysis.study.table import Table, table_of, write_csv
from covey.planning.errors import InputError
from covey.simulation.workers import Finished, spread

SHOWN_FAILURES = 10
SHOWN_CELLS = 40


def run_study(study: Study, path: Path, folder: Path, workers: int | None = None, scheduler: str | None = None) -> bool:
    """True if every run agreed and passed the check. After an interruption runs.csv has the rows so far."""
    runs = runs_of(study, path)
    folder.mkdir(parents=True, exist_ok=True)
    checkpoint = Checkpoint(folder / "journal.jsonl")
    runs = _possible(runs, checkpoint)
    due = [run for run in runs if not checkpoint.is_done(run.key)]
    _say(f"{path.stem}: {len(runs)} runs" + (f", {len(runs) - len(due)} already done" if len(due) < len(runs) else ""))
    _warn_of_other_versions(runs, checkpoint)
    finished = spread(perform, due, workers, scheduler)
    try:
        if due:
            _record(finished, len(due), len(runs), checkpoint)
    finally:
        table = table_of(runs, checkpoint.rows)
        if table.rows:
            write_csv(folder / "runs.csv", table.columns, table.rows)
    summary = table.summary(MEASURES)
    write_csv(folder / "summary.csv", list(summary[0]), summary)
    _print_means(table, study.measures)
    written = ["runs.csv", "summary.csv", *_analyse(study, table, study.title or path.stem, folder)]
    print(f"In {folder}: {', '.join(written)}")
    return _report_failures(runs, checkpoint.rows, folder / "failed")


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _possible(runs: list[Run], checkpoint: Checkpoint) -> list[Run]:
    if optimum.is_installed():
        return runs
    kept = [run for run in runs if not run.cell.optimum_seconds or checkpoint.is_done(run.key)]
    if not kept:
        raise InputError(optimum.NEEDS_EXTRA)
    if len(kept) < len(runs):
        _say(f"Leaving out the method optimum: {optimum.NEEDS_EXTRA}")
    return kept


def _warn_of_other_versions(runs: Sequence[Run], checkpoint: Checkpoint) -> None:
    others = {checkpoint.versions[run.key] for run in runs if checkpoint.is_done(run.key)} - {checkpoint.version}
    if others:
        _say(f"Some of them were made by covey {', '.join(sorted(others))}. To make all anew, use another --out.")


def _record(finished: Finished[Run, Row], due: int, total: int, checkpoint: Checkpoint) -> None:
    """A terminal gets one line that is kept up to date, and a log a line now and then."""
    interval, end = (0.1, "\033[K\r") if sys.stderr.isatty() else (10.0, "\n")
    began = shown = time.monotonic()
    failed = 0
    with closing(finished):
        for count, (run, outcome) in enumerate(finished, 1):
            row = failure(outcome) if isinstance(outcome, BaseException) else outcome
            checkpoint.add(run.key, row)
            failed += row["status"] != "ok"
            now, left = time.monotonic(), due - count
            if now - shown >= interval or not left:
                tail = f"about {(now - began) / count * left:.0f} s left" if left else f"took {now - began:.0f} s"
                line = f"{total - left}/{total} runs, {failed} failed, {tail}"
                print(line, end=end if left else end.replace("\r", "\n"), file=sys.stderr, flush=True)
                shown = now


def _print_means(table: Table, measures: Sequence[str]) -> None:
    factors, summary = table.varied or ["method"], table.summary(measures)
    lines = [[*factors, "runs", *(f"mean {measure}" for measure in measures)]]
    for cell in summary[:SHOWN_CELLS]:
        means = (cell[f"{measure}_mean"] for measure in measures)
        numbers = (f"{mean:.{0 if abs(mean) >= 1000 else 3}f}" if isinstance(mean, float) else "-" for mean in means)
        lines.append([*(str(cell[name]) for name in (*factors, "runs")), *numbers])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(text.rjust(width) for text, width in zip(line, widths, strict=True)))
    if len(summary) > SHOWN_CELLS:
        print(f"and {len(summary) - SHOWN_CELLS} more in summary.csv")


def _analyse(study: Study, table: Table, title: str, folder: Path) -> list[str]:
    written, missing = [], []
    if find_spec("scipy"):
        write_csv(folder / "tests.csv", welch.COLUMNS, welch.welch_tests(table, study.measures, study.compare == "all"))
        written.append("tests.csv")
    else:
        missing.append("Welch tests")
    if find_spec("matplotlib"):
        from covey.analysis.study.plots import draw_all

        written += [path.name for path in draw_all(table, study.measures, title, folder)]
    else:
        missing.append("plots")
    if missing:
        _say(f"For {' and '.join(missing)}: pip install 'covey[study]', and run this again. No run will be repeated.")
    return written


def _report_failures(runs: Sequence[Run], outcomes: Mapping[str, Row], folder: Path) -> bool:
    failed = [run for run in runs if outcomes[run.key]["status"] != "ok"]
    for run in failed[:SHOWN_FAILURES]:
        _say(f"Failed: {run.title()}: {outcomes[run.key]['note']}")
    for run in failed:
        folder.mkdir(exist_ok=True)
        with suppress(InputError):  # the scenario itself may be what failed
            (folder / f"{run.seed}.json").write_text(run.scenario().model_dump_json(exclude_none=True), "utf-8")
    if failed:
        _say(f"{len(failed)} of {len(runs)} runs failed. They are in runs.csv, and not in the means, tests or plots.")
        _say(f"To repeat one: covey {'run' if failed[0].cell.fly else 'plan'} {folder / 'SEED.json'} --engine sim")
    return not failed
