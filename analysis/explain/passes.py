"""Why satellites missed a target: what stands in the way on each pass over it."""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from covey.analysis.check import Findings
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.explain.limits import hopeless, open_span, out_of_action
from covey.analysis.explain.wording import Table, Verdict, listed, number
from covey.analysis.result import Result
from covey.planning.model import Task
from covey.planning.orbits import Orbits
from covey.planning.plan import Member
from covey.planning.worlds import Departure

PASSES_SHOWN = 8


class Hindrance(IntEnum):
    """The higher, the nearer a pass came to being used."""

    FAILED = 0
    LIMIT = 1
    TAKEN = 2
    SLEW = 3
    BATTERY = 4
    NONE = 5


REASONS = {
    Hindrance.FAILED: ("failure", "every satellite that passes over it was out of action by then"),
    Hindrance.LIMIT: ("no_room", "every satellite that passes over it has a full horizon, or too few resources left"),
    Hindrance.TAKEN: ("better_use", "on every pass that it could use, the satellite images other targets"),
    Hindrance.SLEW: ("slew", "where a pass has time for its image, there is too little to slew to it and onward"),
    Hindrance.BATTERY: ("battery", "on the passes that have time for it, the battery would run out"),
    Hindrance.NONE: ("passed_over", "no single limit rules it out: a pass has room for it"),
}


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
        # Passes are far cheaper to find for many targets at once.
        self.missed = [task for task in self.timeline.tasks.values() if task.id not in found.coupling.completed]
        self.world.expect(self.missed)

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
        empties = world.first_unpowered(satellite, member, [*images[:gap], (task, start), *images[gap:]]) is not None
        return Hindrance.BATTERY if empties else Hindrance.NONE


class MissedTarget:
    """One target, against the schedules of the result."""

    def __init__(self, task: Task, schedules: Schedules, when: Callable[[float], str]) -> None:
        self.task, self.schedules, self.when = task, schedules, when
        self.passes = schedules.passes(task)

    def verdict(self) -> Verdict:
        task = self.task
        if verdict := hopeless(task, self.schedules.carried):
            return verdict
        if not self.passes:
            return self._no_pass()
        # It takes this many images to pay, so the one that ranks there decides.
        needed = next(
            size for size in range(1, len(task.sensors) + 1) if task.score * task.alpha(size) > task.cost * size
        )
        rank, sensor = sorted(self._best_ranks(), reverse=True)[needed - 1]
        if rank < 0:
            return Verdict("no_mate", f"too few satellites with {sensor} pass over it, and it does not pay without")
        if rank == Hindrance.NONE and not self._can_meet(needed):
            return Verdict("no_mate", "the passes that have room for it are more than t_corr apart")
        reason, text = REASONS[Hindrance(rank)]
        return Verdict(reason, f"for {sensor}, {text}" if task.sensors[1:] and rank < Hindrance.NONE else text)

    def table(self, sensors: Collection[str], without: Collection[str]) -> list[Table]:
        """The passes that could bring one of `sensors`; of many, those that came nearest to being used."""
        agents = self.schedules.agents
        useful = [one for one in self._with(sensors) if agents[one.satellite].id not in without]
        shown = sorted(sorted(useful, key=lambda one: -one.hindrance)[:PASSES_SHOWN], key=lambda one: one.opens)
        rows: list[tuple[str, ...]] = [
            (agents[one.satellite].id, self.when(one.opens), self.when(one.closes), one.text) for one in shown
        ]
        title = f"Unused passes: {len(shown)} of {len(useful):,}" if len(shown) < len(useful) else "Unused passes"
        return [Table(title, ("Agent", "Start from", "To", "In the way"), rows)] if rows else []

    def _with(self, sensors: Collection[str]) -> list[Pass]:
        return [one for one in self.passes if not self.schedules.members[one.satellite].sensors.isdisjoint(sensors)]

    def _best_ranks(self) -> Iterator[tuple[int, str]]:
        """For each image that it asks for, the least hindrance of a satellite of its own, or -1."""
        for sensor, count in Counter(self.task.sensors).items():
            by_satellite = {
                one.satellite: int(one.hindrance) for one in sorted(self._with([sensor]), key=lambda one: one.hindrance)
            }
            yield from (
                (rank, sensor) for rank in [*sorted(by_satellite.values(), reverse=True), *[-1] * count][:count]
            )

    def _can_meet(self, needed: int) -> bool:
        free = [one for one in self.passes if one.hindrance == Hindrance.NONE]
        return any(self._images_by(free, last.opens) >= needed for last in free)

    def _images_by(self, passes: Sequence[Pass], time: float) -> int:
        """How many of its images could start in the t_corr that ends at `time`."""
        present = {one.satellite for one in passes if one.opens <= time <= one.closes + self.task.t_corr}
        offered = Counter(sensor for satellite in present for sensor in self.schedules.members[satellite].sensors)
        return (offered & Counter(self.task.sensors)).total()

    def _no_pass(self) -> Verdict:
        task, schedules = self.task, self.schedules
        if task.id in schedules.in_any_light and any(schedules.spans(schedules.in_any_light[task.id])):
            return Verdict("dark", f"the Sun is below {number(task.sun or 0)}° on every pass over it")
        always = task.model_copy(update={"t_start": 0.0, "t_end": math.inf, "windows": None})
        if others := sorted({opens for _, opens, _ in schedules.spans(always, whenever=True)}):
            times = listed([self.when(time) for time in others])
            return Verdict("no_pass", f"no satellite passes over it while it is open. Passes begin at {times}")
        return Verdict("no_pass", "no satellite with a sensor for it has it in view for long enough")
