"""The link faults that a scenario asks for. The receiver applies them, so they mean the same in both engines."""

import math
import random
from collections.abc import Collection, Sequence
from typing import TypeVar

from covey.protocol.network import Fault, Network, Quality

Agent = TypeVar("Agent", str, int)

LONGEST_QUEUE = 2.0  # seconds of backlog on a capped link, beyond which messages are dropped


def side_of(name: Agent, groups: Sequence[Collection[Agent]]) -> int:
    """Which group of a partition an agent is in. Those in none are together."""
    return next((number for number, group in enumerate(groups) if name in group), -1)


def _changes(fault: Fault) -> dict[str, float]:
    return {key: value for key in Quality.model_fields if (value := getattr(fault, key)) is not None}


def _applies(fault: Fault, sender: str, receiver: str) -> bool:
    if fault.groups is not None:
        return side_of(sender, fault.groups) != side_of(receiver, fault.groups)
    return fault.link in (None, (sender, receiver)) or (fault.link == (receiver, sender) and not fault.one_way)


class Link:
    """One direction of one link."""

    def __init__(self, network: Network, sender: str, receiver: str, rng: random.Random) -> None:
        self._network, self._rng = network, rng
        self._faults = [fault for fault in network.faults if _applies(fault, sender, receiver)]
        self._active: list[Fault] = []
        self._quality: Quality = network
        self._in_burst = False
        self._free_at = -math.inf

    def delays(self, size: int, length: float, seconds: float, now: float) -> list[float]:
        """After how long each copy of a message arrives: none if it is lost. `seconds` is the schedule's clock."""
        quality = self._quality_at(seconds)
        queued = 0.0
        if quality.bandwidth:
            if self._free_at - now > LONGEST_QUEUE:
                return []
            self._free_at = max(self._free_at, now) + size / quality.bandwidth
            queued = self._free_at - now
        if self._is_lost(quality) or (quality.fade and self._rng.random() > 0.5 ** (length / quality.fade) ** 2):
            return []
        copies = 2 if quality.repeat and self._rng.random() < quality.repeat else 1
        return [queued + quality.delay + quality.jitter * self._rng.random() for _ in range(copies)]

    def _quality_at(self, seconds: float) -> Quality:
        if self._faults and (active := [f for f in self._faults if f.start <= seconds < f.end]) != self._active:
            self._active, self._quality = active, self._network
            for fault in active:
                self._quality = self._quality.model_copy(update=_changes(fault))
            if not all(map(_changes, active)):
                self._quality = self._quality.model_copy(update={"loss": 1.0})
        return self._quality

    def _is_lost(self, quality: Quality) -> bool:
        """Gilbert's two states: a burst loses everything, and lasts `burst` messages on average."""
        loss, burst = quality.loss, quality.burst
        if burst == 1 or burst * (1 - loss) <= 1:  # independent losses already come in runs that long
            return loss > 0 and self._rng.random() < loss
        chance = 1 - 1 / burst if self._in_burst else loss / (burst * (1 - loss))
        self._in_burst = self._rng.random() < chance
        return self._in_burst


def is_clear(network: Network) -> bool:
    effects = network.loss, network.fade, network.delay, network.jitter, network.repeat, network.bandwidth
    return not network.faults and not any(effects)


def depends_on_distance(network: Network) -> bool:
    return network.range is not None or network.fade is not None or any(fault.fade for fault in network.faults)
