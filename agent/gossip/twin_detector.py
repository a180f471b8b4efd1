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
        if ack.boot != self._other or now > self._last_at + timers.TWIN_MEMORY:
            self._other, self._serial, self._echoes, self._since = ack.boot, ack.serial, 0, now
            self._last_at = now
        elif ack.serial > self._serial:
            self._serial, self._echoes, self._last_at = ack.serial, self._echoes + 1, now

    def has_twin(self, now: float) -> bool:
        is_proven = self._echoes >= FEWEST_ECHOES and self._last_at > self._since + timers.TWIN_PROOF
        return is_proven and now < self._last_at + timers.TWIN_MEMORY
