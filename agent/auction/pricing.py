"""The exact bid on one task: the utility that it adds to the route, if that passes the coalition and mutex tests."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from covey.agent.auction.insertions import Gap
from covey.agent.auction.subtasks import Sensors
from covey.agent.auction.winners import Winners, admit, sensors_of, total_bid
from covey.planning.bids import Bid, Subtask, visit_for
from covey.planning.model import Task
from covey.planning.plan import Member, Problem, Visit
from covey.planning.sorties import after_turnaround, can_turn_round, charge_ends, leaves_from_home
from covey.planning.travel import SLACK, Point, distance
from covey.planning.validity import is_powered, schedule_fault, spare_member
from covey.planning.worlds import Departure, World


class Role(NamedTuple):
    """A part in a combination, on the terms that the others' claims set."""

    combination: Sensors
    sensors: Sensors
    mates: tuple[int, ...]
    is_complete: bool
    to_beat: float
    earliest: float
    latest: float


class Candidate(NamedTuple):
    claim: Bid
    mates: tuple[int, ...]
    gap: int
    time_taken: float

    @property
    def visit(self) -> Visit:
        return visit_for(self.claim.subtask, self.claim.start, self.mates)

    @property
    def merit(self) -> tuple[float, float]:
        return self.claim.bid, -self.time_taken


def rounded(bid: float) -> float:
    """Done once, by the bidder, so that rounding noise never outbids."""
    return float(f"{bid:.12g}")


def role_in(
    problem: Problem, winners: Winners, me: int, key: int, combination: Sensors, sensors: Sensors
) -> Role | None:
    task, teams, is_linked = problem.tasks[key], winners.teams(key), key in problem.links.linked
    window = winners.window_after_firsts(key) if is_linked else (-math.inf, math.inf)
    rival_teams = list(winners.group_rivals(key).values()) if is_linked else []
    if window is None or (rival_teams and any(me in team for team in rival_teams)):
        return None
    holders = teams.get(combination, {})
    mates = admit(holders.items(), combination, sensors)
    parts = {mate: claim.subtask.sensors for mate, claim in mates.items()}
    if problem.minimal and spare_member(problem, parts | {me: sensors}) is not None:
        return None
    displaced = [winners.strength(c.bid, c.subtask.sensors) for agent, c in holders.items() if agent not in mates]
    rival_teams += [team for other, team in teams.items() if other != combination]
    rivals = [total_bid(team) - total_bid(mates) for team in rival_teams]
    to_beat = max([0.0, *rivals, *(strength / winners.strength(1.0, sensors) for strength in displaced)])
    starts = [claim.start for claim in mates.values()]
    earliest = max([window[0], *(start - task.t_corr for start in starts)])
    latest = min([window[1], *(start + task.t_corr for start in starts)])
    is_complete = len(sensors_of(mates)) + len(sensors) == len(combination)
    if len(sensors_of(holders)) < len(combination):
        latest = window[1]  # mates that still wait for somebody may as well wait longer
    return Role(combination, sensors, tuple(sorted(mates)), is_complete, to_beat, earliest, latest)


def _spots(world: World, task: Task, origin: Point) -> list[Point]:
    """Where the image might be taken from, on the way in."""
    if not task.radius:
        return [task.position]
    if math.isinf(task.gamma) or not task.gamma:
        offsets = {task.radius}
    else:
        offsets = {0.0, *(max(task.radius - widths / task.gamma, 0.0) for widths in (0, 1, 2, 4, 6))}
    return [spot for offset in sorted(offsets) if (spot := world.stand_off(task, origin, offset))]


class _Approach(NamedTuple):
    """One way to a task from a gap, and onward."""

    departure: Departure
    turnaround: bool
    spot: Point
    detour: float
    earliest: float  # for the sortie to fit its charge
    latest: float  # to be at the gap's target in time


