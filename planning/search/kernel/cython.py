"""What the kernel's Cython vocabulary means in plain Python, so that it runs and type-checks without Cython."""

from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

compiled: bool = False

double = float
Int = int
Flag = bool
Ints = list[int]
Floats = list[float]
INFINITY = float("inf")


def ints(values: Iterable[int]) -> Ints:
    return list(values)


def floats(values: Iterable[float]) -> Floats:
    return list(map(float, values))


def declare(_kind: type[T], value: T) -> T:
    return value


def _unchanged(definition: T) -> T:
    return definition


cclass = cfunc = final = inline = _unchanged
