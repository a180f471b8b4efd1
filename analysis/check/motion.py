"""Whether an agent could have moved as its record says."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise

from covey.analysis.check.timeline import TOLERANCE, Timeline
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.model import Agent
from covey.planning.travel import Point, along, distance

PLACE_TOLERANCE = 1e-4

Fix = tuple[float, float, float]  # t, x, y


def spot_of(visit: VisitRecord, timeline: Timeline) -> Point:
    return visit.position or timeline.tasks[visit.task].position


def position_at(track: Sequence[Fix], time: float) -> Point:
    index = bisect_left(track, time, key=lambda fix: fix[0])
    if index in (0, len(track)):
        return track[min(index, len(track) - 1)][1:]
    before, after = track[index - 1], track[index]
    return along(before[1:], after[1:], (time - before[0]) / (after[0] - before[0]))


def length_of(places: Sequence[Point]) -> float:
    return sum(map(distance, places, places[1:]), 0.0)


def planned_path(agent: Agent, record: AgentRecord, timeline: Timeline) -> list[Point]:
    places = [agent.position, *(spot_of(visit, timeline) for visit in record.visits)]
    return [*places, agent.home] if agent.home and record.visits else places


def flown_path(record: AgentRecord) -> list[Point]:
    return [fix[1:] for fix in record.track or ()]


def timing_faults(agent: Agent, record: AgentRecord, timeline: Timeline) -> Iterator[str]:
    place, free_at = agent.position, 0.0
    for visit in record.visits:
        task, spot = timeline.tasks[visit.task], spot_of(visit, timeline)
        where = f"{agent.id} at {task.id}: starts at {visit.start:g}"
        arrival = free_at + distance(place, spot) / agent.speed
        if visit.start < arrival - TOLERANCE:
            yield f"{where}, but cannot arrive before {arrival:g}"
        if not task.t_start - TOLERANCE <= visit.start <= task.t_end + TOLERANCE:
            yield f"{where}, outside the window {task.t_start:g} to {task.t_end:g}"
        if visit.start < timeline.appeared.get(task.id, 0.0) - TOLERANCE:
            yield f"{where}, before the task was known"
        place, free_at = spot, visit.start + task.duration


def route_faults(agent: Agent, record: AgentRecord, timeline: Timeline) -> Iterator[str]:
    """The rules that hold for plans only."""
    if not record.visits:
        return
    if not record.alive:
        yield f"{agent.id}: has a route although it is dead"
    if agent.horizon is not None and len(record.visits) > agent.horizon:
        yield f"{agent.id}: has {len(record.visits)} tasks, past its horizon of {agent.horizon}"
    if len({visit.task for visit in record.visits}) < len(record.visits):
        yield f"{agent.id}: has the same task twice in its route"
    last = record.visits[-1]
    way_home = distance(spot_of(last, timeline), agent.home) if agent.home else 0.0
    done = last.start + timeline.tasks[last.task].duration + way_home / agent.speed
    if done > agent.return_by + TOLERANCE:
        yield f"{agent.id}: finishes at {done:g}, after its return_by of {agent.return_by:g}"


def track_faults(agent: Agent, record: AgentRecord, timeline: Timeline, finished: bool) -> Iterator[str]:
    """The rules that hold for missions only."""
    track = record.track
    if not track:
        yield f"{agent.id}: has no track"
        return
    if distance(track[0][1:], agent.position) >= TOLERANCE:
        yield f"{agent.id}: its track does not begin at its position"
    yield from _leg_faults(agent, track, timeline)
    for visit in record.visits:
        for time in (visit.start, visit.start + timeline.tasks[visit.task].duration):
            if not distance(position_at(track, time), spot_of(visit, timeline)) < PLACE_TOLERANCE:
                yield f"{agent.id} at {visit.task}: its track is somewhere else at {time:g}"
    away = agent.home and distance(track[-1][1:], agent.home) >= PLACE_TOLERANCE
    if away and finished and agent.id not in timeline.outages and length_of(flown_path(record)) > TOLERANCE:
        yield f"{agent.id}: its track does not end at home"


def _leg_faults(agent: Agent, track: Sequence[Fix], timeline: Timeline) -> Iterator[str]:
    curfew = math.inf if agent.id in timeline.outages else agent.return_by  # a failure excuses a late return
    for before, after in pairwise(track):
        start, end, leg = before[0], after[0], distance(before[1:], after[1:])
        if leg > (end - start) * agent.speed + TOLERANCE:
            yield f"{agent.id}: exceeds its speed between {start:g} and {end:g}"
        if leg >= TOLERANCE and end > timeline.bus_fails(agent.id, start) + TOLERANCE:
            yield f"{agent.id}: moves between {start:g} and {end:g}, with its bus down"
        if leg >= TOLERANCE and end > curfew + TOLERANCE:
            yield f"{agent.id}: still moves at {end:g}, after its return_by of {curfew:g}"
