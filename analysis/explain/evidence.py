"""A result, indexed for answering questions."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from covey.analysis.check import Findings
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.explain.openings import Openings
from covey.analysis.explain.undone import Undone
from covey.analysis.explain.wording import number
from covey.analysis.result import BidRecord, Result, VisitRecord


class Evidence:
    def __init__(self, result: Result, found: Findings, running: bool) -> None:
        self.result, self.findings, self.timeline = result, found, found.timeline
        self.running = running  # the fleet is still at work, so what is undone may yet be done
        self.flown = result.kind == "mission"
        self.agents = found.timeline.agents
        self.records = {record.id: record for record in result.agents}
        self.visits: dict[str, list[tuple[str, VisitRecord]]] = defaultdict(list)  # by task, with the agent
        for record in result.agents:
            for visit in record.visits:
                self.visits[visit.task].append((record.id, visit))
        self.bids_on: dict[str, list[BidRecord]] = defaultdict(list)
        self.bids_by: dict[str, list[BidRecord]] = defaultdict(list)
        for bid in result.bids:
            self.bids_on[bid.task].append(bid)
            self.bids_by[bid.agent].append(bid)
        self.duplicated = frozenset(found.duplicated)
        self._obstacles: dict[str, NDArray[np.int8]] = {}

    @cached_property
    def openings(self) -> Openings:
        return Openings(self.result, self.findings)

    def undone(self, task: str) -> Undone:
        study = Undone(self.timeline.tasks[task], self.openings)
        self._obstacles[task] = study.prospect.obstacles
        return study

    @cached_property
    def obstacles(self) -> NDArray[np.int8]:
        """A row for each task that nobody visited and that was not cancelled, and a column for each agent."""
        names = [
            name for name in self.timeline.tasks if not self.visits.get(name) and name not in self.timeline.cancelled
        ]
        rows = [
            self._obstacles[name] if name in self._obstacles else self.undone(name).prospect.obstacles for name in names
        ]
        return np.array(rows, dtype=np.int8).reshape(len(names), len(self.agents))

    def team(self, task: str) -> list[str]:
        return list(dict.fromkeys(image.agent for image in self.findings.credited.get(task, ())))

    def earnings(self, agent: str, visit: VisitRecord) -> float:
        task, images = self.timeline.tasks[visit.task], self.findings.credited.get(visit.task, ())
        own = (image for image in images if image.agent == agent and image.start == visit.start)
        return sum((task.image_score(len(images), image.start, image.offset) for image in own), 0.0)

    def loss(self, agent: str, visit: VisitRecord) -> str | None:
        """What spoiled an image of this visit, if anything did."""
        cancelled = self.timeline.cancelled.get(visit.task, math.inf)
        if visit.start > cancelled + TOLERANCE:
            return f"the task was cancelled at {number(cancelled)}"
        return self.failure(agent, visit.sensors, visit.start, visit.start + self.timeline.tasks[visit.task].duration)

    def failure(self, agent: str, sensors: tuple[str, ...], start: float, end: float) -> str | None:
        """What of an agent's was out of action between two times."""
        if (bus := self.timeline.bus_fails(agent, start)) + TOLERANCE < end:
            return f"its bus failed at {number(bus)}"
        for sensor in sensors:
            if (broken := self.timeline.broken.get((agent, sensor), math.inf)) + TOLERANCE < end:
                return f"its {sensor} failed at {number(broken)}"
        return None

    def caveats(self) -> list[str]:
        if self.running or not self.findings.faults:
            return []
        if not self.result.converged:
            return ["The run ended without agreement, so these are routes that the fleet had not settled on."]
        return [f"This result fails its check, so take this with care. The first fault is: {self.findings.faults[0]}."]
