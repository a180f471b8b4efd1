"""Where an agent goes, as its record says."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from covey.analysis.check.timeline import Timeline
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.model import Agent
from covey.planning.travel import Point, along

Fix = tuple[float, float, float]  # t, x, y


class Leg(NamedTuple):
    path: tuple[Point, ...]  # both ends, and the turning points between them
    visit: VisitRecord | None  # the one that it leads to; none on a way home


def spot_of(visit: VisitRecord, timeline: Timeline) -> Point:
    return visit.position or timeline.tasks[visit.task].position


def position_at(track: Sequence[Fix], time: float) -> Point:
    index = bisect_left(track, time, key=lambda fix: fix[0])
    if index in (0, len(track)):
        return track[min(index, len(track) - 1)][1:]
    before, after = track[index - 1], track[index]
    return along(before[1:], after[1:], (time - before[0]) / (after[0] - before[0]))


def legs_of(agent: Agent, record: AgentRecord, timeline: Timeline) -> Iterator[Leg]:
    place = agent.position
    for visit in record.visits:
        if visit.turnaround and agent.home:
            yield Leg((place, *(visit.via_home or ()), agent.home), None)
            place = agent.home
        spot = spot_of(visit, timeline)
        yield Leg((place, *(visit.via or ()), spot), visit)
        place = spot
    if agent.home and record.visits:
        yield Leg((place, *(record.via_home or ()), agent.home), None)


def planned_path(agent: Agent, record: AgentRecord, timeline: Timeline) -> list[Point]:
    return [agent.position, *(point for leg in legs_of(agent, record, timeline) for point in leg.path[1:])]


def flown_path(record: AgentRecord) -> list[Point]:
    return [fix[1:] for fix in record.track or ()]
