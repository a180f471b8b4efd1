"""The tracks that the page draws, and the times in which nothing happens on them."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from covey.analysis.check import Findings
from covey.analysis.check.motion import Fix, legs_of
from covey.analysis.result import AgentRecord
from covey.planning.model import Agent

Span = tuple[float, float]

MOST_QUIET_SPANS = 8


def planned_track(agent: Agent, record: AgentRecord, found: Findings) -> list[Fix]:
    """An agent sets out as soon as it can and waits at the task, unless that would use up its endurance."""
    timeline, ground = found.timeline, found.ground
    track = [(timeline.joined.get(agent.id, 0.0), *agent.position)]

    def stay_until(time: float) -> None:
        if time > track[-1][0]:
            track.append((time, *track[-1][1:]))

    for path, visit in legs_of(agent, record, timeline):
        takes_off = agent.endurance < math.inf and len(track) == 1
        if visit and path[0] == agent.home and (visit.turnaround or takes_off):
            stay_until(visit.start - ground.length(path) / agent.speed)
        for origin, target in pairwise(path):
            flight = ground.distance(origin, target) / agent.speed
            track.append((track[-1][0] + (flight if flight < math.inf else 0.0), *target))
        if visit:
            stay_until(timeline.end_of(visit))
    return track


def corners(track: Sequence[Fix]) -> list[Fix]:
    """The track without the fixes at which the velocity stays the same."""
    kept = [track[0]]
    for fix, following in pairwise(track[1:]):
        (t0, x0, y0), (t1, x1, y1), (t2, x2, y2) = kept[-1], fix, following
        part = (t1 - t0) / (t2 - t0) if t2 > t0 else 0.0
        if math.hypot(x0 + (x2 - x0) * part - x1, y0 + (y2 - y0) * part - y1) > 1e-9 * math.hypot(x2 - x0, y2 - y0):
            kept.append(fix)
    return [*kept, track[-1]] if len(track) > 1 else kept


def moves(track: Sequence[Fix]) -> list[Span]:
    return [(before[0], after[0]) for before, after in pairwise(track) if before[1:] != after[1:]]


def quiet_spans(activity: Iterable[Span], end: float) -> list[Span]:
    """The waits that are long beside all of the activity, which the page folds up. A margin is left on each side."""
    gaps, reached = [], 0.0
    for start, stop in sorted([*activity, (end, end)]):
        if start > reached:
            gaps.append((reached, start))
        reached = max(reached, stop)
    busy = end - sum(stop - start for start, stop in gaps)
    longest = sorted(gaps, key=lambda gap: gap[0] - gap[1])[:MOST_QUIET_SPANS]
    margin = busy / 20
    return sorted((start + margin, stop - margin) for start, stop in longest if stop - start > 2 * busy > 0)
