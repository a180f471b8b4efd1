import os
import sys
from collections.abc import Iterator
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from covey.cli.output import check_writable
from covey.protocol.log_lines import counted

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario
    from covey.simulation.campaign import Kind, Outcome


class KindName(StrEnum):
    plans = "plans"
    missions = "missions"
    both = "both"


def _trial(kind: "Kind", scenario: "Scenario | None", keep: Path | None, seed: int) -> "Outcome":
    from covey.analysis.recording import faults_of, result_of
    from covey.simulation.campaign import run_trial

    outcome = run_trial(seed, faults_of, kind, scenario)
    if keep and outcome.recorder:
        result_of(outcome.recorder).save(keep / f"{seed}.json")
    return outcome._replace(recorder=None)


def _outcomes(trial: "partial[Outcome]", seeds: range, workers: int) -> Iterator["Outcome"]:
    import multiprocessing
    import signal

    if workers == 1:
        yield from map(trial, seeds)
        return
    with multiprocessing.get_context("spawn").Pool(workers, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap(trial, seeds, chunksize=4)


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
    trial = partial(_trial, kind.value, scenario, keep)
    for done, outcome in enumerate(
        _outcomes(trial, range(first, first + seeds), min(workers or os.cpu_count() or 1, seeds)), 1
    ):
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
