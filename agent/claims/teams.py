"""Between a claim, as it is on the wire, and the visits that it stands for."""

import math
from collections.abc import Iterable, Mapping

from covey.planning.model import Task
from covey.planning.plan import Team, Visit, visit_score
from covey.planning.validity import fits
from covey.protocol.records import Claim


def sensors_in(task: Task, slots: int) -> tuple[str, ...]:
    return tuple(dict.fromkeys(sensor for slot, sensor in enumerate(task.sensors) if slots >> slot & 1))


def slots_of(task: Task, sensors: Iterable[str]) -> int:
    return sum({1 << task.sensors.index(sensor) for sensor in sensors})


def fits_task(task: Task, claim: Claim) -> bool:
    """Each member has a part, and no sensor is served twice. Only a faulty agent writes a claim that does not."""
    parts = [sensors_in(task, slots) for slots in claim.sensors]
    return all(parts) and fits(tuple(sensor for part in parts for sensor in part), task.sensors)


def team_of(task: Task, claim: Claim) -> Team:
    parts = [sensors_in(task, slots) for slots in claim.sensors]
    images = min(max(sum(map(len, parts)), 1), len(task.sensors))
    return {
        agent: Visit(
            claim.key,
            parts[place],
            claim.tz[place],
            claim.positions[place] if claim.positions else None,
            tuple(sorted(mate for mate in claim.z if mate != agent)),
            images,
            agent in claim.turnarounds,
        )
        for place, agent in enumerate(claim.z)
    }


def order_in_route(claim: Claim, agent: int) -> tuple[float, int, int]:
    place = claim.z.index(agent)
    return claim.tz[place], claim.ties[place] if claim.ties else 0, claim.key


def claim_for(key: int, task: Task, team: Team, ties: Mapping[int, int], s: int, author: int) -> Claim:
    z = tuple(sorted(team))
    visits = [team[agent] for agent in z]
    return Claim(
        key,
        s,
        author,
        z,
        tz=tuple(visit.start for visit in visits),
        sensors=tuple(slots_of(task, visit.sensors) for visit in visits),
        y=float(f"{math.fsum(visit_score(task, visit) for visit in visits):.3g}"),
        positions=tuple(visit.position for visit in visits) if any(visit.position for visit in visits) else (),
        turnarounds=tuple(agent for agent in z if team[agent].turnaround),
        ties=tuple(ties.get(agent, 0) for agent in z) if any(ties.values()) else (),
    )


def is_same_work(one: Claim, other: Claim) -> bool:
    return one._replace(s=other.s, author=other.author, y=other.y) == other
