"""A result, indexed for answering questions."""

import math
from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from covey.analysis.check import Findings
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.clock import clock_time
from covey.analysis.explain.diagnosis import Diagnosis
from covey.analysis.explain.insertions import Insertions
from covey.analysis.explain.wording import number
from covey.analysis.result import BidRecord, Result, VisitRecord
from covey.planning.model import Task
from covey.protocol.events import BusFailure, Event, NewTask, Restart, SensorFailure

if TYPE_CHECKING:
    from covey.analysis.explain.missed import MissedTarget
    from covey.analysis.explain.passes import Schedules


class Evidence:
    def __init__(self, result: Result, found: Findings, running: bool) -> None:
        self.result, self.findings, self.timeline = result, found, found.timeline
        self.running = running  # the fleet is still at work
        self.unfinished = running or bool(result.cut_short)  # what is undone might yet have been done
        self.flown, self.in_orbit = result.kind == "mission", bool(result.scenario.agents[0].orbit)
        self.agents = found.timeline.agents
        self.records = {record.id: record for record in result.agents}
        self.visits: dict[str, list[tuple[str, VisitRecord]]] = defaultdict(list)  # by task, with the agent
        for record in result.agents:
            for visit in record.visits:
                self.visits[visit.task].append((record.id, visit))
        self.followers: dict[str, list[str]] = defaultdict(list)
        self.groups: dict[str | None, list[str]] = defaultdict(list)
        for task in self.timeline.tasks.values():
            if task.group is not None:
                self.groups[task.group].append(task.id)
            for rule in task.after or ():
                self.followers[rule.task].append(task.id)
        self.told = {event.task.id: event.heard_by for event in self.timeline.events if isinstance(event, NewTask)}
        self.failures: dict[str, list[Event]] = defaultdict(list)  # and restarts, by agent
        for event in self.timeline.events:
            if isinstance(event, SensorFailure | BusFailure | Restart):
                self.failures[event.agent].append(event)
        self.bids_on: dict[str, list[BidRecord]] = defaultdict(list)
        self.bids_by: dict[str, list[BidRecord]] = defaultdict(list)
        for bid in result.bids:
            self.bids_on[bid.task].append(bid)
            self.bids_by[bid.agent].append(bid)
        self.duplicated = frozenset(found.duplicated)
        self._obstacles: dict[str, NDArray[np.int8]] = {}
        self._diagnosis: Diagnosis | None = None
        self._missed: MissedTarget | None = None

    @cached_property
    def insertions(self) -> Insertions:
        return Insertions(self.result, self.findings)

    def diagnosis(self, task: Task) -> Diagnosis:
        """The last one is kept, as an explanation asks for it more than once."""
        if (diagnosis := self._diagnosis) is None or diagnosis.task is not task:
            diagnosis = self._diagnosis = Diagnosis(task, self.insertions, self.when)
            self._obstacles[task.id] = diagnosis.feasibility.obstacles
        return diagnosis

    @cached_property
    def schedules(self) -> "Schedules":
        """Of satellites. Only they need the libraries for orbits."""
        from covey.analysis.explain.passes import Schedules

        return Schedules(self.result, self.findings)

    def missed_target(self, task: Task) -> "MissedTarget":
        from covey.analysis.explain.missed import MissedTarget

        if (missed := self._missed) is None or missed.task is not task:
            missed = self._missed = MissedTarget(task, self.schedules, self.when)
        return missed

    @cached_property
    def obstacles(self) -> NDArray[np.int8]:
        """A row for each task that nobody visited and that was still wanted, and a column for each agent."""
        unwanted = self.timeline.cancelled.keys() | {n for g in self.findings.coupling.chosen for n in self.groups[g]}
        tasks = [task for task in self.timeline.tasks.values() if not (self.visits.get(task.id) or task.id in unwanted)]
        for task in tasks:
            if task.id not in self._obstacles:
                self.diagnosis(task)
        return np.array([self._obstacles[task.id] for task in tasks], np.int8).reshape(len(tasks), len(self.agents))

    def when(self, time: float) -> str:
        return clock_time(self.result.scenario.start, time) or number(time)

    def team(self, task: str) -> list[str]:
        return list(dict.fromkeys(image.agent for image in self.findings.counted.get(task, ())))

    def earnings(self, agent: str, visit: VisitRecord) -> float:
        task, images = self.timeline.tasks[visit.task], self.findings.credited.get(visit.task, ())
        own = (image for image in images if image.agent == agent and image.start == visit.start)
        return sum((task.image_score(len(images), image.start, image.offset) for image in own), 0.0)

    def loss(self, agent: str, visit: VisitRecord) -> str | None:
        """What spoiled an image of this visit, if anything did."""
        cancelled = self.timeline.cancelled.get(visit.task, math.inf)
        if visit.start > cancelled + TOLERANCE or (visit.stopped is not None and visit.stopped >= cancelled):
            return f"the task was cancelled at {self.when(cancelled)}"
        end = visit.start + self.timeline.tasks[visit.task].duration
        stopped = None if visit.stopped is None else f"it broke off at {self.when(visit.stopped)}"
        return self.failure(agent, visit.sensors, visit.start, end) or stopped

    def failure(self, agent: str, sensors: tuple[str, ...], start: float, end: float) -> str | None:
        """What of an agent's was out of action between two times."""
        if (bus := self.timeline.bus_fails(agent, start)) + TOLERANCE < end:
            return f"its bus failed at {self.when(bus)}"
        for sensor in sensors:
            if (broken := self.timeline.broken.get((agent, sensor), math.inf)) + TOLERANCE < end:
                return f"its {sensor} failed at {self.when(broken)}"
        stuck = self.records[agent].stuck if agent in self.records else None
        if stuck is not None and stuck < start:
            return f"it has been stuck since {self.when(stuck)}"
        return None

    def caveats(self) -> list[str]:
        if self.unfinished or not self.findings.faults:
            return []
        if not self.result.converged:
            return ["The run ended without agreement, so these are routes that the fleet had not settled on."]
        return [f"This result fails its check, so take this with care. The first fault is: {self.findings.faults[0]}."]
