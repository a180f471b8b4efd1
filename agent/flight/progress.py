"""How a real vehicle is getting on: its speed once under way, its hold-ups, and whether it is stuck.

Times are in mission time, since they are the vehicle's. `second` keeps them above the gap between two reports.
"""

import math
from collections import deque
from functools import reduce
from typing import NamedTuple

WINDOW = 2.5  # over which one speed is measured
MEMORY = 90.0  # of flight, over which those speeds are averaged
STEADY = 0.1  # the most by which the speeds of two windows differ, once it no longer gathers or loses speed
HELD_UP = 1 / 3  # of its promised speed: any slower is a delay and not a speed, unless it lasts
STUCK_AFTER = 25.0  # without progress; longer than most climbs, for vehicles that do not report their height
SLOWEST = 0.05  # of its promised speed: any slower is no progress
CAUTION = 0.97  # a vehicle that has been slow plans a little slower still
LEAST_CHANGE = 0.05  # of the speed that the fleet plans with
BRAKING = 3.0  # what stopping at the end of a leg costs
REVIEW = 1.0  # between checks that it can still make its stops
MEETING_MARGIN = STUCK_AFTER  # of a task's t_corr, that is kept for being late
MUCH_LATER = 10.0  # than claimed: the fleet is told even if nobody waits
MUCH_EARLIER = 3.0  # than it said: a meeting may be brought forward
LEAST_LEEWAY = 1.5  # in an arrival that is published, so that not every slip needs a new plan
GIVE_UP_AFTER = 120.0  # for which a mission stays open for a vehicle that is stuck or out of touch
LEAST_CLIMB = 2.0  # in the units of `Telemetry.height`


class Stretch(NamedTuple):
    length: float = 0.0
    time: float = 0.0

    @property
    def speed(self) -> float:
        return self.length / self.time if self.time else 0.0

    def joined(self, other: "Stretch") -> "Stretch":
        return Stretch(self.length + other.length, self.time + other.time)


class SpeedEstimator:
    def __init__(self, promised: float, second: float) -> None:
        self._promised, self._window = promised, max(WINDOW, second / 2)
        self._history: deque[Stretch] = deque()
        self._open = self._last = self._unsteady = Stretch()
        self._cruise: float | None = None  # on this leg
        self._mean_speed, self._leg_time, self._held_for = promised, 0.0, 0.0

    @property
    def is_held_up(self) -> bool:
        return self._held_for > 0

    def note(self, progress: float, duration: float) -> None:
        self._open, self._leg_time = self._open.joined(Stretch(progress, duration)), self._leg_time + duration
        if self._open.time < self._window:
            return
        window, before, self._last, self._open = self._open, self._last, self._open, Stretch()
        speed = window.speed
        is_steady = speed > SLOWEST * self._promised and abs(speed - before.speed) <= STEADY * speed
        is_slow = speed < HELD_UP * min(self._cruise or math.inf, self._mean_speed)
        if is_slow and not (is_steady and self._held_for >= STUCK_AFTER):
            self._held_for += window.time
        elif self._held_for > 2 * self._window and not is_steady:  # stopping and starting again are part of the hold-up
            self._unsteady, self._held_for = Stretch(), 0.0
        elif is_steady:
            self._cruise, self._held_for = speed, 0.0
            self._remember(window)
        else:
            self._unsteady, self._held_for = self._unsteady.joined(window), 0.0

    def end_leg(self, has_arrived: bool) -> None:
        """Gathering speed and braking count only now, beside the whole leg that they belong to."""
        if has_arrived and self._history:
            lost, share = self._unsteady.joined(self._open), MEMORY / max(self._leg_time, MEMORY)
            self._remember(Stretch(share * lost.length, share * lost.time))
        self._open = self._last = self._unsteady = Stretch()
        self._cruise, self._leg_time, self._held_for = None, 0.0, 0.0 if has_arrived else self._held_for

    def _remember(self, stretch: Stretch) -> None:
        self._history.append(stretch)
        while sum(older.time for older in self._history) - self._history[0].time >= MEMORY:
            self._history.popleft()
        speed = reduce(Stretch.joined, self._history).speed
        self._mean_speed = min(max(speed, SLOWEST * self._promised), self._promised)

    def speed_to_plan_with(self, planned: float) -> float:
        """`planned` itself, unless it is plainly wrong."""
        mean = self._mean_speed
        speed = self._promised if mean > 0.99 * self._promised else CAUTION * mean
        return speed if abs(speed - planned) > LEAST_CHANGE * planned else planned

    def time_for(self, length: float) -> float:
        """The rest of this leg. A hold-up is expected to last half as long again."""
        cruising = length / min(self._cruise or self._mean_speed, self._promised)
        with_braking = cruising + BRAKING if cruising > BRAKING else 2 * math.sqrt(cruising * BRAKING)
        return with_braking + min(self._held_for, STUCK_AFTER) / 2


class StallDetector:
    """Progress is coming nearer to the target than ever before, so jitter and circling are none."""

    def __init__(self, promised: float, second: float) -> None:
        self.patience = max(STUCK_AFTER, 3 * second)
        self.since = math.inf  # its last progress, while it has somewhere to go
        self.least_progress = SLOWEST * promised * STUCK_AFTER
        self._nearest, self._height = math.inf, 0.0

    def set_off(self, gap: float, time: float) -> None:
        """A new target does not forgive the time for which it has stood."""
        self._nearest, self.since = gap, min(self.since, time)

    def note(self, gap: float, height: float, time: float) -> None:
        if gap < self._nearest - self.least_progress or abs(height - self._height) > LEAST_CLIMB:
            self._nearest, self._height, self.since = min(gap, self._nearest), height, time

    def rest(self) -> None:
        self.since = math.inf
