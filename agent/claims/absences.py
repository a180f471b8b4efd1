"""Silence is not death: for how long an agent that is out of reach keeps its claims."""

import math
from collections.abc import Collection

from covey.agent import timers
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.news_rate import NewsRate
from covey.planning.travel import Point, distance, toward
from covey.protocol.config import FleetConfig
from covey.protocol.link_faults import depends_on_distance

SURELY_HEARD = 0.7  # of the radio's range: nearer than this, distance does not explain a silence
MOST_DEATHS = 0.25  # of the fleet at once; more that vanish together are taken for a partition


class Absences:
    """Times are in mission time."""

    def __init__(self, config: FleetConfig, me: int, ledger: Ledger) -> None:
        self._config, self._ledger, self._second = config, ledger, config.settings.time_scale
        self.losses = 0  # a count of the absences that distance does not explain
        self.news = NewsRate(ledger)  # being out of touch costs more while new tasks keep coming
        self._reach = frozenset([me])
        self._since: dict[int, float] = {}  # of those that are absent now
        self._out_of_range: set[int] = set()
        self._longest: dict[int, float] = {}  # of those that have come back

    def update(self, reach: frozenset[int], time: float) -> None:
        self.news.update(time)
        if reach is self._reach:
            return
        for agent in reach - self._reach:
            if agent in self._since and agent not in self._out_of_range:
                self._longest[agent] = max(self._longest.get(agent, 0.0), time - self._since[agent])
            self._since.pop(agent, None)
            self._out_of_range.discard(agent)
        for agent in self._reach - reach:
            self._since[agent] = time
            if not any(self._should_hear(other, agent, time) for other in reach):
                self._out_of_range.add(agent)
            self.losses += agent not in self._out_of_range
        self._reach = reach

    def is_trusted(self, agent: int) -> bool:
        """It is out of reach, and probably at work."""
        return agent not in self._reach and self.presumed_dead_at(agent) == math.inf

    @property
    def are_some_out_of_range(self) -> bool:
        return bool(self._out_of_range) and depends_on_distance(self._config.network) and not self._config.contacts

    @property
    def out_of_range_since(self) -> dict[int, float]:
        return {agent: self._since[agent] for agent in self._out_of_range}

    def has_been_absent(self, agent: int) -> bool:
        return agent in self._longest

    def _should_hear(self, listener: int, agent: int, time: float) -> bool:
        config, network = self._config, self._config.network
        if max(listener, agent) < len(config.agents) and agent not in config.neighbours[listener]:
            return False
        limit = min(network.range or math.inf, network.fade or math.inf)
        if limit == math.inf:
            return True
        return distance(self.position(listener, time), self.position(agent, time)) < SURELY_HEARD * limit

    def still_in_range(self, me: int, time: float) -> frozenset[int]:
        """Those in reach, less any whose links have just broken by distance, which takes seconds to notice."""
        if self._config.network.range is None or self._config.network.edges is not None:
            return self._reach
        return self.linked_with(me, self._reach, time)

    def linked_with(self, me: int, among: Collection[int], time: float) -> frozenset[int]:
        """By the radio's range, directly or not."""
        left, frontier = set(among) - {me}, [me]
        while frontier and left:
            agent = frontier.pop()
            linked = [other for other in left if self.is_linked(agent, other, time)]
            left.difference_update(linked)
            frontier += linked
        return frozenset(among) - left

    def is_linked(self, one: int, other: int, time: float) -> bool:
        return distance(self.position(one, time), self.position(other, time)) <= (self._config.network.range or 0.0)

    def distant(self, near: Collection[int], time: float) -> dict[int, float]:
        """Those beyond `near` that a change is sure to reach, and when. Of drones, nobody knows that."""
        return {}

    def position(self, number: int, time: float) -> Point:
        agent, motion = self._ledger.agent(number), self._ledger.motions.get(number)
        if agent is None or motion is None:
            return agent.position if agent else (0.0, 0.0)
        state = motion.state
        flown = max(time - state.time, 0.0) * (state.speed or agent.speed)
        return toward(state.position, motion.goal or state.position, flown)

    def presumed_dead_at(self, agent: int) -> float:
        """If it vanished nearly alone, from where it should be heard."""
        if agent not in self._since or agent in self._out_of_range:
            return math.inf
        since, window = self._since[agent], 2 * timers.PRESUMED_DEAD * self._second
        vanished = [other for other, at in self._since.items() if abs(at - since) < window]
        if len(self._unexplained(vanished)) > max(1, MOST_DEATHS * (len(self._reach) + len(vanished))):
            return math.inf
        return since + timers.PRESUMED_DEAD * self._second + timers.RETURN_PATIENCE * self._longest.get(agent, 0.0)

    def _unexplained(self, agents: Collection[int]) -> list[int]:
        return [agent for agent in agents if agent not in self._out_of_range]

    def overdue_at(self, agent: int, visit_ends: float, route_ends: float) -> float:
        """When to stop believing that a silent agent has made, or will make, a visit.

        One that flew out of range is not expected back before its route is over, unless that is very long.
        """
        is_far = depends_on_distance(self._config.network) and (agent in self._out_of_range or agent not in self._since)
        patience = (timers.OVERDUE_OUT_OF_RANGE if is_far else timers.OVERDUE_CLAIM) * self._second
        patience = max(patience, timers.RETURN_PATIENCE * self._longest.get(agent, 0.0))
        expected_at = min(route_ends, visit_ends + 2 * patience) if is_far else visit_ends
        return min(self.presumed_dead_at(agent), max(expected_at, self._since.get(agent, -math.inf)) + patience)
