"""An agent's route, read from the claims that name it."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from covey.agent.claims.attempts import has_done_its_part, tombstone
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.teams import fits_task, order_in_route, team_of
from covey.agent.flight.flight_model import Stop
from covey.planning.model import After, Task
from covey.protocol.records import Claim


def latest_start(task: Task, claim: Claim) -> float:
    """Any later, and an image no longer belongs with its mates'."""
    return min(claim.tz) + task.t_corr if len(claim.z) > 1 else math.inf


def stops_of(ledger: Ledger, agent: int, keys: Iterable[int]) -> list[Stop]:
    """Its parts in these claims that it has still to do, in order."""
    claims = sorted((ledger.claims[key] for key in keys), key=lambda claim: order_in_route(claim, agent))
    return [
        Stop(task, team_of(task, claim)[agent], claim.s, order_in_route(claim, agent)[0], latest_start(task, claim))
        for claim in claims
        if (task := ledger.tasks.get(claim.key))
        and fits_task(task, claim)
        and not (claim.key in ledger.images and has_done_its_part(task, claim, agent, ledger.images_of(claim.key)))
    ]


class FirstTask(NamedTuple):
    """What a follower knows of the task that it comes after."""

    ends: float
    is_confirmed: bool  # or cannot be, since its team is out of reach


def _first_task(ledger: Ledger, rule: After, me: int, is_trusted: Callable[[int], bool]) -> FirstTask | None:
    """None if it will not be complete."""
    key = ledger.key_of(rule.task)
    if key is None:
        return None
    task = ledger.tasks.get(key)
    if closed := ledger.closed.get(key) or (task and tombstone(key, task, ledger.images_of(key), False)):
        return FirstTask(closed.ended, True) if closed.outcome == "done" else None
    claim = ledger.claims.get(key)
    if not task or not claim or sum(slots.bit_count() for slots in claim.sensors) < len(task.sensors):
        return None

    def has_begun(agent: int) -> bool:
        motion = ledger.motions.get(agent)
        return (motion is not None and motion.imaging == key) or has_done_its_part(
            task, claim, agent, ledger.images_of(key)
        )

    is_confirmed = all(has_begun(agent) or is_trusted(agent) or (agent == me and not claim.z[1:]) for agent in claim.z)
    return FirstTask(max(claim.tz) + task.duration, is_confirmed)


def _in_order(ledger: Ledger, stop: Stop, me: int, is_trusted: Callable[[int], bool]) -> Stop | None:
    """The stop as `after` allows it. An image that is taken too soon earns nothing, and spoils a later one.

    An agent that `is_trusted` cannot send word, and is taken to keep its claims.
    """
    for rule in stop.task.after or ():
        first = _first_task(ledger, rule, me, is_trusted)
        if first is None:
            return None
        stop = stop._replace(
            earliest=max(stop.earliest, first.ends + rule.min),
            latest=min(stop.latest, first.ends + rule.max),
            awaits_word=stop.awaits_word or not first.is_confirmed,
        )
    return stop


def as_rules_allow(ledger: Ledger, stops: list[Stop], me: int, is_trusted: Callable[[int], bool]) -> list[Stop]:
    """The stops that `group` and `after` leave."""
    if not depends_on_others(stops):
        return stops
    taken = taken_groups(ledger)
    stops = [s for s in stops if s.task.group is None or taken.get(s.task.group, s.visit.task) == s.visit.task]
    return [kept for stop in stops if (kept := _in_order(ledger, stop, me, is_trusted))]


def depends_on_others(stops: Iterable[Stop]) -> bool:
    return any(stop.task.after or stop.task.group for stop in stops)


def taken_groups(ledger: Ledger) -> dict[str, int]:
    """The groups of which a task has been imaged, and that task."""
    taken = {ledger.tasks[key].group: key for key in ledger.images if key in ledger.tasks}
    taken |= {ledger.name_of(closed)[1]: key for key, closed in ledger.closed.items() if closed.outcome != "cancelled"}
    return {group: key for group, key in taken.items() if group is not None}
