"""Whether an agent could make its visits at their times."""

import math
from collections.abc import Iterator

from covey.analysis.check.ground import Ground
from covey.analysis.check.motion import legs_of, planned_path, spot_of
from covey.analysis.check.sorties import planned_sorties
from covey.analysis.check.timeline import Timeline
from covey.analysis.check.tolerance import TOLERANCE, Margins, rounding
from covey.analysis.result import AgentRecord, VisitRecord
from covey.planning.model import Agent


def window_faults(agent: Agent, record: AgentRecord, timeline: Timeline, margin: float) -> Iterator[str]:
    for visit in record.visits:
        task, start = timeline.tasks[visit.task], visit.start
        if not task.t_start - margin <= start <= task.t_end + margin:
            yield f"{_starts(agent, visit)}, outside the window {task.t_start:.10g} to {task.t_end:.10g}"
        if task.windows and not any(opens - margin <= start <= closes + margin for opens, closes in task.windows):
            yield f"{_starts(agent, visit)}, in none of the task's windows"
        if start < timeline.appeared.get(task.id, 0.0) - TOLERANCE:
            yield f"{_starts(agent, visit)}, before the task was known"


def bundle_faults(agent: Agent, record: AgentRecord) -> Iterator[str]:
    """The limits on one plan, which do not hold for a whole mission."""
    if record.visits and not record.alive:
        yield f"{agent.id}: has a route although it is dead"
    if agent.horizon is not None and len(record.visits) > agent.horizon:
        yield f"{agent.id}: has {len(record.visits)} tasks, past its horizon of {agent.horizon}"
    if len({visit.task for visit in record.visits}) < len(record.visits):
        yield f"{agent.id}: has the same task twice in its route"


def flown_route_faults(
    agent: Agent, record: AgentRecord, timeline: Timeline, ground: Ground, margins: Margins
) -> Iterator[str]:
    """Visits that are too close in time even for a straight line. The track is checked apart."""
    place, free_at = agent.position, timeline.joined.get(agent.id, 0.0)
    for visit in record.visits:
        spot = spot_of(visit, timeline)
        leg = max(ground.distance(place, spot) - margins.distance, 0.0)
        yield from _arrival_faults(agent, visit, free_at + leg / (agent.speed * margins.speed))
        place, free_at = spot, timeline.end_of(visit)


def planned_route_faults(agent: Agent, record: AgentRecord, timeline: Timeline, ground: Ground) -> Iterator[str]:
    free_at = 0.0
    for path, visit in legs_of(agent, record, timeline):
        free_at += ground.length(path) / agent.speed
        if visit is None:
            continue
        if visit.turnaround and (agent.turnaround is None or not agent.home):
            yield f"{agent.id} at {visit.task}: renews its endurance first, which needs a home and a turnaround"
        yield from _arrival_faults(agent, visit, free_at + ((agent.turnaround or 0.0) if visit.turnaround else 0.0))
        free_at = timeline.end_of(visit)
    if free_at > agent.return_by + TOLERANCE:
        yield f"{agent.id}: finishes at {free_at:.10g}, after its return_by of {agent.return_by:.10g}"
    for start, end in planned_sorties(agent, record, timeline, ground) if agent.endurance < math.inf else ():
        if end - start > agent.endurance + TOLERANCE:
            yield f"{agent.id}: is out from {start:.10g} to {end:.10g}, past its endurance of {agent.endurance:g}"
    path = tuple(planned_path(agent, record, timeline))
    for piece, zone in ground.entries(path, Margins().zone):
        yield f"{agent.id}: enters {zone} on its way to ({path[piece + 1][0]:g}, {path[piece + 1][1]:g})"


def _arrival_faults(agent: Agent, visit: VisitRecord, arrival: float) -> Iterator[str]:
    if math.isinf(arrival):
        yield f"{_starts(agent, visit)}, but cannot arrive: there is no way there"
    elif visit.start < arrival - TOLERANCE - rounding(arrival):
        yield f"{_starts(agent, visit)}, but cannot arrive before {arrival:.10g}"


def _starts(agent: Agent, visit: VisitRecord) -> str:
    return f"{agent.id} at {visit.task}: starts at {visit.start:.10g}"
