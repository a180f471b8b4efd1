"""The earliest start of every visit, given who does what and in which order.

Each rule says that one start is no earlier than some time that depends on another. So starts only ever rise, and are
raised until no rule objects, or until one passes a limit.
"""

import math
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from operator import attrgetter
from typing import NamedTuple

from covey.planning.links import Lag
from covey.planning.model import Task
from covey.planning.plan import Member, Problem, Visit, visit_cost
from covey.planning.sorties import after_turnaround, back_home, can_reach_home, charge_ends, leaves_from_home
from covey.planning.travel import SLACK, Point
from covey.planning.worlds import Departure

# Visits that wait for each other in a circle are delayed for ever. Others settle after a few delays.
MOST_DELAYS = 64
TOLERANCE = SLACK / 2


class Placed(NamedTuple):
    """A visit in an agent's route. Its `start` is only a hint, unless its task is pinned."""

    agent: int
    order: int  # rises along the route
    visit: Visit


class _InfeasibleError(Exception):
    pass


@dataclass(slots=True, eq=False)
class _Stop:
    agent: int
    order: int
    visit: Visit
    task: Task
    spot: Point
    is_pinned: bool
    start: float = -math.inf
    floor: float = -math.inf  # what mates, lags and endurance ask of its start
    cost: float = 0.0
    before: "_Stop | None" = None
    after: "_Stop | None" = None

    @property
    def departure(self) -> Departure:
        return Departure(self.spot, self.start + self.task.duration, self.task)


_by_order = attrgetter("order")


