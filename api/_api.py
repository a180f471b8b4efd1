"""The functions that `import covey` offers."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from covey.scenarios.load import Source, load_scenario
from covey.scenarios.scenario import Scenario

if TYPE_CHECKING:
    from covey.agent.flight.vehicle import Vehicle
    from covey.analysis.result import Result

Engine = Literal["process", "sim"]


def load(scenario: Source, *, tasks: str | Path | None = None, **settings: Any) -> Scenario:
    """Read and check a scenario: a file, the name of a bundled example, or a mapping.

    `tasks` is a file of places. Any key of the scenario's `settings` or `network` may be given as a keyword.
    """
    return load_scenario(scenario, tasks, **settings)


def plan(scenario: Source, *, engine: Engine = "process", log: str | Path | None = None, **settings: Any) -> "Result":
    """Have the fleet agree on a plan. The other keywords are those of `load`."""
    from covey._engines import run_fleet

    return run_fleet(load(scenario, **settings), engine, fly=False, log=Path(log) if log else None)


def run(
    scenario: Source,
    *,
    engine: Engine = "process",
    log: str | Path | None = None,
    vehicles: "Mapping[str, Vehicle] | None" = None,
    **settings: Any,
) -> "Result":
    """Fly the whole mission. The simulator can fly your own `vehicles`, by agent id. Other keywords are `load`'s."""
    from covey._engines import run_fleet

    return run_fleet(load(scenario, **settings), engine, fly=True, log=Path(log) if log else None, vehicles=vehicles)


def run_agent(
    scenario: Source,
    id: str,
    vehicle: "Vehicle | None" = None,
    *,
    stay: bool = False,
    keys: str | Path | None = None,
    bind: str | None = None,
    coordinator: str | None = None,
    insecure: bool = False,
    **settings: Any,
) -> bool:
    """Fly one agent of a mission on your own vehicle, like `covey agent --fly`. Returns whether it ended agreed."""
    from covey._agent import run_one_agent
    from covey.planning.errors import InputError

    ending = run_one_agent(
        load(scenario, **settings),
        id,
        vehicle,
        fly=True,
        stay=stay,
        keys=Path(keys) if keys else None,
        bind=bind,
        coordinator=coordinator,
        insecure=insecure,
    )
    if ending.status == 2:
        raise InputError(ending.text)
    return ending.status == 0
