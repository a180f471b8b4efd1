"""Leaving home, and getting back on one charge."""

from covey.planning.plan import Member
from covey.planning.travel import SLACK, Point
from covey.planning.worlds import Departure, World


def can_turn_round(member: Member) -> bool:
    return member.turnaround is not None and member.home is not None


def back_home(world: World, member: Member, departure: Departure) -> float:
    """When its sortie ends if it goes straight home. Without a home, a sortie ends where it is."""
    return departure.time + member.way_home(departure.place, world) / member.speed


def after_turnaround(world: World, member: Member, departure: Departure) -> Departure:
    """When it can leave home again, if it goes there now."""
    return Departure(member.home or departure.place, back_home(world, member, departure) + (member.turnaround or 0.0))


def leaves_from_home(member: Member, turnaround: bool) -> bool:
    """Whether a sortie's take-off can wait. `turnaround` is that of its first visit."""
    return turnaround or member.position == member.home


def charge_ends(world: World, member: Member, turnaround: bool, spot: Point, start: float) -> float:
    """By when a sortie must end whose first image starts at `spot` at `start`. It leaves home as late as it can."""
    left = member.endurance - (0.0 if turnaround else member.airborne)
    if member.home and leaves_from_home(member, turnaround):
        return start - world.length(member.home, spot) / member.speed + left
    return member.free_at + left


def can_reach_home(world: World, member: Member) -> bool:
    """Whether what is left of its charge takes it home, for a turnaround before its first visit."""
    flight = member.way_home(member.position, world) / member.speed
    return not flight or member.airborne + flight <= member.endurance + SLACK / 2
