"""The exact bid on one task: the utility that it adds to the route, if that passes the coalition and mutex tests."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from covey.agent.auction.insertions import Gap
from covey.agent.auction.market import Market, seat, sensors_of, total_bid
from covey.agent.auction.subtasks import Sensors
from covey.planning.model import Task
from covey.planning.plan import Member, Problem
from covey.planning.travel import Point, distance, toward
from covey.planning.validity import SLACK, spare_member
from covey.protocol.messages import Claim, Subtask


class Opening(NamedTuple):
    """A part in a combination, on the terms that the others' claims set."""

    combination: Sensors
    sensors: Sensors
    mates: tuple[int, ...]
    is_complete: bool
    to_beat: float
    earliest: float
    latest: float


class Quote(NamedTuple):
    claim: Claim
    mates: tuple[int, ...]
    gap: int
    time_taken: float

    @property
    def merit(self) -> tuple[float, float]:
        return self.claim.bid, -self.time_taken


def rounded(bid: float) -> float:
    """Done once, by the bidder, so that rounding noise never outbids."""
    return float(f"{bid:.12g}")


def opening(
    problem: Problem, market: Market, me: int, key: int, combination: Sensors, sensors: Sensors
) -> Opening | None:
    task, teams = problem.tasks[key], market.teams(key)
    holders = teams.get(combination, {})
    mates = seat(holders.items(), combination, sensors)
    parts = {mate: claim.subtask.sensors for mate, claim in mates.items()}
    if problem.minimal and spare_member(problem, parts | {me: sensors}) is not None:
        return None
    displaced = [market.strength(c.bid, c.subtask.sensors) for agent, c in holders.items() if agent not in mates]
    rivals = [total_bid(team) - total_bid(mates) for other, team in teams.items() if other != combination]
    to_beat = max([0.0, *rivals, *(strength / market.strength(1.0, sensors) for strength in displaced)])
    starts = [claim.start for claim in mates.values()]
    earliest = max([task.t_start, *(start - task.t_corr for start in starts)])
    latest = min([task.t_end, *(start + task.t_corr for start in starts)])
    is_complete = len(sensors_of(mates)) + len(sensors) == len(combination)
    if len(sensors_of(holders)) < len(combination):
        latest = task.t_end  # mates that still wait for somebody may as well wait longer
    return Opening(combination, sensors, tuple(sorted(mates)), is_complete, to_beat, earliest, latest)


def _spots(task: Task, origin: Point) -> Iterator[Point]:
    """Where the image might be taken from, on the way in."""
    if math.isinf(task.gamma) or not task.gamma:
        offsets = {task.radius}
    else:
        offsets = {0.0, *(max(task.radius - widths / task.gamma, 0.0) for widths in (0, 1, 2, 4, 6))}
    return (toward(task.position, origin, offset) if offset else task.position for offset in sorted(offsets))


def quotes(
    member: Member, key: int, task: Task, openings: Sequence[Opening], gaps: dict[int, Gap], budget: float
) -> Iterator[Quote]:
    for number, gap in gaps.items():
        for spot in _spots(task, gap.origin):
            way_in, way_out = distance(gap.origin, spot), distance(spot, gap.target) if gap.target else 0.0
            travel = member.travel_cost * (way_in + way_out - gap.length)
            last_start = gap.due - way_out / member.speed - task.duration
            offset = distance(spot, task.position)
            for combination, sensors, mates, _, to_beat, earliest, latest in openings:
                start = max(gap.free_at + way_in / member.speed, earliest)
                spend = travel + task.cost * len(sensors) + _engagement(member, gap, mates)
                if start > min(latest, last_start) + SLACK / 4 or spend > budget + SLACK / 4:
                    continue
                bid = rounded(len(sensors) * task.image_score(len(combination), start, offset) - spend)
                if bid > to_beat:
                    claim = Claim(Subtask(key, combination, sensors, spot if offset else None), bid, start)
                    yield Quote(claim, mates, number, start + task.duration - gap.free_at)


def _engagement(member: Member, gap: Gap, mates: tuple[int, ...]) -> float:
    cost = member.engagement_cost(gap.mates_before, mates)
    if gap.mates_after is not None:
        cost += member.engagement_cost(mates, gap.mates_after) - member.engagement_cost(
            gap.mates_before, gap.mates_after
        )
    return cost
