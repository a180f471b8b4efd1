"""What an agent tells the coordinator and its own log about its mind."""

from collections.abc import Iterator, Sequence

from covey.agent.epoch import Epoch
from covey.agent.mind import Mind
from covey.planning.digest import digest
from covey.protocol.config import FleetConfig
from covey.protocol.control import Activity, Agreed, Failed, Imaged, LastBid, NamedVisit, Record, Status, Traffic, short
from covey.protocol.log_lines import LogLine, counted
from covey.protocol.masks import agents_in, pack
from covey.protocol.messages import Stage

MOST_BIDS = 200  # of one auction, the highest


def activity_of(mind: Mind) -> Activity:
    if mind.epoch is None:
        return "waiting"
    if mind.is_agreed:
        return "agreed"
    return "auction" if mind.epoch.stage is Stage.AUCTION else "polish"


def view_of(epoch: Epoch | None) -> int:
    """Names the whole plan, or the bids so far, as this agent sees it."""
    return digest((epoch.id, *epoch.tally.ballot)) if epoch else 0


def status_of(mind: Mind, traffic: Traffic, now: float) -> Status:
    membership, epoch = mind.gossip.membership, mind.epoch
    return Status(
        activity_of(mind),
        view_of(epoch),
        members=pack(membership.members),
        hears=pack(membership.hears),
        idle=mind.is_idle,
        outlook=mind.pilot.banked + (epoch.outlook if epoch else 0.0),
        steps=mind.steps + (epoch.steps if epoch else 0),
        traffic=traffic,
        body=mind.pilot.executive.body,
        clock=mind.clock.read(now),
    )


class Narrator:
    def __init__(self, config: FleetConfig, me: int) -> None:
        self._ids, self._me = config.ids, me
        self._told: Epoch | None = None
        self._members = self._ever = 1 << me

    def take_records(self, mind: Mind) -> list[Record]:
        records, mind.pilot.executive.records = mind.pilot.executive.records, []
        if mind.agreed and mind.agreed is not self._told:
            self._told = mind.agreed
            records.insert(0, self._agreement(mind.agreed))
        return records

    def _agreement(self, epoch: Epoch) -> Agreed:
        tasks = epoch.problem.tasks
        visits = [
            NamedVisit(tasks[v.task].id, v.sensors, v.start, v.position, v.mates, v.turnaround)
            for v in epoch.plan[self._me].visits
        ]
        fates = sorted(epoch.bidder.fates.values() if epoch.bidder else (), key=lambda last: -last[0].bid)
        bids = [
            LastBid(tasks[subtask.task].id, subtask.sensors, subtask.combination, bid, start, fate)
            for (subtask, bid, start), fate in fates[:MOST_BIDS]
        ]
        return Agreed("agreed", view_of(epoch), tuple(visits), tuple(bids))

    def lines(self, mind: Mind, records: Sequence[Record]) -> Iterator[LogLine]:
        members = mind.gossip.membership.members
        if gone := self._members & ~members:
            yield LogLine("info" if mind.convener.is_closing else "warning", f"no longer hears of {self._names(gone)}")
        if back := members & ~self._members & self._ever:
            yield LogLine("info", f"hears of {self._names(back)} again")
        self._members, self._ever = members, self._ever | members
        for record in records:
            if isinstance(record, Agreed):
                yield from self._agreement_lines(record, members)
            elif isinstance(record, Imaged):
                yield LogLine("info", f"images {self._visit(record.visit)}")
            elif isinstance(record, Failed):
                yield LogLine(
                    "warning", f"{f'sensor {record.sensor}' if record.sensor else 'the bus'} fails at {record.at:.1f}"
                )

    def _agreement_lines(self, record: Agreed, members: int) -> Iterator[LogLine]:
        route = ", ".join(map(self._visit, record.visits)) or "nothing to do"
        yield LogLine(
            "info", f"agreed on plan {short(record.digest)} among {counted(members.bit_count(), 'agent')}: {route}"
        )
        if never_heard := ~self._ever & (1 << len(self._ids)) - 1:
            yield LogLine("warning", f"planned without {self._names(never_heard)}, who never answered")

    def _visit(self, visit: NamedVisit) -> str:
        mates = f" with {' and '.join(self._ids[mate] for mate in visit.mates)}" if visit.mates else ""
        return f"{visit.task} ({'+'.join(visit.sensors)}) at {visit.start:.1f}{mates}"

    def _names(self, agents: int) -> str:
        return ", ".join(self._ids[agent] for agent in agents_in(agents))
