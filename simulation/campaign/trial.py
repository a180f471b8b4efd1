"""One seed of the campaign."""

import random
import traceback
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from covey.coordinator.recorder import Recorder
from covey.protocol.log_lines import LogLine
from covey.scenarios.scenario import Scenario
from covey.simulation.campaign.faults import FaultPlan, Kind, draw_faults
from covey.simulation.campaign.invariants import InvariantChecker, Violation, require
from covey.simulation.campaign.random_scenarios import random_scenario
from covey.simulation.simulator import Simulation

SHARE_OF_MISSIONS = 0.125
LONGEST_MISSION = 3_600.0  # virtual seconds

Check = Callable[[Recorder], list[str]]  # the faults of a finished run, by a check that shares no code with the agents


class Outcome(NamedTuple):
    seed: int
    is_mission: bool
    fault: str | None
    recorder: Recorder | None


def _set_up(fault_plan: FaultPlan, fly: bool, tell: Callable[[str], None] | None) -> Simulation:
    simulation = Simulation(fault_plan.scenario, fly=fly, late=fault_plan.late)
    ids = simulation.config.ids
    simulation.on_step = InvariantChecker(simulation.config).check
    for seconds, action, agent in fault_plan.process_faults:
        simulation.at(seconds, partial(getattr(simulation, action), agent))
    simulation.at(simulation.config.faults_end, lambda: None)
    if tell:

        def on_line(source: str, line: LogLine) -> None:
            tell(f"{simulation.now:8.3f} s  {source}: {line.text}")

        simulation.on_line = partial(on_line, "coordinator")
        simulation.on_agent_line = lambda agent, line: on_line(ids[agent], line)
        tell(f"network: {fault_plan.scenario.network.model_dump_json(exclude_defaults=True)}")
        for seconds, action, agent in fault_plan.process_faults:
            simulation.at(seconds, partial(on_line, "campaign", LogLine("info", f"{action} {ids[agent]}")))
    return simulation


def run_trial(
    seed: int,
    check: Check,
    kind: Kind = "both",
    scenario: Scenario | None = None,
    tell: Callable[[str], None] | None = None,
) -> Outcome:
    """Draw a scenario, unless one is given, and its faults. The same arguments give the same run."""
    rng = random.Random(f"campaign {seed}")
    fly = {"plans": False, "missions": True, "both": rng.random() < SHARE_OF_MISSIONS}[kind]
    fault_plan = draw_faults(rng, scenario or random_scenario(rng), fly, seed)
    simulation, recorder = _set_up(fault_plan, fly, tell), None
    try:
        last_event = max((event.at for event in fault_plan.scenario.events), default=0.0)
        recorder = simulation.run(until=last_event / fault_plan.scenario.settings.time_scale + LONGEST_MISSION)
        require(simulation.coordinator.finished, "the run does not end")
        require(recorder.converged, "the agents do not agree after the faults have stopped")
        require(not (faults := check(recorder)), f"the result is invalid: {faults[:1]}")
        require(
            simulation.nodes.keys() == {agent for agent, trace in recorder.traces.items() if trace.is_up},
            "a living agent was left out",
        )
    except Violation as violation:
        return Outcome(seed, fly, str(violation), recorder)
    except Exception as error:  # a crash is a finding too, and must not cost the other seeds
        if tell:
            tell(traceback.format_exc())
        return Outcome(seed, fly, f"crash: {error!r}", recorder)
    return Outcome(seed, fly, None, recorder)
