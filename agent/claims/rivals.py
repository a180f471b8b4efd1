"""Parts of a fleet that cannot hear each other hear of the same new task. The farther ones should not all chase it."""

import math
from collections.abc import Collection, Iterable

from covey.agent import timers
from covey.agent.claims.absences import Absences
from covey.agent.claims.ledger import Ledger
from covey.planning.model import Task
from covey.planning.travel import Point, distance
from covey.protocol.config import FleetConfig

STEEPNESS = 1.5  # a part that is twice as far from a task counts on about a third of its score
DOUBT = 0.5  # of the radio's range, added to both distances: where the others are is a guess


class Rivals:
    def __init__(
        self, config: FleetConfig, ledger: Ledger, absences: Absences, members: Collection[int], time: float
    ) -> None:
        self._ledger, self._members, self._gone_since = ledger, members, absences.out_of_range_since
        self._doubt = DOUBT * (config.network.range or 0.0)
        self._notice = timers.PARTING * config.settings.time_scale
        self._places = {agent: absences.position(agent, time) for agent in (*members, *self._gone_since)}
        self._places |= _claimed_places(ledger, time)

    def chance(self, key: int, task: Task) -> float:
        """That our part gets there first, by a rule of thumb."""
        told_at = self._ledger.all_told_at.get(key)
        if told_at is None:
            return 1.0
        rivals = [agent for agent, since in self._gone_since.items() if since < told_at + self._notice]
        ours, theirs = self._gap(self._members, task), self._gap(rivals, task)
        return float(((theirs + self._doubt) / (ours + self._doubt)) ** STEEPNESS) if theirs < ours < math.inf else 1.0

    def _gap(self, agents: Iterable[int], task: Task) -> float:
        """How far the last of the sensors has to come."""
        gaps = dict.fromkeys(task.sensors, math.inf)
        for number in agents:
            agent = self._ledger.agent(number)
            for sensor in gaps.keys() & (agent.sensors if agent else ()):
                gaps[sensor] = min(gaps[sensor], distance(self._places[number], task.position))
        return max(gaps.values())


def _claimed_places(ledger: Ledger, time: float) -> dict[int, Point]:
    """Where each agent with a claim is bound next, or else where its claims end."""
    visits = [
        (start < time, abs(start - time), agent, ledger.tasks[key].position)
        for key, claim in ledger.claims.items()
        if key in ledger.tasks
        for agent, start in zip(claim.z, claim.tz, strict=True)
    ]
    return {agent: place for *_, agent, place in sorted(visits, reverse=True)}
