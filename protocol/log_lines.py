"""What the cores have to tell a person. Their shells do the logging."""

from typing import Literal, NamedTuple


class LogLine(NamedTuple):
    level: Literal["debug", "info", "warning", "error"]
    text: str


class OnceFilter:
    """What has been said already, for things that a bad peer could cause without end."""

    def __init__(self, most: int) -> None:
        self.texts: set[str] = set()
        self._most = most

    def is_new(self, text: str) -> bool:
        """True the first time for each text, and never again once there are `most`."""
        if text in self.texts or len(self.texts) >= self._most:
            return False
        self.texts.add(text)
        return True


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
