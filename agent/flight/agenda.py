"""The stops ahead of a vehicle, and where they will take it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from covey.planning.digest import digest
from covey.planning.model import Task
from covey.planning.plan import Member, Plan, Problem, Visit, teams_of, visit_score
from covey.planning.travel import Point, distance, toward
from covey.planning.validity import SLACK


@dataclass(frozen=True, slots=True, eq=False)
class Waypoint:
    """Go there, but not before `leave`, and stay until `earliest`."""

    place: Point
    earliest: float
    leave: float = -math.inf


@dataclass(frozen=True, slots=True, eq=False, kw_only=True)
class Imaging(Waypoint):
    visit: Visit
    task: Task
    latest: float  # any later, and the window has closed or the mates' images no longer belong with ours
    binding_from: float  # a plan for this moment or a later one must leave the visit as it is
    attempt: int  # names the meeting, alike in every plan that keeps it


def _binding_times(plan: Plan) -> dict[int, float]:
    """Once one member has begun, its whole team is bound, and so is every visit that they make on the way."""
    teams = teams_of((agent, route.visits) for agent, route in plan.items())
    binding = {task: min(visit.start for visit in team.values()) for task, team in teams.items()}
    steps = [(early.task, late.task) for route in plan.values() for early, late in pairwise(route.visits)]
    while moved := [(early, late) for early, late in steps if binding[late] < binding[early]]:
        for early, late in moved:
            binding[early] = min(binding[early], binding[late])
    return binding


def stops_of(problem: Problem, plan: Plan, me: int) -> list[Imaging]:
    binding = _binding_times(plan) if any(visit.mates for visit in plan[me].visits) else {}
    stops = []
    for visit in plan[me].visits:
        task = problem.tasks[visit.task]
        theirs = [part.start for mate in visit.mates for part in plan[mate].visits if part.task == visit.task]
        stop = Imaging(
            visit.position or task.position,
            earliest=visit.start if visit.mates else task.t_start,  # alone, sooner is never worse
            visit=visit,
            task=task,
            latest=min(task.t_end, min(visit.start, *theirs) + task.t_corr) if theirs else task.t_end,
            binding_from=binding[visit.task] if visit.mates else math.inf,
            attempt=digest((sorted((me, *visit.mates)), sorted(map(float, (visit.start, *theirs))))),
        )
        stops.append(stop)
    return stops


def _start_at(state: Member, stop: Waypoint) -> float:
    return max(max(state.free_at, stop.leave) + distance(state.position, stop.place) / state.speed, stop.earliest)


@dataclass(frozen=True, slots=True)
class Progress:
    """A vehicle's state at some point of its agenda."""

    state: Member
    spent: float
    earned: float  # if its mates kept their word

    def moved(self, place: Point, time: float) -> "Progress":
        state, way = self.state, distance(self.state.position, place)
        there = replace(state, position=place, free_at=time, away=state.away or way > 0)
        return Progress(there, self.spent + state.travel_cost * way, self.earned)

    def imaged(self, stop: Imaging) -> "Progress":
        state, visit = self.state, stop.visit._replace(start=self.state.free_at)
        cost = stop.task.cost * len(visit.sensors) + state.engagement_cost(state.mates, visit.mates)
        after = replace(state, free_at=state.free_at + stop.task.duration, mates=visit.mates)
        return Progress(after, self.spent + cost, self.earned + visit_score(stop.task, visit))

    def after(self, stop: Waypoint) -> "Progress":
        there = self.moved(stop.place, _start_at(self.state, stop))
        return there.imaged(stop) if isinstance(stop, Imaging) else there


def way_home(state: Member, is_holding: bool) -> Waypoint | None:
    """While it waits for a plan, it sets off only when it must."""
    if not state.home or not state.away or state.position == state.home:
        return None
    leave = state.return_by - state.way_home(state.position) / state.speed if is_holding else -math.inf
    return Waypoint(state.home, -math.inf, leave)


def starts(progress: Progress, stops: Sequence[Waypoint]) -> list[float]:
    times = []
    for stop in stops:
        times.append(_start_at(progress.state, stop))
        progress = progress.after(stop)
    return times


def feasible(progress: Progress, stops: Sequence[Waypoint], is_wanted: Callable[[Imaging], bool]) -> list[Waypoint]:
    """The stops that are still wanted and can still be made, each with the sensors that still work."""
    kept = []
    for stop in stops:
        state = progress.state
        if isinstance(stop, Imaging):
            working = tuple(sensor for sensor in stop.visit.sensors if sensor in state.sensors)
            if not working or not is_wanted(stop) or _start_at(state, stop) > stop.latest + 2 * SLACK:
                continue
            if working != stop.visit.sensors:
                stop = replace(stop, visit=stop.visit._replace(sensors=working))
        then = progress.after(stop)
        is_back_in_time = then.state.free_at + state.way_home(stop.place) / state.speed <= state.return_by + 2 * SLACK
        is_affordable = then.spent + state.travel_cost * state.way_home(stop.place) <= state.resources + 2 * SLACK
        if (is_back_in_time and is_affordable) or not isinstance(stop, Imaging):
            kept.append(stop)
            progress = then
    return kept


def at_moment(progress: Progress, stops: Sequence[Imaging], moment: float, is_holding: bool) -> tuple[Progress, int]:
    """Where a plan for `moment` finds the vehicle, and how many stops it will have made by then."""
    timed = zip(stops, starts(progress, stops), strict=True)
    made = max((n for n, (stop, start) in enumerate(timed, 1) if min(start, stop.binding_from) <= moment), default=0)
    for stop in stops[:made]:
        progress = progress.after(stop)
    state = progress.state
    if state.free_at < moment:
        target = stops[made] if made < len(stops) else way_home(state, is_holding)
        reach = (moment - max(state.free_at, target.leave)) * state.speed if target else 0.0
        progress = progress.moved(toward(state.position, target.place, reach) if target else state.position, moment)
    return progress, made
