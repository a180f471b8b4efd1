"""Put a mock copter on a link that loses messages."""

import math
import random
import time
from collections.abc import Callable

from covey.agent.vehicles.mavlink.links import Link
from covey.agent.vehicles.mavlink.wire import Codec, Message, mav
from covey.agent.vehicles.mock.copter import MockCopter

LONGEST_STEP = 0.1  # seconds of the copter's time
POLL = 0.02  # seconds of real time


class MockRadio:
    def __init__(self, copter: MockCopter, loss: float = 0.0, seed: int = 0, take_over_after: float = math.inf) -> None:
        """A pilot takes the copter over once it has been in the air for `take_over_after` seconds."""
        self.copter, self.loss, self._take_over_after = copter, loss, take_over_after
        self._codec, self._rng = Codec(copter.system, mav.MAV_COMP_ID_AUTOPILOT1), random.Random(seed)

    def exchange(self, heard: bytes, until: float) -> list[bytes]:
        """Fly up to the copter's time `until`, obey what was heard, and give the frames that it sends."""
        copter = self.copter
        while (left := until - copter.time) > 1e-9:
            copter.step(min(left, LONGEST_STEP))
        if copter.time_in_air >= self._take_over_after:
            self._take_over_after = math.inf
            copter.take_over()
        answers = filter(None, map(copter.answer, self._lossy(self._codec.decode(heard))))
        return [self._codec.encode(message) for message in self._lossy([*answers, *copter.telemetry()])]

    def serve(self, link: Link, time_scale: float, is_stopped: Callable[[], bool]) -> None:
        began = time.monotonic() - self.copter.time / time_scale
        while not is_stopped():
            heard = link.read(POLL)
            for frame in self.exchange(heard, (time.monotonic() - began) * time_scale):
                link.write(frame)

    def _lossy(self, messages: list[Message]) -> list[Message]:
        return [message for message in messages if self._rng.random() >= self.loss]
