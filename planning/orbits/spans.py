"""Finding the spans of time in which a smooth condition holds, for many subjects at once."""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from covey.planning.orbits.sky import Array, Indices

PIECE = 60.0  # seconds: so short that a margin turns at most once in it
HALVINGS = 14  # of a piece, which finds an edge to 4 ms

Margin = Callable[[Indices, Array], Array]  # of subjects at times: 0 or more where the condition holds


class Spans(NamedTuple):
    """In order of subject, and then of time."""

    subjects: Indices
    begins: Array
    ends: Array

    @classmethod
    def pieces(cls, subjects: int, until: float) -> Self:
        """All the time of every subject."""
        begins = np.tile(np.arange(0.0, until, PIECE), subjects)
        return cls(np.arange(subjects).repeat(len(begins) // subjects), begins, np.minimum(begins + PIECE, until))

    def where(self, margin: Margin) -> "Spans":
        """The parts of these pieces in which the margin is not negative, however brief. Edges err inwards."""
        subjects, begins, ends = self
        at_begin, at_middle, at_end = (margin(subjects, times) for times in (begins, (begins + ends) / 2, ends))
        # A parabola through the three gives the turning point. On each side of it there is at most one edge.
        bend = at_begin - 2 * at_middle + at_end
        offset = np.divide(at_begin - at_end, 4 * bend, out=np.zeros_like(bend), where=bend != 0)
        turns = begins + (ends - begins) * np.where(np.abs(offset) < 0.5, 0.5 + offset, 0.5)
        at_turn = margin(subjects, turns)
        holds_first, holds_last = _interleave(at_begin, at_turn) >= 0, _interleave(at_turn, at_end) >= 0
        kept = holds_first | holds_last
        halves = Spans(subjects.repeat(2)[kept], _interleave(begins, turns)[kept], _interleave(turns, ends)[kept])
        opening, closing = ~holds_first[kept], ~holds_last[kept]
        cut = opening | closing
        inside, outside = np.where(opening, halves.ends, halves.begins), np.where(opening, halves.begins, halves.ends)
        inside[cut] = _edges(margin, halves.subjects[cut], inside[cut], outside[cut])
        halves.begins[opening], halves.ends[closing] = inside[opening], inside[closing]
        return halves

    def joined(self) -> "Spans":
        """With pieces that touch made one."""
        subjects, begins, ends = self
        first = np.ones(len(subjects), bool)
        first[1:] = (subjects[1:] != subjects[:-1]) | (begins[1:] > ends[:-1])
        return Spans(subjects[first], begins[first], ends[np.roll(first, -1)])

    def of(self, subject: int) -> list[tuple[float, float]]:
        rows = slice(*self.subjects.searchsorted([subject, subject + 1]))
        return list(zip(self.begins[rows].tolist(), self.ends[rows].tolist(), strict=True))


def _interleave(even: Array, odd: Array) -> Array:
    return np.stack([even, odd], axis=1).ravel()


def _edges(margin: Margin, subjects: Indices, inside: Array, outside: Array) -> Array:
    for _ in range(HALVINGS if len(subjects) else 0):
        middle = (inside + outside) / 2
        holds = margin(subjects, middle) >= 0
        inside, outside = np.where(holds, middle, inside), np.where(holds, outside, middle)
    return inside
