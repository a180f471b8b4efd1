"""Mission time, kept on a machine's own monotonic clock, so that wall clocks need not agree."""

import math

LARGEST_JUMP = 7 * 24 * 3600.0  # seconds
LONGEST_MISSION = 1e12


class MissionClock:
    """Whoever is ahead is right: a reading can only be late, by the time that it took to arrive."""

    def __init__(self, scale: float) -> None:
        self.scale = scale
        self._zero = math.inf

    @property
    def is_running(self) -> bool:
        return self._zero < math.inf

    def read(self, now: float) -> float | None:
        return (now - self._zero) * self.scale if self._zero < math.inf else None

    def when(self, time: float) -> float:
        """The monotonic time at which the clock has just passed `time`."""
        return self._zero + time / self.scale + 1e-6 if self._zero < math.inf else math.inf

    def is_plausible(self, time: float, now: float) -> bool:
        return self.when(time) - now < LARGEST_JUMP if self.is_running else abs(time) / self.scale < LONGEST_MISSION

    def catch_up(self, time: float | None, now: float) -> None:
        if time is not None:
            self._zero = min(self._zero, now - time / self.scale)

    def skip(self, seconds: float) -> None:
        """For the simulator, which jumps over quiet time."""
        self._zero -= seconds
