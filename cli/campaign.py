import sys
from collections.abc import Iterator
from contextlib import closing
from enum import StrEnum
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covey.cli.output import check_writable
from covey.planning.errors import InputError
from covey.protocol.log_lines import counted

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario
    from covey.simulation.campaign import Kind, Outcome

MOST_IN_A_BATCH = 100  # seeds for a worker at a time


class KindName(StrEnum):
    plans = "plans"
    missions = "missions"
    both = "both"


def _trials(kind: "Kind", scenario: "Scenario | None", keep: Path | None, seeds: range) -> list["Outcome"]:
    from covey.analysis.recording import faults_of, result_of
    from covey.simulation.campaign import run_trial

    outcomes = []
    for seed in seeds:
        outcome = run_trial(seed, faults_of, kind, scenario)
        if keep and outcome.recorder and outcome.recorder.has_run_its_course:
            result_of(outcome.recorder).save(keep / f"{seed}.json")
        outcomes.append(outcome._replace(recorder=None))
    return outcomes


def _outcomes(
    trials: "partial[list[Outcome]]", seeds: range, workers: int | None, scheduler: str | None
) -> Iterator["Outcome"]:
    from covey.simulation.workers import spread

    size = min(max(len(seeds) // 50, 2), MOST_IN_A_BATCH)
    batches = [seeds[first : first + size] for first in range(0, len(seeds), size)]
    if workers == 1 and not scheduler:
        yield from chain.from_iterable(map(trials, batches))
        return
    with closing(spread(trials, batches, workers, scheduler)) as finished:
        for batch, outcomes in finished:
            if isinstance(outcomes, BaseException):
                raise InputError(f"seeds {batch[0]} to {batch[-1]} were lost: {outcomes!r}. Run them with --first.")
            yield from outcomes


def command(
    source: Annotated[str | None, typer.Argument(metavar="[SCENARIO]", help="By default, one drawn per seed.")] = None,
    seeds: Annotated[int, typer.Option(min=1, help="How many trials.")] = 200,
    first: Annotated[int, typer.Option(min=0, max=2**62, help="The first seed.")] = 0,
    kind: Annotated[KindName, typer.Option(help="What to try.")] = KindName.both,
    replay: Annotated[
        int | None, typer.Option(min=0, max=2**62, metavar="SEED", help="Tell one trial's story.")
    ] = None,
    keep: Annotated[Path | None, typer.Option(metavar="DIR", help="Write each trial's result here.")] = None,
    workers: Annotated[int | None, typer.Option(min=1, help="Processes; by default, one per core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
) -> None:
    """Throw seeded faults at a simulated fleet, and check that it always ends agreed on a valid plan."""
    from covey.analysis.recording import faults_of
    from covey.scenarios.fleet_config import fleet_config
    from covey.scenarios.load import load_scenario
    from covey.simulation.campaign import run_trial

    scenario = load_scenario(source) if source else None
    if scenario:
        fleet_config(scenario, fly=kind is KindName.missions)
    if keep:
        check_writable(keep / f"{first}.json")
    if replay is not None:
        fault = run_trial(replay, faults_of, kind.value, scenario, tell=print).fault
        print(f"seed {replay}: {fault or 'no fault'}")
        raise typer.Exit(int(fault is not None))
    missions = failures = 0
    trials = partial(_trials, kind.value, scenario, keep)
    for done, outcome in enumerate(_outcomes(trials, range(first, first + seeds), workers, scheduler), 1):
        missions += outcome.is_mission
        if outcome.fault:
            failures += 1
            print(f"seed {outcome.seed}: {outcome.fault}", flush=True)
        if sys.stderr.isatty():
            print(f"{done} of {seeds}", end="\r", file=sys.stderr)
    print(f"{counted(seeds, 'trial')} ({counted(missions, 'mission')}): {counted(failures, 'fault')}.")
    if failures:
        print("To see one, repeat this command with --replay SEED.")
        raise typer.Exit(1)
