"""A valid plan from routes that may be stale, crossed or late, which keeps as much of them as it can."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product

from covey.planning.links import firsts_first
from covey.planning.plan import Plan, Problem, Team, Visit, make_plan, route_value, teams_of, visit_score, with_team
from covey.planning.schedule import Placed, Schedule, earliest_routes, placed
from covey.planning.sorties import can_turn_round
from covey.planning.validity import earns, is_complete, is_in_view, spare_member

Routes = Mapping[int, Sequence[Visit]]

# Adding tasks by worth moves all later visits each time, so its cost grows as the square of their number.
MOST_TASKS_BY_WORTH = 60


def repair(problem: Problem, routes: Routes) -> Plan:
    """Every start is as early as it can be, and a visit that needs no change comes back equal.

    The order of each route is kept. Pinned visits keep their starts, and the others give way to them.
    """
    usable = {agent: _usable_visits(problem, agent, routes.get(agent, ())) for agent in problem.members}
    teams = {key: _valid_team(problem, key, team) for key, team in teams_of(usable.items()).items()}
    usable = {
        agent: [teams[visit.task][agent] for visit in visits if agent in teams[visit.task]]
        for agent, visits in usable.items()
    }
    problem.world.expect(problem.tasks[key] for key in teams)
    repaired: dict[int, Sequence[Visit]] = {}
    for agents in _linked_agents(problem, teams):
        repaired |= _repair_linked(problem, {agent: usable[agent] for agent in agents})
    return make_plan(problem, {agent: repaired.get(agent, ()) for agent in problem.members})


def _usable_visits(problem: Problem, agent: int, visits: Iterable[Visit]) -> list[Visit]:
    """Those for open tasks, each task once, with only the sensors, stand-off and turnaround that it can use."""
    member, kept = problem.members[agent], dict[int, Visit]()
    is_charged = member.position == member.home and not member.airborne
    for visit in visits:
        usable = None if visit.task in kept else _usable_visit(problem, agent, visit)
        if usable:
            turns = visit.turnaround and can_turn_round(member) and (bool(kept) or not is_charged)
            kept[visit.task] = usable if usable.turnaround == turns else usable._replace(turnaround=turns)
    return list(kept.values())


def _usable_visit(problem: Problem, agent: int, visit: Visit) -> Visit | None:
    task, carried = problem.tasks.get(visit.task), problem.members[agent].sensors
    if task is None:
        return None
    if visit.task in problem.pinned:
        pinned = problem.pinned[visit.task].get(agent)
        return pinned if pinned and carried.issuperset(pinned.sensors) else None
    sensors = tuple(sensor for sensor in dict.fromkeys(visit.sensors) if sensor in carried and sensor in task.sensors)
    position = visit.position if is_in_view(problem, task, visit.position) else None
    if (sensors, position) != (visit.sensors, visit.position):
        visit = visit._replace(sensors=sensors, position=position)
    return visit if sensors else None


def _valid_team(problem: Problem, key: int, team: Team) -> Team:
    """No sensor twice and no spare member; nobody at all if the rest earn nothing."""
    if key in problem.pinned:
        return team
    task = problem.tasks[key]
    if len(team) > 1:
        parts = _parts_served_once(task.sensors, team)
        while problem.minimal and (spare := spare_member(problem, dict(reversed(parts.items())))) is not None:
            _hand_over(problem, parts, spare)
        team = {agent: team[agent]._replace(sensors=sensors) for agent, sensors in parts.items()}
    team = {agent: with_team(agent, visit, team) for agent, visit in team.items()}
    return team if earns(task, next(iter(team.values())).images) else {}


def _parts_served_once(wanted: Sequence[str], team: Team) -> dict[int, tuple[str, ...]]:
    """Of two who claim one sensor, the earlier keeps it."""
    missing, parts = list(wanted), {}
    for agent in sorted(team, key=lambda agent: (team[agent].start, agent)):
        if sensors := tuple(sensor for sensor in team[agent].sensors if sensor in missing):
            parts[agent] = sensors
        for sensor in sensors:
            missing.remove(sensor)
    return parts


def _hand_over(problem: Problem, parts: dict[int, tuple[str, ...]], spare: int) -> None:
    for sensor in parts.pop(spare):
        mate = next(mate for mate in parts if sensor in problem.members[mate].sensors and sensor not in parts[mate])
        parts[mate] += (sensor,)


def _linked_agents(problem: Problem, teams: Mapping[int, Team]) -> list[list[int]]:
    """The agents with visits, in sets such that no rule links two sets."""
    sets = {agent: [agent] for team in teams.values() for agent in team}
    meetings: dict[int | str, list[int]] = defaultdict(list)
    for key, team in teams.items():
        group = problem.tasks[key].group
        for name in (key, *problem.links.firsts(key), *(() if group is None else (group,))):
            meetings[name] += team
    for agents in meetings.values():
        for agent in agents[1:]:
            small, large = sorted((sets[agent], sets[agents[0]]), key=len)
            if small is not large:
                large += small
                sets.update(dict.fromkeys(small, large))
    return [sorted(agents) for agent, agents in sets.items() if agent == agents[0]]


def _repair_linked(problem: Problem, routes: Routes) -> Routes:
    """All of the visits if they fit. Otherwise the best of adding the tasks one by one, in a few orders."""
    teams = teams_of(routes.items())
    if _Admission(problem).admits_all(teams) and (whole := earliest_routes(problem, routes)):
        return whole

    def merit(kept: Routes) -> tuple[int, float]:
        pinned = sum(visit.task in problem.pinned for visits in kept.values() for visit in visits)
        return pinned, math.fsum(route_value(problem, *route) for route in kept.items())

    return max((_added_in_turn(problem, routes, teams, order) for order in _orders(problem, teams)), key=merit)


def _orders(problem: Problem, teams: Mapping[int, Team]) -> Iterator[list[int]]:
    """By start; pinned tasks first, so that the others give way; and by worth, so that the cheap give way."""
    by_start = sorted(teams, key=lambda key: (min(visit.start for visit in teams[key].values()), key))
    yield by_start
    pinned_first = sorted(by_start, key=lambda key: key not in problem.pinned)
    if pinned_first != by_start:
        yield pinned_first
    if len(teams) <= MOST_TASKS_BY_WORTH:
        worth = {key: sum(visit_score(problem.tasks[key], v) for v in team.values()) for key, team in teams.items()}
        yield sorted(by_start, key=lambda key: -math.inf if key in problem.pinned else -worth[key])


class _Admission:
    """The teams kept so far, and whether `after` and `group` let another join them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._teams: dict[int, Team] = {}
        self._groups: set[str | None] = set()

    def admits(self, key: int) -> bool:
        problem, group = self._problem, self._problem.tasks[key].group
        if key in problem.pinned:
            return True
        if group is not None and (group in self._groups or group in problem.pinned_groups):
            return False
        firsts = problem.links.firsts(key)
        return key not in problem.links.orphans and all(is_complete(problem, first, self._teams) for first in firsts)

    def keep(self, key: int, team: Team) -> None:
        self._teams[key] = self._teams.get(key, {}) | team
        self._groups.add(self._problem.tasks[key].group)

    def admits_all(self, teams: Mapping[int, Team]) -> bool:
        self._teams = dict(teams)
        for key in teams:
            if not self.admits(key):
                return False
            self._groups.add(self._problem.tasks[key].group)
        return True


