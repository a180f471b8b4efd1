"""The gaps in an agent's route: before, between and after its stops, with the time that each leaves."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from covey.analysis.check import Findings
from covey.analysis.check.motion import legs_of
from covey.analysis.result import AgentRecord
from covey.planning.model import Agent
from covey.planning.travel import Point
from covey.planning.worlds import World, first_within, task_windows


class Gap(NamedTuple):
    x: float
    y: float
    free_at: float  # the earliest time at which the agent could leave
    left_at: float  # when it really does
    next_x: float
    next_y: float
    leads_on: bool  # false at the end of a route that has no home
    due: float  # the latest arrival at the next place
    passed_at: float  # the start of the next visit: a task that appears later cannot go here
    saved: float  # the distance that is no longer flown
    endurance: float  # what the sortie has to spare


class _Stop(NamedTuple):
    """The start of the route, a visit, or a turnaround."""

    place: Point
    leg: float  # the distance from the stop before
    duration: float
    free_at: float
    latest: float = math.inf  # start
    start: float | None = None  # of a visit
    sortie: int = 0


class RouteGaps:
    """Later visits may slip as far as their windows allow. `lost_at` is when the agent went out of action."""

    def __init__(self, agent: Agent, record: AgentRecord, found: Findings, world: World, lost_at: float) -> None:
        self.agent, self.record, self.timeline, self.world = agent, record, found.timeline, world
        self.lost_at = lost_at
        self.stops = list(self._stops(found))
        self.way_home = world.length(self.stops[-1].place, agent.home) if agent.home and record.visits else 0.0
        self.length = sum(stop.leg for stop in self.stops) + self.way_home
        self.gaps = list(self._gaps())

    def has_time_to_turn_round(self) -> bool:
        agent, home = self.agent, self.agent.home
        if agent.turnaround is None or home is None:
            return False
        length = self.world.length
        trips = ((length((gap.x, gap.y), home) + length(home, (gap.next_x, gap.next_y)), gap) for gap in self.gaps)
        return any(gap.free_at + trip / agent.speed + agent.turnaround <= gap.due for trip, gap in trips)

    def _stops(self, found: Findings) -> Iterator[_Stop]:
        agent, timeline = self.agent, self.timeline
        stop = _Stop(agent.position, 0.0, 0.0, timeline.joined.get(agent.id, 0.0))
        yield stop
        legs = list(legs_of(agent, self.record, timeline))
        for path, visit in legs[:-1] if legs and legs[-1].visit is None else legs:
            leg = found.ground.length(path)
            arrival = stop.free_at + leg / agent.speed
            if visit is None:
                rest = agent.turnaround or 0.0
                stop = _Stop(path[-1], leg, rest, arrival + rest, sortie=stop.sortie + 1)
            else:
                task, duration = timeline.tasks[visit.task], timeline.end_of(visit) - visit.start
                windows = task_windows(task)
                earliest = min(first_within(windows, max(arrival, timeline.appeared.get(task.id, 0.0))), visit.start)
                latest = max(min(windows[-1][1] if windows else 0.0, self.lost_at - duration), visit.start)
                stop = _Stop(path[-1], leg, duration, earliest + duration, latest, visit.start, stop.sortie)
            yield stop

    def _spare_endurance(self) -> list[float]:
        """By sortie. Waits are left out. A mission's visits do not say where it turned round."""
        agent, last = self.agent, self.stops[-1].sortie
        if self.record.track is not None and agent.turnaround is not None:
            return [math.inf] * (last + 1)
        spare = [agent.endurance] * (last + 1)
        for before, stop in pairwise(self.stops):
            spare[before.sortie] -= stop.leg / agent.speed + (0.0 if stop.start is None else stop.duration)
        spare[last] -= self.way_home / agent.speed
        return spare

    def _gaps(self) -> Iterator[Gap]:
        """From the last to the first."""
        agent, spare = self.agent, self._spare_endurance()
        ahead, leg, due, passed_at = agent.home, self.way_home, agent.return_by, math.inf
        for stop in reversed(self.stops):
            left_at = stop.free_at if stop.start is None else stop.start + stop.duration
            (x, y), (next_x, next_y) = stop.place, ahead or stop.place
            yield Gap(x, y, stop.free_at, left_at, next_x, next_y, bool(ahead), due, passed_at, leg, spare[stop.sortie])
            due = min(stop.latest, due - leg / agent.speed - stop.duration)
            ahead, leg, passed_at = stop.place, stop.leg, passed_at if stop.start is None else stop.start
