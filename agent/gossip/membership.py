"""Tell the fleet whom we hear, and work out from everybody's reports who is in reach."""

import math
from collections.abc import Mapping

from covey.agent import timers
from covey.agent.gossip.gossiper import Gossiper
from covey.agent.gossip.own_records import OwnRecords
from covey.agent.gossip.reach import delays_from, reach_of, strong_links
from covey.planning.digest import digest
from covey.protocol.keyset import from_runs, to_runs
from covey.protocol.records import Links

DELAY_STEP = 1.5  # a delay is reported again once it has changed by this factor


class Membership:
    def __init__(self, me: int, links: Mapping[int, Links], gossiper: Gossiper, own: OwnRecords, now: float) -> None:
        self.reach = frozenset([me])
        self.runs = to_runs(self.reach)
        self.digest = digest(self.runs)
        self.is_stale = False  # somebody's links have changed since `reach` was worked out
        self.is_closing = False  # the work is done, so an agent that leaves is no reason to plan again
        self._me, self._links, self._gossiper, self._own = me, links, gossiper, own
        self._reported = Links(me, 0)
        self._has_kept_leavers = False
        self._born_at = self._reported_at = self._delay_checked_at = now

    def report(self, now: float) -> float:
        """Returns when to call again."""
        detector, reported = self._gossiper.detector, self._reported
        if not detector.changed and now < self._delay_checked_at + timers.BEACON:
            return math.inf
        is_first_and_whole = detector.has_heard_all and not reported.hears
        if now < self._reported_at + timers.LINKS_GAP and not is_first_and_whole:
            return self._reported_at + timers.LINKS_GAP
        pending = self.catching_up(now)
        heard = [agent for agent in detector.heard if agent not in pending]
        detector.changed, self._delay_checked_at = bool(pending), now
        hears, delay = to_runs(heard), self._gossiper.usual_delay
        slower, quicker = max(delay, reported.delay), min(delay, reported.delay)
        weak = to_runs(agent for agent in heard if detector.up[agent].quality.is_weak)
        has_changed = weak != reported.weak or slower > DELAY_STEP * quicker + timers.QUICK_LINK
        quality_gap = min(timers.QUALITY_GAP, (now - self._born_at) / 2)  # first estimates are poor
        if hears != reported.hears or (has_changed and now >= self._reported_at + quality_gap):
            self._reported, self._reported_at = Links(self._me, 0, hears, math.ceil(32 * delay) / 32, weak), now
            self._own.write(self._reported, now)
        return min(pending.values(), default=math.inf)

    def catching_up(self, now: float) -> dict[int, float]:
        """The neighbours that are back from out of reach, and until when their records are waited for.

        A turn that saw an agent in reach before it saw what that agent has done would undo work under way.
        """
        detector = self._gossiper.detector
        back = (detector.up[agent] for agent in detector.heard if agent not in self.reach)
        return {neighbour.agent: neighbour.catch_up_until for neighbour in back if now < neighbour.catch_up_until}

    def update(self) -> None:
        if self.is_stale or (self._has_kept_leavers and not self.is_closing):
            self.is_stale, reach = False, reach_of(self._me, self._links)
            self._has_kept_leavers = self.is_closing and reach < self.reach
            if reach != self.reach and not self._has_kept_leavers:
                self.reach, self.runs = reach, to_runs(reach)
                self.digest = digest(self.runs)
            self._find_spare_links()

    def _find_spare_links(self) -> None:
        """Of the weak links into another cluster of strong ones, only the best is worth repeating over."""
        up, weak = self._gossiper.detector.up, from_runs(self._reported.weak)
        strong = strong_links(self._links) if weak else {}
        served = set(reach_of(self._me, strong))
        for neighbour in sorted(up.values(), key=lambda neighbour: neighbour.quality.loss):
            neighbour.is_spare = neighbour.is_faint or (neighbour.agent in weak and neighbour.agent in served)
            if neighbour.agent in weak and not neighbour.is_spare:
                served |= reach_of(neighbour.agent, strong)

    def delays(self) -> dict[int, float]:
        """In seconds, from us to each agent in reach."""
        direct = {agent: self._gossiper.delay_to(agent) for agent in self._gossiper.detector.up}
        return delays_from(self._me, self._links, self.reach, direct)

    def quick_neighbours(self, now: float) -> list[int]:
        """Those in reach over a link that is quick, and answering."""
        gossiper, limit = self._gossiper, timers.QUICK_LINK + self._gossiper.pacing.relay
        return sorted(
            agent
            for agent, neighbour in gossiper.detector.up.items()
            if agent in self.reach and now < neighbour.overdue_at and gossiper.delay_to(agent) < limit
        )
