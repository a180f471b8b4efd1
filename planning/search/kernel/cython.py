"""What the kernel's Cython vocabulary means in plain Python, so that it runs and type-checks without Cython."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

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


def flat(table: NDArray[np.float64]) -> Floats:
    return floats(table.ravel().tolist())


def store(items: list[T], index: int, item: T) -> None:
    items[index] = item


def declare(_kind: type[T], value: T) -> T:
    return value


def _unchanged(definition: T) -> T:
    return definition


cclass = cfunc = final = inline = _unchanged
