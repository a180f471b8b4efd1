"""The legs that an agent's route can be made of."""

import math
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

from covey.analysis.optimum.reach import Option
from covey.planning.plan import Member, Problem
from covey.planning.sorties import can_reach_home, can_turn_round
from covey.planning.travel import SLACK

DEPOT = -1  # where a route begins and ends


class Leg(NamedTuple):
    origin: int
    target: int
    turnaround: bool
    way_home: float  # of its length, the part that ends a sortie
    way_out: float  # and the part that leads to a task

    @property
    def length(self) -> float:
        return self.way_home + self.way_out


def legs_of(problem: Problem, agent: int, options: Mapping[int, Option]) -> list[Leg]:
    member, world, legs = problem.members[agent], problem.world, []
    # On the plane a way through home is never shorter, so only a charge can make it worth while.
    may_turn = can_turn_round(member) and (member.endurance < math.inf or not world.has_stand_off)
    may_turn_first = member.position != member.home and can_reach_home(world, member)
    for origin, target in permutations([DEPOT, *options], 2):
        place = member.position if origin == DEPOT else problem.tasks[origin].position
        way_home = member.way_home(place, world)
        if target == DEPOT:
            legs.append(Leg(origin, target, False, way_home, 0.0))
            continue
        spot = problem.tasks[target].position
        legs.append(Leg(origin, target, False, 0.0, world.length(place, spot)))
        if member.home and may_turn and (origin != DEPOT or may_turn_first):
            legs.append(Leg(origin, target, True, way_home, world.length(member.home, spot)))
    return [leg for leg in legs if leg.length < math.inf and _is_in_range(member, leg, options)]


def _is_in_range(member: Member, leg: Leg, options: Mapping[int, Option]) -> bool:
    """The formulation would rule the others out as well, but only after a long search."""
    before = options[leg.origin].out if leg.origin != DEPOT else 0.0
    after = options[leg.target].back if leg.target != DEPOT else 0.0
    parts = before + leg.way_home / member.speed, leg.way_out / member.speed + after
    return (max(parts) if leg.turnaround else sum(parts)) <= member.endurance + SLACK
