"""Short names for values, the same on every machine."""

from hashlib import blake2b

import msgpack


def digest(value: object) -> int:
    """63 bits that name anything that msgpack can write."""
    return int.from_bytes(blake2b(msgpack.packb(value), digest_size=8).digest()) >> 1
