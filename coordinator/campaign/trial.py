"""One seed of the campaign."""

import random
import traceback
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from covey.coordinator.audit import audit
from covey.coordinator.campaign.invariants import Violation, Watch, require
from covey.coordinator.campaign.trouble import Kind, Trouble, draw_trouble
from covey.coordinator.campaign.worlds import random_scenario
from covey.coordinator.result import Result
from covey.coordinator.simulator import Simulation
from covey.protocol.lines import Line
from covey.scenarios.scenario import Scenario

SHARE_OF_MISSIONS = 0.125
LONGEST_MISSION = 3_600.0  # virtual seconds


class Outcome(NamedTuple):
    seed: int
    is_mission: bool
    fault: str | None
    result: Result | None


def _stage(trouble: Trouble, fly: bool, tell: Callable[[str], None] | None) -> Simulation:
    simulation = Simulation(trouble.scenario, fly=fly, late=trouble.late)
    ids = simulation.brief.ids
    simulation.on_step = Watch(ids).check
    for seconds, action, agent in trouble.mishaps:
        simulation.at(seconds, partial(getattr(simulation, action), agent))
    simulation.at(simulation.brief.faults_end, lambda: None)
    if tell:

        def on_line(source: str, line: Line) -> None:
            tell(f"{simulation.now:8.3f} s  {source}: {line.text}")

        simulation.on_line = partial(on_line, "coordinator")
        simulation.on_agent_line = lambda agent, line: on_line(ids[agent], line)
        tell(f"network: {trouble.scenario.network.model_dump_json(exclude_defaults=True)}")
        for seconds, action, agent in trouble.mishaps:
            simulation.at(seconds, partial(on_line, "campaign", Line("info", f"{action} {ids[agent]}")))
    return simulation


def run_trial(
    seed: int, kind: Kind = "both", scenario: Scenario | None = None, tell: Callable[[str], None] | None = None
) -> Outcome:
    """Draw a scenario, unless one is given, and its faults. The same arguments give the same run."""
    rng = random.Random(f"campaign {seed}")
    fly = {"plans": False, "missions": True, "both": rng.random() < SHARE_OF_MISSIONS}[kind]
    trouble = draw_trouble(rng, scenario or random_scenario(rng), fly, seed)
    simulation, result = _stage(trouble, fly, tell), None
    try:
        last_event = max((event.at for event in trouble.scenario.events), default=0.0)
        result = simulation.run(until=last_event / trouble.scenario.settings.time_scale + LONGEST_MISSION)
        require(simulation.conductor.finished, "the run does not end")
        require(result.converged, "the agents do not agree after the faults have stopped")
        require(not (faults := audit(result).faults), f"the result is invalid: {faults[:1]}")
        living = {simulation.brief.ids[agent] for agent in simulation.nodes}
        require(living == {agent.id for agent in result.agents if agent.alive}, "a living agent was left out")
    except Violation as violation:
        return Outcome(seed, fly, str(violation), result)
    except Exception as error:  # a crash is a finding too, and must not cost the other seeds
        if tell:
            tell(traceback.format_exc())
        return Outcome(seed, fly, f"crash: {error!r}", result)
    return Outcome(seed, fly, None, result)
