"""One seed of the campaign."""

import random
import traceback
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from covey.agent.core import AgentCore
from covey.coordinator.recorder import Recorder
from covey.protocol.log_lines import LogLine
from covey.scenarios.scenario import Scenario
from covey.simulation.campaign.faults import FaultPlan, Kind, draw_faults
from covey.simulation.campaign.final_checks import check_no_work_is_left, is_connected
from covey.simulation.campaign.invariants import InvariantChecker, Violation, require
from covey.simulation.campaign.random_scenarios import random_scenario
from covey.simulation.simulator import Simulation

SHARE_OF_MISSIONS = 0.125
CONTROL_LOSS = 0.5
CALLING_IN = 3.0  # seconds for an agent that has just started to get through that loss
CONTROL_OUTAGE = 0.5, 20.0  # seconds
LONGEST_MISSION = 3_600.0  # virtual seconds

Check = Callable[[Recorder], list[str]]  # the faults of a finished run, by a check that shares no code with the agents


class Outcome(NamedTuple):
    seed: int
    is_mission: bool
    fault: str | None
    recorder: Recorder | None


def _set_up(fault_plan: FaultPlan, fly: bool, tell: Callable[[str], None] | None) -> Simulation:
    link = fault_plan.coordinator
    simulation = Simulation(
        fault_plan.scenario,
        fly=fly,
        late=fault_plan.late,
        clocks=fault_plan.clocks,
        coordinated=link != "absent",
        debug=tell is not None,
    )
    for seconds, action, agent in fault_plan.process_faults:
        simulation.at(seconds, partial(getattr(simulation, action), agent))
    last_fault = max([simulation.config.faults_end, *(fault.seconds for fault in fault_plan.process_faults)])
    simulation.at(last_fault + CALLING_IN * (link == "lossy"), lambda: None)
    simulation.control_loss = CONTROL_LOSS * (link == "lossy")
    if link == "cut for a while":
        for seconds, loss in zip(CONTROL_OUTAGE, (1.0, 0.0), strict=True):
            simulation.at(seconds, partial(setattr, simulation, "control_loss", loss))
    if tell:
        _narrate(simulation, fault_plan, tell)
    return simulation


def _narrate(simulation: Simulation, fault_plan: FaultPlan, tell: Callable[[str], None]) -> None:
    def on_line(source: str, line: LogLine) -> None:
        if not line.text.startswith("hears from"):  # each record is told once, by its writer
            tell(f"{simulation.now:8.3f} s  {source}: {line.text}")

    ids = simulation.config.ids
    simulation.on_line = partial(on_line, "coordinator")
    simulation.on_agent_line = lambda agent, line: on_line(ids[agent], line)
    tell(f"network: {fault_plan.scenario.network.model_dump_json(exclude_defaults=True)}")
    tell(f"the coordinator's link is {fault_plan.coordinator}")
    for seconds, action, agent in fault_plan.process_faults:
        simulation.at(seconds, partial(on_line, "campaign", LogLine("info", f"{action} {ids[agent]}")))


def _check_outcome(simulation: Simulation, cores: dict[int, AgentCore], check: Check, plan: FaultPlan) -> None:
    """`cores` are those of the agents' last processes."""
    config, recorder = simulation.config, simulation.coordinator.recorder
    require(simulation.is_finished, "the run does not end")
    if plan.coordinator == "absent":
        # One that is cut off for long enough rightly ends alone, so only those who name each other must agree.
        views = {(core.membership.reach, core.digest) for core in cores.values()}
        require(len(views) == len({reach for reach, _ in views}) or config.fly, "the agents left with different plans")
        return
    living = {agent: cores[agent] for agent, node in simulation.nodes.items() if node.core}
    # A coordinator that hears of the take-off late is late with the first events.
    may_be_late = plan.coordinator != "sound" or any(fault.action == "pause" for fault in plan.process_faults)
    faults = [fault for fault in check(recorder) if not (may_be_late and "took effect late" in fault)]
    if is_connected(config, living):
        require(recorder.converged, "the agents do not agree after the faults have stopped")
        if config.fly and config.settings.deadline is None:
            check_no_work_is_left(config, living)
    else:
        faults = [fault for fault in faults if not fault.startswith("no agreement")]
    require(not faults, f"the result is invalid: {faults[:1]}")
    require(
        living.keys() == {n for n, recording in recorder.recordings.items() if recording.is_up},
        "a living agent was left out",
    )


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
    fault_plan = draw_faults(rng, scenario or random_scenario(rng, fly=fly), fly, seed)
    simulation, recorder = _set_up(fault_plan, fly, tell), None
    invariants = InvariantChecker(simulation.config)
    simulation.on_step = invariants.check
    try:
        last_event = max((event.at for event in fault_plan.scenario.events), default=0.0)
        recorder = simulation.run(until=last_event / fault_plan.scenario.settings.time_scale + LONGEST_MISSION)
        _check_outcome(simulation, invariants.cores, check, fault_plan)
    except Violation as violation:
        return Outcome(seed, fly, str(violation), recorder)
    except Exception as error:  # a crash is a finding too, and must not cost the other seeds
        if tell:
            tell(traceback.format_exc())
        return Outcome(seed, fly, f"crash: {error!r}", recorder)
    return Outcome(seed, fly, None, recorder)
