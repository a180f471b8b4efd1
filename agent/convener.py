"""When to plan. Any agent may call for a plan; the highest call wins, and every member answers it with its facts."""

import math
from typing import NamedTuple

from covey.agent.consensus.gossip import Gossip
from covey.planning.digest import digest
from covey.protocol.clock import MissionClock
from covey.protocol.config import FleetConfig
from covey.protocol.masks import agents_in, unpack
from covey.protocol.messages import Facts

LONGEST_LOOKAHEAD = 600.0  # seconds
GATHER = 0.1  # seconds for which news is gathered, so that a burst costs one replan


class Call(NamedTuple):
    number: int
    moment: float  # the mission time from which its plan starts


class Convener:
    def __init__(self, config: FleetConfig, me: int, gossip: Gossip, clock: MissionClock, now: float) -> None:
        self.wake_at = math.inf
        self.is_closing = False  # the work is done, so an agent that leaves is no reason to plan again
        self.wanted_since = math.inf  # since when we have had a reason to plan again
        self._config, self._me, self._gossip, self._clock = config, me, gossip, clock
        self._born_at = now
        self._stretch = 1.0
        self._mine: Facts | None = None
        self._seen: tuple[int, int] | None = None
        self._answers: list[Facts] = []
        self._top, self._epoch_id = Call(0, 0.0), 0

    @property
    def lookahead(self) -> float:
        """How many seconds ahead a plan starts."""
        return min((0.3 + 2 * self._gossip.timing.round_trip) * self._stretch, LONGEST_LOOKAHEAD)

    @property
    def answers(self) -> list[Facts]:
        return self._answers

    def answered(self, facts: Facts) -> None:
        self._mine, self.wanted_since = facts, math.inf

    def succeeded(self) -> None:
        self._stretch = max(1.0, 0.75 * self._stretch)

    def epoch_id(self) -> int:
        """Names the members' facts once all have answered our call alike, and is 0 until then."""
        self._survey()
        return self._epoch_id

    def _survey(self) -> None:
        members, table, mine = self._gossip.membership.members, self._gossip.facts, self._mine
        if self._seen == (members, table.digest) or (self.is_closing and self._only_lost(members, table.digest)):
            return
        self._seen = members, table.digest
        rows = [table.rows[agent] for agent in agents_in(members) if agent in table.rows]
        self._answers = [row for row in rows if mine or row.z != self._me]
        self._top = max((Call(row.call, row.moment) for row in self._answers), default=Call(0, 0.0))
        is_whole = mine is not None and unpack(mine.members) == members and len(rows) == members.bit_count()
        is_alike = is_whole and len({(row.call, row.moment, row.members) for row in rows}) == 1
        self._epoch_id = digest([(row.z, row.s) for row in rows]) if is_alike else 0

    def _only_lost(self, members: int, facts_digest: int) -> bool:
        return self._seen is not None and members & ~self._seen[0] == 0 and facts_digest == self._seen[1]

    def next_call(self, now: float, sealed_id: int, is_agreed: bool) -> Call | None:
        """The call that we should answer now, if any. `sealed_id` is the epoch of our call in which we voted."""
        self._survey()
        self.wake_at = math.inf
        membership, mine = self._gossip.membership, self._mine
        if mine is None:
            return self._join(now) if self._is_ready(now) else None
        ours = Call(mine.call, mine.moment)
        members_changed = membership.members != unpack(mine.members) and not (self.is_closing and self._epoch_id)
        if members_changed and not self._is_steady(now):
            return None
        if self._top > ours:
            self._stretch *= 1 if is_agreed or self._is_ahead(ours, now) else 2
            return self._join(now)
        if members_changed:
            self._stretch = 1.0
            is_shared = any(
                row.call == ours.number and unpack(row.members) == membership.members for row in self._answers
            )
            return self._join(now) if is_shared and not sealed_id else self.new_call(now)
        if sealed_id and sealed_id != self._epoch_id:
            return self.new_call(now)
        if is_agreed:
            return self.new_call(now) if self._has_passed(self.wanted_since + GATHER, now) else None
        # Having voted, we may only have missed the word that it was agreed.
        if self._has_passed(self._clock.when(ours.moment) + (self.lookahead / 2 if sealed_id else 0.0), now):
            self._stretch = min(2 * self._stretch, LONGEST_LOOKAHEAD)
            return self.new_call(now)
        return None

    def _has_passed(self, time: float, now: float) -> bool:
        if now < time:
            self.wake_at = min(self.wake_at, time)
        return now >= time

    def _is_steady(self, now: float) -> bool:
        """Members come and go in flurries, and one call should cover each."""
        return self._has_passed(self._gossip.membership.changed_at + 2 * self._gossip.timing.hop, now)

    def _is_ready(self, now: float) -> bool:
        """Whether the wait at the start is over."""
        membership, timing = self._gossip.membership, self._gossip.timing
        is_caught_up = self._gossip.is_caught_up or len(self._config.agents) == 1
        if is_caught_up and membership.members.bit_count() == len(self._config.agents):
            return True
        if self._answers or self._clock.is_running:  # the fleet has begun without somebody, or without us
            return (is_caught_up and self._is_steady(now)) or self._has_passed(self._born_at + timing.link_silence, now)
        return self._has_passed(self._born_at + self._config.grace, now)

    def _is_ahead(self, call: Call, now: float) -> bool:
        return now < self._clock.when(call.moment)

    def _join(self, now: float) -> Call:
        return self._top if self._is_ahead(self._top, now) else self.new_call(now)

    def new_call(self, now: float) -> Call:
        time, moment = self._clock.read(now), 0.0
        if time is not None:
            # Agents that call at about the same time name the same moment, if moments lie on a common grid.
            ahead = self.lookahead * self._clock.scale
            grid = 2.0 ** math.floor(math.log2(ahead / 3))
            moment = max(math.ceil((time + ahead) / grid) * grid, 0.0)
        return Call(self._top.number + 1, moment)
