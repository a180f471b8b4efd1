"""What stands between each pass over a target and one more image."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from covey.analysis.check import Findings
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.explain.limits import open_span, out_of_action
from covey.analysis.explain.wording import listed
from covey.analysis.result import Result
from covey.planning.model import Task
from covey.planning.orbits import Orbits
from covey.planning.orbits.power import HOUR, Load
from covey.planning.orbits.slews import slew_time
from covey.planning.plan import Member
from covey.planning.worlds import Departure


class Hindrance(IntEnum):
    """The higher, the nearer a pass came to being used."""

    FAILED = 0
    LIMIT = 1
    TAKEN = 2
    SLEW = 3
    BATTERY = 4
    NONE = 5


class Pass(NamedTuple):
    satellite: int
    opens: float  # the earliest start
    closes: float
    hindrance: Hindrance
    text: str


class Schedules:
    """Each satellite's images, which keep their times while one more is tried between them."""

    def __init__(self, result: Result, found: Findings) -> None:
        self.found, self.timeline, self.planned = found, found.timeline, result.kind == "plan"
        self.agents, records = list(self.timeline.agents.values()), {record.id: record for record in result.agents}
        self.records = [records[agent.id] for agent in self.agents]
        self.carried = Counter(sensor for agent in self.agents for sensor in set(agent.sensors))
        self.members = [Member.fresh(agent) for agent in self.agents]
        self.images = [[(self.timeline.tasks[visit.task], visit.start) for visit in own.visits] for own in self.records]
        self.starts = [[visit.start for visit in record.visits] for record in self.records]
        self.ends = [[self.timeline.end_of(visit) for visit in record.visits] for record in self.records]
        self.world = Orbits(result.scenario.environment, self.agents)
        self._lowest_charges: dict[int, float] = {}
        # Passes are far cheaper to find for many targets at once.
        self.missed = [task for task in self.timeline.tasks.values() if task.id not in found.coupling.completed]
        self.world.expect(self.missed)

    def loads(self, satellite: int) -> list[Load]:
        pairs = zip(self.images[satellite], self.ends[satellite], strict=True)
        return self.world.loads(satellite, [(task, start, end) for (task, start), end in pairs])

    def passes(self, task: Task) -> list[Pass]:
        spans = sorted(self.spans(task), key=lambda span: span[1])
        return [Pass(*span, *self._hindrance(task, *span)) for span in spans]

    def spans(self, task: Task, whenever: bool = False) -> Iterator[tuple[int, float, float]]:
        """Satellites with a sensor for it, and when they may start: while it is open, unless `whenever`."""
        first, last = open_span(task, self.found)
        first = max(first, self.timeline.appeared.get(task.id, 0.0))
        for satellite, agent in enumerate(self.agents):
            if not self.members[satellite].sensors.isdisjoint(task.sensors):
                for opens, closes in self.world.windows(satellite, task):
                    if not whenever:
                        opens, closes = max(opens, first, self.timeline.joined.get(agent.id, 0.0)), min(closes, last)
                    if opens <= closes:
                        yield satellite, opens, closes

    @cached_property
    def in_any_light(self) -> dict[str, Task]:
        """The targets that need light and have no pass, as they would be without that need."""
        unseen = [task for task in self.missed if task.sun is not None and not any(self.spans(task))]
        copies = {task.id: task.model_copy(update={"sun": None}) for task in unseen}
        self.world.expect(copies.values())
        return copies

    def _hindrance(self, task: Task, satellite: int, opens: float, closes: float) -> tuple[Hindrance, str]:
        agent, record, broken = self.agents[satellite], self.records[satellite], self.timeline.broken
        sensors_last = max(broken.get((agent.id, name), math.inf) for name in task.sensors if name in agent.sensors)
        last_start = min(sensors_last, out_of_action(record, self.timeline, self.planned)) - task.duration
        if opens > last_start:
            return Hindrance.FAILED, "out of action"
        if self.planned and len(record.visits) == agent.horizon:
            return Hindrance.LIMIT, "its horizon is full"
        if self.found.costs[agent.id].total + task.cost > agent.resources + TOLERANCE:
            return Hindrance.LIMIT, "too few resources left"
        closes = min(closes, last_start)
        first, last = (
            bisect_right(self.ends[satellite], opens),
            bisect_left(self.starts[satellite], closes + task.duration),
        )
        best = max(self._try_gap(task, satellite, gap, opens, closes) for gap in range(min(first, last), last + 1))
        rivals = [rival.id for rival, _ in self.images[satellite][first:last]]
        texts = {Hindrance.SLEW: "no time to slew", Hindrance.BATTERY: "its battery would run out"}
        return best, f"it images {listed(rivals)}" if best == Hindrance.TAKEN else texts.get(best, "nothing")

    def _try_gap(self, task: Task, satellite: int, gap: int, opens: float, closes: float) -> Hindrance:
        """As the image before number `gap` of the satellite's."""
        world, member, images = self.world, self.members[satellite], self.images[satellite]
        before, free_at = (images[gap - 1][0], self.ends[satellite][gap - 1]) if gap else (None, 0.0)
        after, due = images[gap] if gap < len(images) else (None, math.inf)
        latest = min(closes, due - task.duration) + TOLERANCE
        if max(opens, free_at) > latest:
            return Hindrance.TAKEN
        start = world.earliest_start(
            satellite, member, Departure(task.position, free_at, before), task, task.position, opens
        )
        if start > latest:
            return Hindrance.SLEW
        done = Departure(task.position, start + task.duration, task)
        if after and world.earliest_start(satellite, member, done, after, after.position, due) > due + TOLERANCE:
            return Hindrance.SLEW
        if self._has_charge_to_spare(task, satellite):
            return Hindrance.NONE
        empties = world.first_unpowered(satellite, member, [*images[:gap], (task, start), *images[gap:]]) is not None
        return Hindrance.BATTERY if empties else Hindrance.NONE

    def _has_charge_to_spare(self, task: Task, satellite: int) -> bool:
        """For the image and two half turns, wherever they go. This spares most passes a new curve of charge."""
        battery, slew = self.agents[satellite].battery, self.agents[satellite].slew
        if battery is None:
            return True
        if satellite not in self._lowest_charges:
            self._lowest_charges[satellite] = min(
                charge for _, charge in self.world.charge_curve(satellite, self.loads(satellite))
            )
        turns = 2 * slew_time(slew, (1, 0, 0), (-1, 0, 0)) if slew else 0.0
        return (battery.imaging * task.duration + battery.slewing * turns) / HOUR <= self._lowest_charges[satellite]
