"""Run a fleet in either engine."""

from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.analysis.recording import result_of
from covey.analysis.result import Result
from covey.coordinator.event_log import EventLog
from covey.coordinator.view import Progress
from covey.planning.errors import InputError
from covey.protocol.log_lines import LogLine
from covey.scenarios.scenario import Scenario
from covey.simulation.simulator import Simulation


def run_fleet(
    scenario: Scenario,
    engine: str,
    *,
    fly: bool,
    log: Path | None = None,
    on_line: Callable[[LogLine], None] | None = None,
    on_progress: Progress | None = None,
    stay: bool = False,
    listen: str | None = None,
    page: str | None = None,
    vehicles: Mapping[str, Vehicle] | None = None,
) -> Result:
    """Ctrl-C gives the result so far."""
    if engine == "process":
        if vehicles:
            raise InputError('vehicles need engine="sim". For real processes, call covey.run_agent on each vehicle.')
        from covey.analysis.report.observer import page_observer
        from covey.coordinator.process.launcher import launch

        recorder = launch(
            scenario,
            fly=fly,
            stay=stay,
            event_log=log,
            on_line=on_line,
            on_progress=on_progress,
            listen=listen,
            observer=page_observer(page, on_line or (lambda _line: None), may_be_public=True),
        )
        return result_of(recorder)
    if engine != "sim":
        raise InputError(f"there is no engine {engine}. Use process or sim.")
    if stay or listen or page:
        raise InputError("--stay, --listen and --page need real processes: leave out --engine sim.")
    with closing(EventLog(log, resume=False)) if log else nullcontext() as event_log:
        simulation = Simulation(scenario, fly=fly, event_log=event_log, vehicles=vehicles)
        simulation.on_line = on_line or simulation.on_line
        simulation.on_progress = on_progress
        try:
            return result_of(simulation.run())
        except KeyboardInterrupt:
            return result_of(simulation.coordinator.recorder)