def _added_in_turn(problem: Problem, routes: Routes, teams: Mapping[int, Team], order: Sequence[int]) -> Routes:
    schedule, admission = Schedule(problem), _Admission(problem)
    places = {(agent, visit.task): place for agent, place, visit in placed(routes)}

    def add_first_that_fits(key: int, options: Iterable[Team]) -> None:
        for team in options:
            if schedule.add(Placed(agent, places[agent, key], visit) for agent, visit in team.items()):
                admission.keep(key, team)
                return

    for key in firsts_first(order, lambda key: () if key in problem.pinned else problem.links.firsts(key)):
        if key in problem.pinned:
            for agent, visit in teams.get(key, {}).items():
                add_first_that_fits(key, _with_other_turnarounds(problem, {agent: visit}))
        elif key in teams and admission.admits(key):
            add_first_that_fits(key, _fallbacks(problem, key, teams[key]))
    kept = {agent: schedule.visits(agent) for agent in routes}
    return earliest_routes(problem, kept) or kept  # a later addition can make an earlier delay needless


def _fallbacks(problem: Problem, key: int, team: Team) -> Iterator[Team]:
    """The team as it is, and then ever smaller parts of it that still earn something."""
    for size in range(len(team), 0, -1):
        for agents in combinations(team, size):
            if part := _valid_team(problem, key, {agent: team[agent] for agent in agents}):
                yield from _with_other_turnarounds(problem, part)


def _with_other_turnarounds(problem: Problem, team: Team) -> Iterator[Team]:
    """The team as it is, and then with turnarounds put in or taken out."""
    choices = [
        (visit, visit._replace(turnaround=not visit.turnaround)) if can_turn_round(problem.members[agent]) else (visit,)
        for agent, visit in team.items()
    ]
    return (dict(zip(team, visits, strict=True)) for visits in product(*choices))