class Pricer:
    """One agent's bids."""

    def __init__(self, problem: Problem, agent: int) -> None:
        self._problem, self._agent, self._member, self._world = problem, agent, problem.members[agent], problem.world
        may_renew = can_turn_round(self._member) and self._member.endurance < math.inf
        self._turnarounds = (False, True) if may_renew else (False,)

    def candidates(
        self, key: int, roles: Sequence[Role], gaps: Mapping[int, Gap], budget: float
    ) -> Iterator[Candidate]:
        task, member = self._problem.tasks[key], self._member
        for number, gap in gaps.items():
            for approach in self._approaches(task, gap):
                offset = distance(approach.spot, task.position)
                for combination, sensors, mates, _, to_beat, earliest, latest in roles:
                    spend = member.travel_cost * approach.detour + task.cost * len(sensors)
                    spend += _engagement(member, gap, mates)
                    start = self._start(task, gap, approach, earliest, latest)
                    if start == math.inf or spend > budget + SLACK / 4:
                        continue
                    bid = rounded(len(sensors) * task.image_score(len(combination), start, offset) - spend)
                    if bid > to_beat:
                        subtask = Subtask(
                            key, combination, sensors, approach.spot if offset else None, approach.turnaround
                        )
                        yield Candidate(
                            Bid(subtask, bid, start), mates, number, start + task.duration - gap.departure.time
                        )

    def has_charge_for(self, route: Sequence[Visit], candidate: Candidate) -> bool:
        """Endurance and a battery depend on the whole route, so only the best candidates are asked about."""
        visits = [*route[: candidate.gap], candidate.visit, *route[candidate.gap :]]
        if self._member.endurance < math.inf:
            return schedule_fault(self._problem, self._agent, visits) is None
        return is_powered(self._problem, self._agent, visits)

    def _approaches(self, task: Task, gap: Gap) -> Iterator[_Approach]:
        member, world = self._member, self._world
        for turnaround in self._turnarounds:
            departure = after_turnaround(world, member, gap.departure) if turnaround else gap.departure
            way_home = member.way_home(gap.departure.place, world) if turnaround else 0.0
            for spot in _spots(world, task, departure.place):
                way_out = world.length(spot, gap.target) if gap.target else 0.0
                detour = way_home + world.length(departure.place, spot) + way_out - gap.length
                if detour == math.inf:
                    continue
                earliest, latest = -math.inf, gap.due - way_out / member.speed - task.duration
                if departure.task is None and leaves_from_home(member, turnaround):
                    earliest = gap.sortie_ends - charge_ends(world, member, turnaround, spot, 0.0)
                yield _Approach(departure, turnaround, spot, detour, earliest, latest)

    def _start(self, task: Task, gap: Gap, approach: _Approach, earliest: float, latest: float) -> float:
        """Infinite if the visit does not fit the gap."""
        departure, _, spot, _, soonest, last = approach
        earliest, latest = max(earliest, soonest), min(latest, last) + SLACK / 4
        if earliest > latest:
            return math.inf
        start = self._world.earliest_start(self._agent, self._member, departure, task, spot, earliest)
        is_late = start > latest or (self._world.is_orbital and not self._can_slew_on(task, start, gap))
        return math.inf if is_late else start

    def _can_slew_on(self, task: Task, start: float, gap: Gap) -> bool:
        """A slew takes time, but has no length."""
        if gap.following is None:
            return True
        onward, target = Departure(task.position, start + task.duration, task), self._problem.tasks[gap.following.task]
        then = self._world.earliest_start(self._agent, self._member, onward, target, target.position, gap.due)
        return then <= gap.due + SLACK / 4


def _engagement(member: Member, gap: Gap, mates: tuple[int, ...]) -> float:
    cost = member.engagement_cost(gap.mates_before, mates)
    if gap.following:
        after = gap.following.mates
        cost += member.engagement_cost(mates, after) - member.engagement_cost(gap.mates_before, after)
    return cost