class Schedule:
    """Routes that can be flown, to which whole teams are added. It does not judge who is in a team."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._world = problem, problem.world
        self._routes: dict[int, list[_Stop]] = defaultdict(list)
        self._teams: dict[int, list[_Stop]] = defaultdict(list)
        # For the present `add`:
        self._old_times: dict[_Stop, tuple[float, float]] = {}
        self._heap: list[tuple[float, int, int, _Stop]] = []
        self._queued: set[_Stop] = set()
        self._delays: Counter[_Stop] = Counter()

    def visits(self, agent: int) -> tuple[Visit, ...]:
        return tuple(
            stop.visit if stop.start == stop.visit.start else stop.visit._replace(start=stop.start)
            for stop in self._routes[agent]
        )

    def add(self, visits: Iterable[Placed]) -> bool:
        """Add all of the visits, or none if they do not fit. A task must not be added after one that follows it."""
        stops = [self._insert(*placed) for placed in visits]
        self._old_times, self._heap, self._queued, self._delays = {}, [], set(), Counter()
        agents = {stop.agent for stop in stops}
        try:
            self._check_budgets(agents)
            for stop in stops:
                self._introduce(stop)
            self._settle()
            self._fit_new_sorties(stops)
            self._check_batteries(agents.union(stop.agent for stop in self._old_times))
        except _InfeasibleError:
            for stop, times in self._old_times.items():
                stop.start, stop.floor = times
            for stop in reversed(stops):
                self._remove(stop)
            return False
        return True

    def _insert(self, agent: int, order: int, visit: Visit) -> _Stop:
        task, route = self._problem.tasks[visit.task], self._routes[agent]
        stop = _Stop(agent, order, visit, task, visit.position or task.position, visit.task in self._problem.pinned)
        index = bisect(route, order, key=_by_order)
        self._join(route[index - 1] if index else None, stop)
        self._join(stop, route[index] if index < len(route) else None)
        route.insert(index, stop)
        self._teams[visit.task].append(stop)
        return stop

    def _remove(self, stop: _Stop) -> None:
        route = self._routes[stop.agent]
        del route[bisect(route, stop.order, key=_by_order) - 1]
        self._join(stop.before, stop.after)
        self._teams[stop.visit.task].remove(stop)

    def _join(self, before: _Stop | None, after: _Stop | None) -> None:
        if before:
            before.after = after
        if after:
            after.before, member = before, self._problem.members[after.agent]
            if member.resources < math.inf:
                after.cost = visit_cost(self._problem, member, before.visit if before else None, after.visit)

    def _check_budgets(self, agents: Iterable[int]) -> None:
        for agent in agents:
            member, route = self._problem.members[agent], self._routes[agent]
            _require(len(route) <= member.horizon)
            if member.resources < math.inf:
                way_home = member.travel_cost * member.way_home(route[-1].spot, self._world)
                _require(sum(stop.cost for stop in route) + way_home <= member.resources + TOLERANCE)

    def _check_batteries(self, agents: Iterable[int]) -> None:
        for agent in agents if self._world.is_orbital else ():
            images = [(stop.task, stop.start) for stop in self._routes[agent]]
            _require(self._world.first_unpowered(agent, self._problem.members[agent], images) is None)

    def _introduce(self, stop: _Stop) -> None:
        self._queue(stop)
        if not stop.is_pinned:
            for lag in self._problem.links.before(stop.visit.task):
                self._delay(stop, self._last_start(lag.first) + lag.least)

    def _queue(self, stop: _Stop) -> None:
        if stop not in self._queued:
            self._queued.add(stop)
            heappush(self._heap, (stop.visit.start, stop.agent, stop.order, stop))

    def _delay(self, stop: _Stop, floor: float) -> None:
        if floor > max(stop.floor, stop.start + TOLERANCE):
            self._old_times.setdefault(stop, (stop.start, stop.floor))
            stop.floor = floor
            self._queue(stop)

    def _settle(self) -> None:
        """In the order of the hints, so that most stops are timed once."""
        while self._heap:
            stop = heappop(self._heap)[-1]
            self._queued.remove(stop)
            if stop.before and stop.before.start == -math.inf:
                continue  # it is queued again when that one has a time
            start = self._earliest(stop)
            if start > stop.start:
                self._move(stop, start)

    def _earliest(self, stop: _Stop) -> float:
        member, hint = self._problem.members[stop.agent], stop.visit.start
        departure = stop.before.departure if stop.before else Departure(member.position, member.free_at)
        if stop.visit.turnaround:
            departure = after_turnaround(self._world, member, departure)
        floor = max(stop.floor, hint - TOLERANCE if stop.is_pinned else stop.start)
        start = self._world.earliest_start(stop.agent, member, departure, stop.task, stop.spot, floor)
        _require(start <= hint + SLACK if stop.is_pinned else start < math.inf)
        is_rounding = abs(start - hint) <= TOLERANCE / 2 + math.ulp(hint)  # and no reason to send a claim again
        return hint if stop.is_pinned or is_rounding else start

    def _move(self, stop: _Stop, start: float) -> None:
        if stop.start > -math.inf:
            self._delays[stop] += 1
            _require(self._delays[stop] <= MOST_DELAYS + 2 * len(self._world.windows(stop.agent, stop.task)))
        self._old_times.setdefault(stop, (stop.start, stop.floor))
        stop.start = start
        if stop.after:
            self._queue(stop.after)
        if not stop.after or stop.after.visit.turnaround:
            self._end_sortie(stop)
        self._delay_linked(stop)

    def _delay_linked(self, stop: _Stop) -> None:
        key, links = stop.visit.task, self._problem.links
        for lag in links.behind(key):
            for follower in self._teams[lag.follower]:
                if not follower.is_pinned:
                    self._delay(follower, stop.start + lag.least)
        if not stop.is_pinned:
            for mate in self._teams[key]:
                self._delay(mate, stop.start - stop.task.t_corr)
            for lag in links.before(key):
                self._delay_first(lag, stop.start)

    def _last_start(self, key: int) -> float:
        if pinned := self._problem.pinned.get(key):
            return max(visit.start for visit in pinned.values())
        _require(bool(self._teams[key]))
        return max(stop.start for stop in self._teams[key])

    def _delay_first(self, lag: Lag, follower_start: float) -> None:
        """One late image of the first task is enough. Take the one that was meant to be last."""
        floor = follower_start - lag.most
        if floor > self._last_start(lag.first) + TOLERANCE:
            _require(lag.first not in self._problem.pinned)
            self._delay(max(self._teams[lag.first], key=lambda stop: (stop.visit.start, -stop.agent)), floor)

    def _fit_new_sorties(self, stops: Iterable[_Stop]) -> None:
        """A new stop can lengthen or end a sortie whose last start it does not move."""
        for stop in stops:
            member = self._problem.members[stop.agent]
            if stop.visit.turnaround and stop.before:
                self._end_sortie(stop.before)
            elif stop.visit.turnaround:
                _require(can_reach_home(self._world, member))
            if member.endurance < math.inf and (stop.visit.turnaround or not stop.before):
                last = stop
                while last.after and not last.after.visit.turnaround:
                    last = last.after
                self._end_sortie(last)
        self._settle()

    def _end_sortie(self, last: _Stop) -> None:
        member = self._problem.members[last.agent]
        back = back_home(self._world, member, last.departure)
        _require(back < math.inf and back <= member.return_by + TOLERANCE)
        if member.endurance < math.inf:
            self._fit_charge(member, last, back)

    def _fit_charge(self, member: Member, last: _Stop, back: float) -> None:
        """A sortie that is too long takes off later, if that turns waiting in the air into waiting at home."""
        first = last
        while first.before and not first.visit.turnaround:
            first = first.before
        turnaround = first.visit.turnaround
        excess = back - charge_ends(self._world, member, turnaround, first.spot, first.start)
        if excess > TOLERANCE:
            _require(leaves_from_home(member, turnaround) and excess <= self._waiting(member, first, last) + SLACK)
            self._delay(first, first.start + excess)

    def _waiting(self, member: Member, first: _Stop, last: _Stop) -> float:
        stop, waiting = last, last.start - first.start
        while stop is not first and (before := stop.before):
            waiting -= before.task.duration + self._world.length(before.spot, stop.spot) / member.speed
            stop = before
        return waiting


def _require(holds: bool) -> None:
    if not holds:
        raise _InfeasibleError


def placed(routes: Mapping[int, Sequence[Visit]]) -> Iterator[Placed]:
    return (Placed(agent, order, visit) for agent, visits in routes.items() for order, visit in enumerate(visits))


def earliest_routes(problem: Problem, routes: Mapping[int, Sequence[Visit]]) -> dict[int, tuple[Visit, ...]] | None:
    """The same visits, each as early as it can be; None if they cannot be flown."""
    schedule = Schedule(problem)
    return {agent: schedule.visits(agent) for agent in routes} if schedule.add(placed(routes)) else None
