"""Who is in reach: the agents that word can get to and come back from, by everybody's reports of whom they hear."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping

from covey.agent import timers
from covey.protocol.keyset import from_runs, to_runs
from covey.protocol.records import Links


def _listeners(links: Mapping[int, Links], among: Collection[int]) -> dict[int, list[int]]:
    listeners = defaultdict(list)
    for agent in among:
        for speaker in from_runs(links[agent].hears):
            listeners[speaker].append(agent)
    return listeners


def _speakers(me: int, links: Mapping[int, Links]) -> set[int]:
    """Those whose word gets to us. Each link is vouched for by its nearer end, so the dead cannot vouch."""
    found, frontier = {me}, [me]
    while frontier and len(found) < len(links):
        heard = {agent for agent in from_runs(links[frontier.pop()].hears) - found if agent in links}
        found |= heard
        frontier += heard
    return found


def reach_of(me: int, links: Mapping[int, Links]) -> frozenset[int]:
    """Our strongly connected component."""
    if me not in links:
        return frozenset([me])
    speakers = _speakers(me, links)
    found = {me} | {agent for agent in speakers if me in from_runs(links[agent].hears)}
    if len(found) < len(speakers):
        listeners, frontier = _listeners(links, speakers - found), list(found)
        while frontier:
            heard = set(listeners[frontier.pop()]) - found
            found |= heard
            frontier += heard
    return frozenset(found)


def strong_links(links: Mapping[int, Links]) -> dict[int, Links]:
    return {n: own._replace(hears=to_runs(from_runs(own.hears) - from_runs(own.weak))) for n, own in links.items()}


def _hop(speaker: int, listener: Links) -> float:
    is_unusual = listener.weak != listener.hears and speaker in from_runs(listener.weak)
    return max(listener.delay, timers.WEAK_LINK) if is_unusual else listener.delay


def delays_from(
    me: int, links: Mapping[int, Links], reach: Collection[int], direct: Mapping[int, float]
) -> dict[int, float]:
    """How long our word takes to each agent in reach. `direct` is what we have measured of our own links."""
    listeners, delays, queue = _listeners(links, [a for a in reach if a in links]), dict[int, float](), [(0.0, me)]
    while queue and len(delays) < len(reach):
        delay, speaker = heapq.heappop(queue)
        if speaker not in delays:
            delays[speaker] = delay
            for agent in listeners[speaker]:
                if agent not in delays:
                    hop = direct[agent] if speaker == me and agent in direct else _hop(speaker, links[agent])
                    heapq.heappush(queue, (delay + hop, agent))
    return {agent: delays.get(agent, 0.0) for agent in reach}
