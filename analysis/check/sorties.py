"""The times for which an agent is away from home."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from covey.analysis.check.ground import Ground
from covey.analysis.check.motion import legs_of
from covey.analysis.check.timeline import Timeline
from covey.analysis.check.tolerance import DEFAULT_POSITION, Margins
from covey.analysis.result import AgentRecord
from covey.planning.model import Agent


class Sortie(NamedTuple):
    start: float
    end: float


def sorties_of(agent: Agent, record: AgentRecord, timeline: Timeline, ground: Ground) -> list[Sortie]:
    return list(_flown_sorties(agent, record) if record.track else planned_sorties(agent, record, timeline, ground))


def planned_sorties(agent: Agent, record: AgentRecord, timeline: Timeline, ground: Ground) -> Iterator[Sortie]:
    """An agent that is at home leaves as late as it can."""
    start, free_at = None if agent.position == agent.home else 0.0, 0.0
    for path, visit in legs_of(agent, record, timeline):
        flight = ground.length(path) / agent.speed
        if visit:
            start = visit.start - flight if start is None else start
            free_at = timeline.end_of(visit)
        elif start is not None:
            yield Sortie(start, free_at + flight)
            start = None
    if record.visits and start is not None:
        yield Sortie(start, free_at)


def _flown_sorties(agent: Agent, record: AgentRecord) -> Iterator[Sortie]:
    near, start, track = DEFAULT_POSITION if record.own_vehicle else Margins().position, None, record.track or ()
    for before, after in pairwise(track):
        rests = agent.home and max(math.dist(fix[1:], agent.home) for fix in (before, after)) < near
        if not rests and start is None:
            start = before[0]
        elif rests and start is not None and after[0] > before[0]:
            yield Sortie(start, before[0])
            start = None
    if start is not None:
        yield Sortie(start, track[-1][0])
