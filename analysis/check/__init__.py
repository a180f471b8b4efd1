"""Score a result and check it against its scenario, believing only its visits, tracks and events."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import NamedTuple

from covey.analysis.check import motion, route
from covey.analysis.check.coupling import Coupling
from covey.analysis.check.credit import (
    Image,
    best_observation,
    completions,
    is_one_observation,
    score_of,
    spare_agent,
)
from covey.analysis.check.ground import Ground
from covey.analysis.check.timeline import Timeline
from covey.analysis.check.tolerance import TOLERANCE, margins_of
from covey.analysis.check.track import TrackCheck
from covey.analysis.result import AgentRecord, Result, VisitRecord
from covey.planning.errors import InputError
from covey.planning.model import Agent, Task

__all__ = ["Findings", "check_result"]


class Costs(NamedTuple):
    """How far an agent went, and what it paid for."""

    distance: float
    travel: float
    images: float
    mates: float

    @property
    def total(self) -> float:
        return self.travel + self.images + self.mates


@dataclass
class Findings:
    """If the result names agents or tasks that its scenario lacks, nothing is scored and `scored` is false."""

    timeline: Timeline
    ground: Ground
    coupling: Coupling
    scored: bool = False
    score: float = 0.0
    cost: float = 0.0
    tasks_done: int = 0
    coalitions: int = 0
    wasted_images: int = 0
    duplicated: tuple[str, ...] = ()  # tasks that more than one team completed
    credited: dict[str, tuple[Image, ...]] = field(default_factory=dict)  # only tasks that earn something
    counted: dict[str, tuple[Image, ...]] = field(default_factory=dict)  # and complete ones with no score to earn
    taken: dict[str, list[Image]] = field(default_factory=dict)  # by task, credited or not
    broken_rules: dict[str, str] = field(default_factory=dict)  # why a task's images do not count
    costs: dict[str, Costs] = field(default_factory=dict)  # by agent
    faults: list[str] = field(default_factory=list)

    @property
    def utility(self) -> float:
        return self.score - self.cost


def check_result(result: Result) -> Findings:
    scenario = result.scenario
    if scenario.places and result.kind == "mission":
        raise InputError("a mission cannot be flown on a table of places, so this result cannot be checked")
    for is_needed, module, extra in (
        (scenario.zones, "shapely", "zones"),
        (scenario.agents[0].orbit, "sgp4", "orbits"),
    ):
        if is_needed and not find_spec(module):
            raise InputError(f"checking {extra} needs the package {module}: pip install 'covey[{extra}]'")
    return _Checker(result).run()


class _Checker:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.flown = result.kind == "mission"
        self.timeline, self.ground = Timeline(result), Ground(result.scenario)
        self.agents = self.timeline.agents
        self.coupling = Coupling(self.timeline.tasks)
        self.found = Findings(self.timeline, self.ground, self.coupling, faults=list(self.timeline.faults))
        self.fault = self.found.faults.append
        self.teams: dict[str, set[str]] = {}  # in a plan, an agent's mates are whoever else does the task

    def run(self) -> Findings:
        if not self._names_match():
            return self.found
        for record in self.result.agents:
            self.found.faults += self._motion_faults(self.agents[record.id], record)
            for visit in record.visits:
                self._take_images(self.agents[record.id], visit)
        for name in self.coupling.in_order(self.found.taken):
            self._credit(self.timeline.tasks[name], self.found.taken[name])
        for record in self.result.agents:
            self._charge(self.agents[record.id], record)
        if self.flown:
            self.found.duplicated = tuple(name for name, images in self.found.taken.items() if completions(images) > 1)
        self.found.scored = True
        self._check_claims()
        return self.found

    def _names_match(self) -> bool:
        records = self.result.agents
        unknown = {visit.task for record in records for visit in record.visits}.difference(self.timeline.tasks)
        if unknown:
            self.fault(f"visits to tasks that do not exist: {', '.join(sorted(unknown))}")
        listed = sorted(record.id for record in records) == sorted(self.agents)
        if not listed:
            self.fault("the result does not list each agent of its scenario exactly once")
        return listed and not unknown

    def _motion_faults(self, agent: Agent, record: AgentRecord) -> Iterator[str]:
        timeline, margins = self.timeline, margins_of(self.result.scenario, agent, record)
        yield from route.window_faults(agent, record, timeline, margins.time)
        if not self.flown:
            yield from route.bundle_faults(agent, record)
        if agent.orbit:
            from covey.analysis.check.orbits import OrbitCheck

            yield from OrbitCheck(self.result.scenario, agent).faults(record, timeline)
        elif self.flown:
            yield from route.flown_route_faults(agent, record, timeline, self.ground, margins)
            yield from TrackCheck(agent, record, timeline, margins).faults(self.ground, self.result.converged)
        else:
            yield from route.planned_route_faults(agent, record, timeline, self.ground)

    def _take_images(self, agent: Agent, visit: VisitRecord) -> None:
        task, where = self.timeline.tasks[visit.task], f"{agent.id} at {visit.task}"
        wanted = visit.start <= self.timeline.cancelled.get(task.id, math.inf) + TOLERANCE
        offset = self.ground.distance(visit.position, task.position) if visit.position and not agent.orbit else 0.0
        if not visit.sensors:
            self.fault(f"{where}: takes no image")
        for sensor in visit.sensors:
            if sensor not in agent.sensors or sensor not in task.sensors:
                self.fault(f"{where}: {sensor} is not carried, or not asked for")
            fails = self.timeline.sensor_fails(agent.id, sensor, visit.start)
            if visit.start > fails + TOLERANCE:
                self.fault(f"{where}: uses {sensor}, out of action since {fails:.10g}")
            if wanted and visit.start + task.duration <= min(fails, self.timeline.end_of(visit)) + TOLERANCE:
                image = Image(agent.id, sensor, visit.start, offset, frozenset(visit.mates))
                self.found.taken.setdefault(task.id, []).append(image)
            else:
                self.found.wasted_images += 1

    def _credit(self, task: Task, images: Sequence[Image]) -> None:
        if not self.flown and not self._check_team(task, images):
            return
        counted = best_observation(task, images) if self.flown else tuple(images)
        self.found.wasted_images += len(images)
        if not counted or not self._keeps_rules_across_tasks(task, counted):
            return
        score = score_of(task, counted)
        if score > 0 or (not task.score and len(counted) == len(task.sensors)):
            self.found.counted[task.id] = counted
        if score > 0:
            self.found.credited[task.id] = counted
            self.found.score += score
            self.found.tasks_done += 1
            self.found.coalitions += len({image.agent for image in counted}) > 1
            self.found.wasted_images -= len(counted)

    def _keeps_rules_across_tasks(self, task: Task, images: Sequence[Image]) -> bool:
        """Breaking one is a fault in a plan. In a mission, it only wastes the images."""
        if (broken := self.coupling.broken_rule(task, images)) is None:
            self.coupling.count(task, images)
            return True
        self.found.broken_rules[task.id] = broken
        if not self.flown:
            self.fault(f"{task.id}: {broken}")
        return False

    def _check_team(self, task: Task, images: Sequence[Image]) -> bool:
        """Whether the planned images can be scored."""
        if not is_one_observation(task, images):
            self.fault(f"{task.id}: its images repeat a sensor, or start more than t_corr apart")
            return False
        if self.result.scenario.minimal and (spare := spare_agent(images, self.agents)):
            self.fault(f"{task.id}: {spare} is a spare member of its coalition")
        self.teams[task.id] = {image.agent for image in images}
        return True

    def _distance(self, agent: Agent, record: AgentRecord) -> float:
        if agent.orbit:
            return 0.0
        if self.flown:
            return self.ground.length(motion.flown_path(record))
        return self.ground.length(motion.planned_path(agent, record, self.timeline))

    def _charge(self, agent: Agent, record: AgentRecord) -> None:
        length, images, changes = self._distance(agent, record), 0.0, 0.0
        before: set[str] = set()
        for visit in record.visits:
            mates = set(visit.mates if self.flown else self.teams.get(visit.task, ())) - {agent.id}
            images += self.timeline.tasks[visit.task].cost * len(visit.sensors)
            changes += agent.merge_cost * len(mates - before) + agent.split_cost * len(before - mates)
            before = mates
        costs = self.found.costs[agent.id] = Costs(length, agent.travel_cost * length, images, changes)
        self.found.cost += costs.total
        if not costs.total <= agent.resources + TOLERANCE:
            self.fault(f"{agent.id}: spends {costs.total:g}, past its resources of {agent.resources:g}")

    def _check_claims(self) -> None:
        # A mission that was stopped may be between two agreements.
        if not (self.result.cut_short and self.result.stats.plans):
            self._check_agreement()
        if not math.isclose(self.result.utility, self.found.utility, rel_tol=1e-6, abs_tol=TOLERANCE):
            self.fault(f"the utility is given as {self.result.utility:.9g}, but comes to {self.found.utility:.9g}")

    def _check_agreement(self) -> None:
        views = len({record.digest for record in self.result.agents if record.alive})
        if views > 1:
            self.fault(f"no agreement: the living agents hold {views} different plans")
        elif not self.result.converged:
            self.fault("no agreement: the run ended before the agents had converged")
