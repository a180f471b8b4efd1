"""Which neighbours an agent hears. One that is overdue is probed, and is given up if it does not answer."""

import math
from collections.abc import Iterable, Sequence

from covey.agent import timers
from covey.agent.gossip.link_quality import CLEAN, LinkQuality
from covey.agent.gossip.neighbour import Neighbour
from covey.agent.timers import Pacing
from covey.protocol.messages import Message

PRIOR = 8  # imagined messages with the scenario's loss, so that the first gap does not look like total loss
MOST_STRANGERS = 200
FAINT, AUDIBLE = 2.3, 2.2  # where one message in 40 arrives, and one in 30


class FailureDetector:
    def __init__(self, expected: Sequence[int], pacing: Pacing, loss: float, now: float) -> None:
        """`expected` are the neighbours that should be there from the start."""
        self.neighbours: dict[int, Neighbour] = {}  # all that were ever heard
        self.up: dict[int, Neighbour] = {}
        self.changed = False  # `up` has, since the owner last looked
        self._unheard, self._room = set(expected), len(expected) + MOST_STRANGERS
        self._pacing, self._loss, self._born_at = pacing, loss, now

    @property
    def has_heard_all(self) -> bool:
        return not self._unheard

    def hear(self, message: Message, now: float) -> Neighbour | None:
        neighbour = self.neighbours.get(message.sender)
        if neighbour is None and len(self.neighbours) >= self._room:
            return None
        if neighbour is None or neighbour.boot != message.boot:
            prior = LinkQuality(self._pacing.byte_time, PRIOR * self._loss, PRIOR * (1 - self._loss) + 0.1, self._loss)
            quality = neighbour.quality if neighbour else prior
            neighbour = Neighbour(message.sender, message.boot, message.serial - 1, now, quality)
            self.neighbours[message.sender] = neighbour
            self._unheard.discard(message.sender)
        neighbour.hear(message, self._pacing.beacon, now)
        return neighbour

    def bring_up(self, neighbour: Neighbour) -> None:
        neighbour.is_up, self.up[neighbour.agent], self.changed = True, neighbour, True

    def drop(self, agents: Iterable[int]) -> None:
        for agent in agents:
            self.up.pop(agent).is_up, self.changed = False, True

    def note_distance(self, agent: int, fades: float) -> None:
        """Measured loss lags far behind a link that fades. `fades` is the distance over that of even odds."""
        if (neighbour := self.up.get(agent)) and neighbour.is_faint != (
            fades > (AUDIBLE if neighbour.is_faint else FAINT)
        ):
            neighbour.is_faint, self.changed = not neighbour.is_faint, True

    @property
    def heard(self) -> list[int]:
        return [agent for agent, neighbour in self.up.items() if not neighbour.is_faint]

    def excuse(self, stall: float) -> None:
        for neighbour in self.up.values():
            neighbour.overdue_at += stall

    def check(self, now: float) -> tuple[list[int], float]:
        """Give up those whose time is over. Returns those to probe now, and when to check again."""
        to_probe, wake_at = [], math.inf
        for neighbour in list(self.up.values()):
            if now < neighbour.overdue_at:
                wake_at = min(wake_at, neighbour.overdue_at)
            elif now >= neighbour.down_at:
                self.drop([neighbour.agent])
            elif neighbour.is_spare:
                wake_at = min(wake_at, neighbour.down_at)
            else:
                probe_at = neighbour.probed_at + self._probe_gap(neighbour, now)
                to_probe += [neighbour.agent] * (now >= probe_at)
                wake_at = min(wake_at, probe_at, neighbour.down_at)
        return to_probe, wake_at

    def _probe_gap(self, neighbour: Neighbour, now: float) -> float:
        is_clean = neighbour.quality.loss < CLEAN and not self._loss
        least = timers.CLEAN_PROBE if is_clean else (now - neighbour.overdue_at) / timers.PROBE_BACKOFF
        retry = self._pacing.retry * (timers.LAZY_RETRY if neighbour.quality.is_weak else 1)
        return neighbour.quality.retry_after(max(least, retry))

    def greeting_due(self, sent_at: float) -> float:
        """At the start, beacons come quickly until every neighbour has been heard."""
        if not self._unheard:
            return math.inf
        return sent_at + max(self._pacing.retry, (sent_at - self._born_at) / timers.PROBE_BACKOFF)

    def silent(self, among: Sequence[int], now: float) -> list[int]:
        return [agent for agent in among if agent not in self.up or now >= self.up[agent].overdue_at]
