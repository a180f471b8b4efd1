"""Among satellites, orbits say when each can next be heard. So an absence is expected, and a plan can reach past it."""

import math
from collections.abc import Collection
from typing import TYPE_CHECKING

from covey.agent import timers
from covey.agent.claims.absences import Absences
from covey.agent.claims.ledger import Ledger
from covey.protocol.config import FleetConfig

if TYPE_CHECKING:
    from covey.planning.orbits.contacts import Contacts

PERIOD = 1800.0  # in mission time: a satellite's visits within one become overdue together, and cost one turn


class CrosslinkAbsences(Absences):
    def __init__(self, config: FleetConfig, me: int, ledger: Ledger, contacts: "Contacts") -> None:
        super().__init__(config, me, ledger)
        self._me, self._contacts, self._range = me, contacts, config.network.range or math.inf
        self._check_at = 0.0
        self._heard_at: dict[tuple[int, float], float] = {}  # by agent, and the end of a period

    def _flying(self) -> list[int]:
        return [*range(self._config.listed), *self._ledger.newcomers]

    def update(self, reach: frozenset[int], time: float) -> None:
        """One that fails while it is out of range is found out when it misses a contact."""
        if reach is self._reach and time < self._check_at:
            return
        self._check_at = time + timers.MISSED_CONTACT * self._second / 2
        super().update(reach, time)
        for agent in self._flying():
            is_explained = agent in self._out_of_range or agent not in self._since
            if agent not in reach and is_explained and any(self._should_hear(other, agent, time) for other in reach):
                self._since[agent], self.losses = time, self.losses + 1
                self._out_of_range.discard(agent)

    def _should_hear(self, listener: int, agent: int, time: float) -> bool:
        linked_for = self._contacts.linked_for(listener, agent, time, self._range)
        return linked_for is not None and linked_for > timers.MISSED_CONTACT * self._second

    def is_linked(self, one: int, other: int, time: float) -> bool:
        return self._contacts.linked_for(one, other, time, self._range) is not None

    def _word_arrives(self, source: int, time: float, among: Collection[int]) -> dict[int, float]:
        return self._contacts.word_arrives(source, time, self._range, among, timers.CONTACT_HOP * self._second)

    def distant(self, near: Collection[int], time: float) -> dict[int, float]:
        """When our word can reach each of the others, from contact to contact."""
        living = [agent for agent in self._flying() if self.presumed_dead_at(agent) == math.inf]
        arrivals = self._word_arrives(self._me, time, living)
        return {agent: at for agent, at in arrivals.items() if agent not in near and at < math.inf}

    def overdue_at(self, agent: int, visit_ends: float, route_ends: float) -> float:
        """Not before word of the visit could have come."""
        if (visit := (agent, PERIOD * math.ceil(visit_ends / PERIOD))) not in self._heard_at:
            self._heard_at[visit] = self._word_arrives(*visit, self._flying())[self._me]
        return min(self.presumed_dead_at(agent), self._heard_at[visit] + timers.OVERDUE_CLAIM * self._second)
