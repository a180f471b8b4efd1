"""Notice a second live process under our id, from the echoes that neighbours send it."""

import math

from covey.agent import timers
from covey.protocol.messages import Ack

FEWEST_ECHOES = 3


class TwinDetector:
    def __init__(self, boot: int) -> None:
        self.came_second: bool | None = None  # the first echo under our id was for another process
        self._boot = boot
        self._other, self._serial, self._echoes = boot, 0, 0
        self._since = self._last_at = -math.inf

    def note(self, ack: Ack, now: float) -> None:
        """Echoes of a process that has died name one message for ever. A living one's go on rising."""
        if self.came_second is None:
            self.came_second = ack.boot != self._boot
        if ack.boot == self._boot:
            return
        spoke_at = now - ack.held / 1000
        if ack.boot != self._other or spoke_at > self._last_at + timers.TWIN_MEMORY:
            self._other, self._serial, self._echoes = ack.boot, ack.serial, 0
            self._since = self._last_at = spoke_at
        elif ack.serial > self._serial:
            self._serial, self._echoes, self._last_at = ack.serial, self._echoes + 1, spoke_at

    def is_suspected(self, now: float) -> bool:
        return self._echoes >= FEWEST_ECHOES and now < self._last_at + timers.TWIN_FRESH

    def is_proven(self, round_trip: float) -> bool:
        """The last messages of a process that has died are still echoed for a `round_trip`.

        Two that start together may both think that they came second, so one of them waits longer.
        """
        wait = timers.TWIN_PROOF * (2 if self.came_second and self._boot < self._other else 1)
        return self._last_at > self._since + round_trip + wait
