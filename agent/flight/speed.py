"""The speed to plan with, for a vehicle that may be slower than its scenario says."""

SLOWEST = 0.05  # of the promised speed: a stalled vehicle is still expected some day
CAUTION = 0.97  # a vehicle that has been slow plans a little slower still


class SpeedEstimator:
    def __init__(self, promised: float, second: float) -> None:
        self._promised, self._second = promised, second
        self._flown = self._flown_for = 0.0

    def update(self, progress: float, duration: float, planned: float) -> float:
        """`planned` itself, unless it is plainly wrong."""
        self._flown += progress
        self._flown_for += duration
        if self._flown_for < self._second / 2:
            return planned
        measured = max(self._flown / self._flown_for, SLOWEST * self._promised)
        speed = self._promised if measured > 0.995 * self._promised else CAUTION * measured
        return speed if measured < 0.995 * planned or speed > 1.1 * planned else planned
