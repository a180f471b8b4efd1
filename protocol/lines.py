"""What the cores have to tell a person. Their shells do the logging."""

from typing import Literal, NamedTuple


class Line(NamedTuple):
    level: Literal["debug", "info", "warning", "error"]
    text: str


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
