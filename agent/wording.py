"""Agents, tasks and records in words, for the log."""

from collections.abc import Iterable

from covey.agent.claims.ledger import Ledger
from covey.protocol.config import FleetConfig
from covey.protocol.control import NamedVisit, short
from covey.protocol.keyset import from_runs
from covey.protocol.records import (
    Announcement,
    Auction,
    Bids,
    Claim,
    Closed,
    Image,
    Links,
    Motion,
    Newcomer,
    Record,
    Settled,
    Turn,
)

MOST_LISTED = 12


def listed(words: Iterable[str]) -> str:
    words = list(words)
    more = len(words) - MOST_LISTED
    return ", ".join(words[:MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


class Wording:
    def __init__(self, config: FleetConfig, ledger: Ledger) -> None:
        self._ids, self._ledger = config.ids, ledger

    def agent(self, number: int) -> str:
        if number < len(self._ids):
            return self._ids[number]
        return agent.id if (agent := self._ledger.agent(number)) else f"agent {number}"

    def agents(self, numbers: Iterable[int]) -> str:
        return listed(map(self.agent, sorted(numbers))) or "nobody"

    def task(self, key: int) -> str:
        return task.id if (task := self._ledger.tasks.get(key)) else f"task {key}"

    def visit(self, visit: NamedVisit) -> str:
        mates = f" with {' and '.join(map(self.agent, visit.mates))}" if visit.mates else ""
        return f"{visit.task} ({'+'.join(visit.sensors)}) at {visit.start:.1f}{mates}"

    def record(self, record: Record) -> str:
        match record:
            case Announcement():
                return f"new task {record.task.id}"
            case Closed():
                return f"{self.task(record.key)} is {record.outcome}"
            case Claim():
                team = listed(f"{self.agent(z)} at {tz:.1f}" for z, tz in zip(record.z, record.tz, strict=True))
                return (
                    f"claim s={record.s} by {self.agent(record.author)}: {self.task(record.key)} to {team or 'nobody'}"
                )
            case Image():
                return f"{self.agent(record.agent)} has imaged {self.task(record.key)} at {record.start:.1f}"
            case Turn():
                return f"turn s={record.s} by {self.agent(record.author)} ends, and {self.agent(record.next)} is next"
            case Auction():
                return (
                    f"auction s={record.s} by {self.agent(record.author)}, for {self.agents(from_runs(record.members))}"
                )
            case Bids():
                bids = zip(record.j, record.y, record.tz, strict=True)
                row = listed(f"{self.task(j.task)} ({'+'.join(j.sensors)}) y={y:.4g} tz={tz:.1f}" for j, y, tz in bids)
                return f"{self.agent(record.z)} bids s={record.s}: {row or 'nothing'}"
        return self._own_record(record)

    def _own_record(self, record: Newcomer | Links | Motion | Settled) -> str:
        name = self.agent(record.agent)
        match record:
            case Newcomer():
                return f"{record.description.id} joins, with {'+'.join(record.description.sensors) or 'no sensor'}"
            case Links():
                return f"{name} hears {self.agents(from_runs(record.hears))}"
            case Settled():
                return f"{name} has settled on {short(record.digest)}"
            case Motion():
                goal = f", bound for ({record.goal[0]:.1f}, {record.goal[1]:.1f})" if record.goal else ""
                x, y = record.state.position
                condition = "" if record.is_available else ", and takes no work"
                return f"{name} is at ({x:.1f}, {y:.1f}) at {record.state.time:.1f}{goal}{condition}"
