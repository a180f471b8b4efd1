"""The append-only log of a run: one JSON object a line. The result is a function of these entries alone."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Annotated, BinaryIO, Final, Literal

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from covey.planning.errors import InputError
from covey.protocol.control import Entry as AgentEntry
from covey.protocol.control import Status
from covey.protocol.events import Event, Join
from covey.scenarios.scenario import Scenario

FORMAT: Final = 2


@dataclass(frozen=True)
class Header:
    kind: Literal["covey-log"]
    format: Literal[1, 2]  # 2 added joins, broken-off visits and keys of a status; 1 reads as it is
    fly: bool
    scenario: Scenario


@dataclass(frozen=True)
class Booted:
    """A process of this agent has called in."""

    kind: Literal["boot"]
    agent: int
    boot: int


@dataclass(frozen=True)
class Recorded:
    kind: Literal["record"]
    agent: int
    number: int
    seconds: float
    record: AgentEntry


@dataclass(frozen=True)
class Seen:
    kind: Literal["status"]
    agent: int
    seconds: float
    status: Status


@dataclass(frozen=True)
class Happened:
    kind: Literal["event"]
    event: Event
    cue: int | None = None  # its place in the script
    key: int | None = None  # of a new task, or the number of an agent that joins


@dataclass(frozen=True)
class Ended:
    kind: Literal["end"]
    converged: bool
    cut_short: bool = False


Entry = Header | Booted | Recorded | Seen | Happened | Ended


@cache
def _adapter() -> TypeAdapter[Entry]:
    config = ConfigDict(ser_json_bytes="hex", val_json_bytes="hex")
    return TypeAdapter(Annotated[Entry, Field(discriminator="kind")], config=config)


def _agents_added_by(entry: Entry) -> Iterable[int | None]:
    if isinstance(entry, Header):
        return range(len(entry.scenario.all_agents))
    return [entry.key] if isinstance(entry, Happened) and isinstance(entry.event, Join) else []


def read_event_log(path: Path) -> Iterator[Entry]:
    """The header, then the rest. A last line that a crash cut short is passed over."""
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the log: {error.strerror}.") from None
    encoding = "utf-16" if text[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    pieces = re.split(r"\r\n?|\n", text.decode(encoding, "replace"))
    lines = [(number, line) for number, line in enumerate(pieces, 1) if line.strip()]
    if not lines:
        raise InputError(f"{path}: the log is empty.")
    agents: set[int | None] = set()
    for number, line in lines:
        is_first = number == lines[0][0]
        try:
            entry = _adapter().validate_json(line)
        except ValidationError as error:
            first = error.errors()[0]
            if number == len(pieces) and not is_first and first["type"] == "json_invalid":
                return
            cure = "It needs a newer covey" if "format" in first["loc"] else "Give a log that covey wrote, unchanged"
            raise InputError(f"{path}, line {number}: not a log entry ({first['msg']}). {cure}.") from None
        if isinstance(entry, Header) != is_first:
            raise InputError(f"{path}, line {number}: a log has one header, on its first line. Give one whole log.")
        agents.update(_agents_added_by(entry))
        if isinstance(entry, Booted | Recorded | Seen) and entry.agent not in agents:
            raise InputError(f"{path}, line {number}: the scenario has no agent {entry.agent}. Give the log unchanged.")
        yield entry


class EventLog:
    def __init__(self, path: Path, resume: bool = True) -> None:
        self.path = path
        self._resume = resume
        self._file: BinaryIO | None = None

    def unfinished(self, header: Header) -> list[Entry]:
        """The entries of a run of this very scenario that the log shows to be still going."""
        if not self._resume or not self.path.is_file() or not self.path.stat().st_size:
            return []
        entries = list(read_event_log(self.path))
        first = entries[0]
        if not isinstance(first, Header) or replace(first, format=FORMAT) != header or isinstance(entries[-1], Ended):
            return []
        text = self.path.read_bytes()
        self._file = self._open()
        self._file.truncate(len(b"".join(text.splitlines(keepends=True)[: len(entries)]).rstrip()))
        self._file.write(b"\n")
        return entries[1:]

    def begin(self, header: Header) -> None:
        """Start a new log. An earlier one is kept, under the first free number."""
        self.close()
        if self.path.is_file() and self.path.stat().st_size:
            names = (self.path.with_name(f"{self.path.stem}.{number}{self.path.suffix}") for number in count(1))
            self.path.rename(next(name for name in names if not name.exists()))
        self._file = self._open()
        self.write(header)

    def _open(self) -> BinaryIO:
        try:
            return self.path.open("ab", buffering=0)
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot write the log: {error.strerror}. Choose another with --log."
            ) from None

    def write(self, entry: Entry) -> None:
        if self._file:
            self._file.write(_adapter().dump_json(entry, exclude_none=True) + b"\n")

    def close(self) -> None:
        if self._file:
            self._file.close()
            self._file = None
