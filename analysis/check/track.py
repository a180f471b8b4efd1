"""Whether an agent could have flown its track, and whether the track keeps the rules."""

import math
from collections.abc import Iterator
from itertools import pairwise

from covey.analysis.check.ground import Ground
from covey.analysis.check.motion import Fix, flown_path, position_at, spot_of
from covey.analysis.check.timeline import Timeline
from covey.analysis.check.tolerance import TOLERANCE, Margins, rounding
from covey.analysis.result import AgentRecord
from covey.planning.model import Agent
from covey.planning.travel import Point


class TrackCheck:
    def __init__(self, agent: Agent, record: AgentRecord, timeline: Timeline, margins: Margins) -> None:
        self.agent, self.record, self.timeline, self.margins = agent, record, timeline, margins
        self.track = record.track or ()
        # A failure excuses a late return, or none.
        self.excused = agent.id in timeline.outages or record.stuck is not None

    def faults(self, ground: Ground, finished: bool) -> Iterator[str]:
        if not self.track:
            yield f"{self.agent.id}: has no track"
            return
        yield from self._place_faults(finished)
        yield from self._speed_faults()
        yield from self._time_faults()
        if not self.excused and self.agent.endurance < math.inf:
            yield from self._endurance_faults()
        for piece, zone in ground.entries(flown_path(self.record), self.margins.zone):
            yield f"{self.agent.id}: is inside {zone} {_between(self.track[piece], self.track[piece + 1])}"

    def _place_faults(self, finished: bool) -> Iterator[str]:
        agent, track = self.agent, self.track
        if not self._is_at(track[0], agent.position):
            yield f"{agent.id}: its track does not begin at its position"
        for visit in self.record.visits:
            for time in (visit.start, self.timeline.end_of(visit)):
                if not self._is_at((time, *position_at(track, time)), spot_of(visit, self.timeline)):
                    yield f"{agent.id} at {visit.task}: its track is somewhere else at {time:.10g}"
        away = finished and agent.home and not self.excused and not self._is_at(track[-1], agent.home)
        if away and not all(self._is_at(fix, track[0][1:]) for fix in track):
            yield f"{agent.id}: its track does not end at home"

    def _speed_faults(self) -> Iterator[str]:
        """Fixes jitter, so what counts is how far it has got ahead of a vehicle at full speed."""
        speed, ahead = self.agent.speed * self.margins.speed, 0.0
        for before, after in pairwise(self.track):
            ahead = max(ahead + _length(before, after) - (after[0] - before[0] + rounding(after[0])) * speed, 0.0)
            if ahead > self.margins.distance + TOLERANCE and not self._flies_unattended(before, after):
                yield f"{self.agent.id}: exceeds its speed {_between(before, after)}"
            if ahead > self.margins.distance:
                ahead = 0.0

    def _time_faults(self) -> Iterator[str]:
        agent, joined = self.agent, self.timeline.joined.get(self.agent.id, 0.0)
        deadline = math.inf if self.excused else agent.return_by + self.margins.time
        for before, after in pairwise(self.track):
            if before[0] < joined - TOLERANCE and self._moves(before, after, agent.position):
                yield f"{agent.id}: moves at {before[0]:.10g}, before it joined at {joined:.10g}"
            if not self.record.own_vehicle and self._is_down(before, after) and _length(before, after) >= TOLERANCE:
                yield f"{agent.id}: moves {_between(before, after)}, with its bus down"
            if after[0] > deadline and self._moves(before, after, self.track[-1][1:]):
                yield f"{agent.id}: still moves at {after[0]:.10g}, after its return_by of {agent.return_by:.10g}"

    def _endurance_faults(self) -> Iterator[str]:
        agent, used, rested = self.agent, 0.0, 0.0
        renewal = math.inf if agent.turnaround is None else agent.turnaround - self.margins.time
        for before, after in pairwise(self.track):
            if agent.home and self._is_at(before, agent.home) and not self._moves(before, after, agent.home):
                rested += after[0] - before[0]
                continue
            if rested > 0 and rested >= renewal:
                used = 0.0
            used, rested = used + after[0] - before[0], 0.0
            if used > agent.endurance + self.margins.time and self._moves(before, after, self.track[-1][1:]):
                yield f"{agent.id}: has been out for {used:g} at {after[0]:.10g}, past its endurance"

    def _is_at(self, fix: Fix, place: Point) -> bool:
        return math.dist(fix[1:], place) < self.margins.position

    def _moves(self, before: Fix, after: Fix, rest: Point) -> bool:
        """A real vehicle's fixes wander even while it stands at `rest`."""
        if self.record.own_vehicle and self._is_at(before, rest) and self._is_at(after, rest):
            return False
        return _length(before, after) >= TOLERANCE

    def _is_down(self, before: Fix, after: Fix) -> bool:
        return after[0] > self.timeline.bus_fails(self.agent.id, before[0]) + TOLERANCE

    def _flies_unattended(self, before: Fix, after: Fix) -> bool:
        """A real vehicle goes on without its agent, and reappears wherever it has got to."""
        return bool(self.record.own_vehicle) and self._is_down(before, after)


def _length(before: Fix, after: Fix) -> float:
    return math.hypot(after[1] - before[1], after[2] - before[2])


def _between(before: Fix, after: Fix) -> str:
    return f"between {before[0]:.10g} and {after[0]:.10g}"
