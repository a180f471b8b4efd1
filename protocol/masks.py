"""Sets of agents as bit masks: bit i stands for the scenario's agent i."""

from collections.abc import Iterable


def mask_of(agents: Iterable[int]) -> int:
    return sum(1 << agent for agent in set(agents))


def agents_in(mask: int) -> list[int]:
    return [agent for agent in range(mask.bit_length()) if mask >> agent & 1]


def pack(mask: int) -> bytes:
    return mask.to_bytes((mask.bit_length() + 7) // 8)


unpack = int.from_bytes
