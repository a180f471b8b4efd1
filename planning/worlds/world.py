"""What a planner may ask of the world: an agent's options at a task, and the legs between them."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from covey.planning.model import Task
from covey.planning.travel import SLACK, Point, distance, toward

if TYPE_CHECKING:
    from covey.planning.orbits.contacts import Contacts
    from covey.planning.plan import Member
    from covey.planning.worlds.arrays import Table

Window = tuple[float, float]  # the earliest and the latest start


class Departure(NamedTuple):
    """Where and when an agent is free to begin a leg."""

    place: Point
    time: float
    task: Task | None = None  # whose image ends then; None at the beginning of a route or a sortie


def task_windows(task: Task) -> Sequence[Window]:
    """When the task itself lets an image start: in rising order, and apart."""
    if not task.windows:
        return ((task.t_start, task.t_end),)
    merged: list[Window] = []
    for opens, closes in sorted((max(a, task.t_start), min(b, task.t_end)) for a, b in task.windows):
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], closes)
        elif opens <= closes:
            merged.append((opens, closes))
    return merged


def first_within(windows: Sequence[Window], time: float) -> float:
    """The first moment from `time` on that lies in a window, or infinity."""
    index = bisect_left(windows, time - SLACK / 2, key=itemgetter(1))
    return max(time, windows[index][0]) if index < len(windows) else math.inf


class World:
    """Straight lines on an open plane. Zones, tables and orbits each override what differs.

    `agent` is an index in the scenario's agents, and `member` is that agent's state.
    """

    is_open_plane = True  # `length` is the straight line, so a search needs no table
    is_orbital = False  # a leg's time depends on when it is made, and options differ between agents
    has_stand_off = True  # an image may be taken from a point near its task

    def length(self, origin: Point, target: Point) -> float:
        """Of the shortest way; infinite if there is none. It may differ from the way back, or exceed a way round."""
        return distance(origin, target)

    def lengths(self, origins: Sequence[Point], targets: Sequence[Point]) -> "Table":
        """`length` from each origin (row) to each target (column)."""
        from covey.planning.worlds.arrays import straight_lengths

        return straight_lengths(origins, targets)

    def path(self, origin: Point, target: Point) -> tuple[Point, ...]:
        """The turning points between the two."""
        return ()

    def allows(self, point: Point) -> bool:
        """Whether an image may be taken from there."""
        return True

    def stand_off(self, task: Task, origin: Point, offset: float) -> Point | None:
        """An allowed point at most `offset` from the task, for an agent that comes from `origin`."""
        return toward(task.position, origin, offset) if offset else task.position

    def expect(self, tasks: Iterable[Task]) -> None:
        """These tasks will be asked about. Some worlds answer faster for many at once."""

    def windows(self, agent: int, task: Task) -> Sequence[Window]:
        """When the agent may start the task, wherever it comes from: in rising order, and apart."""
        return task_windows(task)

    def earliest_start(
        self, agent: int, member: "Member", departure: Departure, task: Task, spot: Point, not_before: float = -math.inf
    ) -> float:
        """The first start from `not_before` on that the leg and the windows allow, or infinity.

        It never falls when `not_before` or the time of departure rises.
        """
        start = max(departure.time + self.length(departure.place, spot) / member.speed, not_before, task.t_start)
        if task.windows:
            return first_within(task_windows(task), start)
        return start if start - SLACK / 2 <= task.t_end else math.inf

    def first_unpowered(self, agent: int, member: "Member", images: Sequence[tuple[Task, float]]) -> int | None:
        """Of a route's tasks and starts, the index of the last image before the battery runs out, if it does."""
        return None

    def state_after(
        self, agent: int, images: Sequence[tuple[Task, float, float]], state: tuple[float, ...] = ()
    ) -> tuple[float, ...]:
        """A member's `world_state` once it has taken these images, each with its start and its end."""
        return state

    @property
    def contacts(self) -> "Contacts | None":
        """When agents are in sight of each other, if the world itself decides that, as orbits do."""
        return None


PLANE = World()
