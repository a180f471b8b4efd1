"""Parsed data that remembers where it came from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

MAX_DEPTH = 32

Place = tuple[str | int, ...]  # the keys and indexes that lead to a value


class PlacedError(ValueError):
    """A fault in the data, from code that does not know the file."""

    def __init__(self, place: Place, message: str) -> None:
        super().__init__(message)
        self.place = place

    @property
    def sentence(self) -> str:
        return str(self) + "." * (not str(self).endswith((".", "?")))


class WrittenInt(int):
    """A number that prints as it was written, so that the id 007 stays 007."""

    text: str

    def __str__(self) -> str:
        return self.text


class WrittenFloat(float):
    """Likewise, for 1.10 or 1e3."""

    text: str

    def __str__(self) -> str:
        return self.text


def keep_spelling(number: float, text: str) -> float:
    if str(number) == text:
        return number
    written = WrittenInt(number) if isinstance(number, int) else WrittenFloat(number)
    written.text = text
    return written


def _no_lines(place: Place) -> None:
    return None


@dataclass(frozen=True)
class Document:
    name: str
    data: Any
    line_of: Callable[[Place], int | None] = _no_lines  # of the place, or else of the nearest thing around it
    remarks: list[str] = field(default_factory=list)

    def at(self, place: Place) -> str:
        """Such as `fleet.yaml, line 4: agents[1] (a2).speed`."""
        line = self.line_of(place)
        source = f"{self.name}, line {line}" if line else self.name
        return f"{source}: {self._spell(place)}" if place else source

    def _spell(self, place: Place) -> str:
        spelt, value = "", self.data
        for step in place:
            if isinstance(value, list | tuple) and isinstance(step, int):
                value = value[step] if step < len(value) else None
            else:
                value = value.get(step) if isinstance(value, Mapping) else None
            spelt += f"[{step}]" if isinstance(step, int) else f".{plain(step)}"
            if isinstance(value, Mapping) and isinstance(value.get("id"), str | int | float):
                spelt += f" ({plain(value['id'])})"
        return spelt.removeprefix(".")


def plain(value: object) -> str:
    """Users' text, short and safe to print."""
    text = str(value)
    text = text if len(text) <= 60 else f"{text[:57]}..."
    return text if text.isprintable() else repr(text)
