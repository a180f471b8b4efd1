"""What one link is seen to do: its loss, its delay and how much it carries."""

import math
from dataclasses import dataclass

from covey.agent import timers

LOSS_MEMORY = 100  # messages
LONGEST_RUN = 20  # more missing messages in a row are an outage, and not more loss
GAP_MEMORY = 15  # arrivals
WEAK, RECOVERED = 0.3, 0.1  # gap rates
WORST_LOSS = 0.95
CLEAN = 0.02  # less loss than this is none
SMALL_MESSAGE = 150  # bytes: its round trip times the link, and a larger one's times the bytes too
FIRST_BUDGET, LEAST_BUDGET, MOST_BUDGET = 1_200, 150, 200_000  # bytes of records in one message
SMOOTHING = 0.25


@dataclass(slots=True)
class LinkQuality:
    least_byte_time: float  # from the scenario's bandwidth
    lost: float  # recent messages; it begins as what the scenario says of a few
    arrived: float
    gap_rate: float  # of the arrivals, those that follow a loss: the loss itself, unless that comes in bursts
    is_weak: bool = False
    least_round_trip: float = 0.0
    round_trip: float = 0.0
    _is_timed: bool = False
    _byte_time: float = 0.0
    _proven_budget: float = FIRST_BUDGET

    @property
    def loss(self) -> float:
        return min(self.lost / (self.lost + self.arrived), WORST_LOSS)

    @property
    def byte_time(self) -> float:
        return max(self._byte_time, self.least_byte_time)

    @property
    def budget(self) -> float:
        fitting = timers.MESSAGE_TIME / self.byte_time if self.byte_time else math.inf
        return max(min(self._proven_budget, fitting), LEAST_BUDGET)

    @property
    def tries(self) -> float:
        """How often records are worth repeating unanswered. After that, short probes find when the link is back."""
        return 2 + 4 * self.gap_rate / max(1 - self.gap_rate, 1 - WORST_LOSS)

    def count(self, missed: int) -> None:
        """A message has arrived, after `missed` that did not."""
        self.lost, self.arrived = self.lost + min(missed, LONGEST_RUN), self.arrived + 1
        self.gap_rate += (bool(missed) - self.gap_rate) * min(max(missed, 1), 3) / min(self.arrived + 4, GAP_MEMORY)
        self.is_weak = self.gap_rate > (RECOVERED if self.is_weak else WEAK)
        if self.lost + self.arrived > LOSS_MEMORY:
            self.lost, self.arrived = 0.75 * self.lost, 0.75 * self.arrived

    def time(self, round_trip: float, size: int) -> None:
        """One of our messages, of `size` bytes, was echoed after this long."""
        if not self._is_timed:
            self._is_timed, self.least_round_trip, self.round_trip = True, round_trip, round_trip
        elif size <= SMALL_MESSAGE:
            self.round_trip += SMOOTHING * (round_trip - self.round_trip)
            self.least_round_trip = min(round_trip, self.least_round_trip + 0.02 * (round_trip - self.least_round_trip))
        else:
            smoothed = self._byte_time + SMOOTHING * ((round_trip - self.round_trip) / size - self._byte_time)
            # It has just been this quick. Without the bound, one late echo would slow a wide link for long.
            self._byte_time = min(smoothed, round_trip / size)
        self._proven_budget = min(max(self._proven_budget, 4 * size), MOST_BUDGET)  # slow start

    def retry_after(self, least: float) -> float:
        """Under loss, repeat before the answer could be back; but a queue that builds up slows that down again."""
        queue = max(self.round_trip - self.least_round_trip, 0.0)
        return max(least, 1.25 * self.least_round_trip * (1 - self.loss) ** 2 + 2 * queue)

    def delay(self, retry: float) -> float:
        """How long a change takes to cross, repeats included."""
        repeats = self.loss / (1 - self.loss)
        return self.round_trip / 2 + repeats * self.retry_after(retry) + self.budget * self.byte_time
