"""Run a fleet in either engine."""

from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.coordinator.conductor import FleetView
from covey.coordinator.journal import Journal
from covey.coordinator.result import Result
from covey.coordinator.simulator import Simulation
from covey.protocol.errors import InputError
from covey.protocol.lines import Line
from covey.scenarios.scenario import Scenario


def run_fleet(
    scenario: Scenario,
    engine: str,
    *,
    fly: bool,
    log: Path | None = None,
    on_line: Callable[[Line], None] | None = None,
    on_progress: Callable[[FleetView], None] | None = None,
    stay: bool = False,
    listen: str | None = None,
    page: str | None = None,
    vehicles: Mapping[str, Vehicle] | None = None,
) -> Result:
    """Ctrl-C gives the result so far."""
    if engine == "process":
        if vehicles:
            raise InputError('vehicles need engine="sim". For real processes, call covey.run_agent on each vehicle.')
        from covey.coordinator.live.launcher import launch

        return launch(
            scenario,
            fly=fly,
            stay=stay,
            journal=log,
            on_line=on_line,
            on_progress=on_progress,
            listen=listen,
            page=page,
        )
    if engine != "sim":
        raise InputError(f"there is no engine {engine}. Use process or sim.")
    if stay or listen or page:
        raise InputError("--stay, --listen and --page need real processes: leave out --engine sim.")
    with closing(Journal(log, resume=False)) if log else nullcontext() as journal:
        simulation = Simulation(scenario, fly=fly, journal=journal, vehicles=vehicles)
        simulation.on_line = on_line or simulation.on_line
        try:
            return simulation.run()
        except KeyboardInterrupt:
            return simulation.conductor.result()
