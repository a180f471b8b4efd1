"""The protocol's intervals, in seconds. They follow from the graph and the measured loss; none affects safety."""

import math

from covey.protocol.config import FleetConfig

FALSE_ALARM = 1e-3  # the accepted chance that loss alone makes an agent look dead
HEAVY_LOSS = 0.7
WORST_LOSS = 0.95


class Timing:
    def __init__(self, config: FleetConfig) -> None:
        size, degree = len(config.agents), max(map(len, config.neighbours))
        self.diameter = config.diameter
        # Every neighbour reads every message, so the denser the graph, the less often each agent may speak.
        self.pace = max(0.01, degree / 400, degree**2 / 20_000)  # the least gap between two messages
        self.bid_gap = size / 1000  # every row crosses the whole fleet, so a larger one writes them less often
        self.busy_beacon = max(8 * self.pace, degree**2 / 1000, size / 200)  # a beacon's size grows with the fleet
        self.idle_beacon = max(0.5, min(degree / 6, math.sqrt(degree)), size / 100, self.busy_beacon)
        self.loss = 0.0
        self.stall = 0.0  # TCP turns lost packets into pauses, as a busy CPU does: the longest recent one
        self._latency = config.network.delay + config.network.jitter

    def measure(self, loss: float) -> None:
        self.loss = min(loss, WORST_LOSS)

    @property
    def tries(self) -> int:
        """In how many beacons to answer a neighbour that is out of step. Under heavy loss, one would seldom arrive."""
        return round(1 / (1 - self.loss)) if self.loss > HEAVY_LOSS else 1

    @property
    def hop(self) -> float:
        """How long news takes to cross one link, with its repair if it is lost."""
        return 2 * self.pace + self._latency + self.busy_beacon * self.loss / (1 - self.loss) ** 2

    @property
    def round_trip(self) -> float:
        """How long an answer from anywhere in the fleet takes."""
        return (2 * self.diameter + 2) * self.hop + max(self.bid_gap - self.pace, 0.0)

    @property
    def link_silence(self) -> float:
        """How long a working link may carry nothing."""
        lost_in_a_row = math.log(FALSE_ALARM) / math.log(self.loss) if self.loss > FALSE_ALARM else 1.0
        return self.idle_beacon * (3 + lost_in_a_row) + self._latency + 2 * self.stall

    @property
    def member_silence(self) -> float:
        """How long a living agent's heartbeat may stand still."""
        return self.link_silence + (self.diameter - 1) * (self.idle_beacon / (1 - self.loss) + self._latency)
