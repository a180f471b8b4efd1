"""What an agent tells the coordinator, and its own log, about its core."""

import math

from covey.agent.claims.stops import stops_of
from covey.agent.core import AgentCore
from covey.agent.states import Event, State
from covey.agent.wording import Wording, listed
from covey.planning.plan import Member, Problem, route_value
from covey.protocol.config import FleetConfig
from covey.protocol.control import (
    Activity,
    Agreed,
    Entry,
    Failed,
    Imaged,
    LastBid,
    NamedVisit,
    Status,
    Stopped,
    Traffic,
    short,
)
from covey.protocol.keyset import to_runs
from covey.protocol.log_lines import LogLine, counted
from covey.protocol.records import Record

MOST_BIDS = 200  # of one auction, the highest


class StatusReporter:
    def __init__(self, config: FleetConfig, me: int, core: AgentCore, lines: list[LogLine], *, debug: bool) -> None:
        self._config, self._me, self._core, self._lines = config, me, core, lines
        self._words = Wording(config, core.ledger)
        self._reach = self._ever = core.membership.reach
        self._turn_told = self._agreement_told = self._bids_told = self._route_told = object()
        self._took_work = True
        self._outlook = -1, 0.0  # the claims that it is of, and their worth to us
        if debug:
            core.on_event, core.ledger.on_record = self._log_event, self._log_record

    def _log_event(self, event: Event) -> None:
        self._lines.append(LogLine("debug", f"is {self._core.state.value}: {event.value}"))

    def _log_record(self, record: Record) -> None:
        source = self._core.gossiper.source
        verb = "writes" if source is None else f"hears from {self._words.agent(source)}"
        self._lines.append(LogLine("debug", f"{verb}: {self._words.record(record)}"))

    @property
    def activity(self) -> Activity:
        if self._core.state is State.STARTING:
            return "waiting"
        return (
            "agreed" if self._core.is_settled else "polish" if self._config.settings.method == "polish" else "auction"
        )

    def status(self, traffic: Traffic, now: float) -> Status:
        core, executive = self._core, self._core.follower.executive
        return Status(
            self.activity,
            core.digest,
            idle=core.is_idle,
            outlook=executive.expected if core.clock.is_running else self._planned_worth(),
            steps=core.turns.changes_written + core.rows_written + (core.bidding.rows_written if core.bidding else 0),
            traffic=traffic,
            state=executive.state,
            clock=core.clock.read(now),
            reach=core.membership.runs,
            neighbours=to_runs(core.gossiper.detector.up),
            doing=executive.doing[:300],
            own_vehicle=executive.is_own_vehicle,
            stuck_since=executive.stuck_since,
        )

    def _planned_worth(self) -> float:
        core, ledger = self._core, self._core.ledger
        if core.bidding and ledger.open_auction:
            return math.fsum(bid.bid for bid in core.bidding.bidder.claims)
        if self._outlook[0] != ledger.claims_digest:
            problem = Problem(
                {self._me: Member.fresh(self._config.agent(self._me))}, ledger.tasks, world=self._config.world
            )
            visits = [stop.visit for stop in stops_of(ledger, self._me, ledger.own_claims)]
            self._outlook = ledger.claims_digest, route_value(problem, self._me, visits)
        return min(max(self._outlook[1] + core.turns.gain_so_far, -1e29), 1e29)

    def _route(self) -> tuple[NamedVisit, ...]:
        ledger = self._core.ledger
        return tuple(
            NamedVisit(task.id, visit.sensors, visit.start, visit.position, visit.mates, visit.turnaround)
            for task, visit, *_ in stops_of(ledger, self._me, ledger.own_claims)
        )

    def take_entries(self) -> list[Entry]:
        """What has happened since the last call, which is also put in the log."""
        core, executive = self._core, self._core.follower.executive
        entries, executive.entries = executive.entries, []
        self._log_reach()
        self._log_vehicle()
        turn = core.ledger.turn
        if core.is_settled and turn and self._turn_told != (plan := turn.s if self._config.fly else core.digest):
            self._turn_told = plan
            entries.insert(0, Agreed("agreed", plan, () if self._config.fly else self._route(), self._last_bids()))
            self._log_route()
        if core.state is State.AGREED and self._agreement_told != core.digest:
            self._agreement_told = core.digest
            self._log_agreement()
        for entry in entries:
            self._log_entry(entry)
        return entries

    def _last_bids(self) -> tuple[LastBid, ...]:
        bidding = self._core.bidding
        if bidding is None or bidding is self._bids_told:
            return ()
        self._bids_told = bidding
        fates = sorted(bidding.bidder.fates.values(), key=lambda last: -last[0].bid)[:MOST_BIDS]
        return tuple(
            LastBid(bidding.problem.tasks[subtask.task].id, subtask.sensors, subtask.combination, bid, start, fate)
            for (subtask, bid, start), fate in fates
        )

    def _log_reach(self) -> None:
        membership = self._core.membership
        if membership.reach is self._reach:
            return
        if gone := self._reach - membership.reach:
            self._lines.append(LogLine("warning", f"no longer hears of {self._words.agents(gone)}"))
        if back := (membership.reach - self._reach) & self._ever:
            self._lines.append(LogLine("info", f"hears of {self._words.agents(back)} again"))
        self._reach, self._ever = membership.reach, self._ever | membership.reach

    def _log_vehicle(self) -> None:
        executive = self._core.follower.executive
        if executive.takes_work != self._took_work:
            self._took_work = executive.takes_work
            hands_over = LogLine("warning", f"hands its work over: {executive.doing}")
            self._lines.append(LogLine("info", "takes work again") if executive.takes_work else hands_over)

    def _route_in_words(self) -> str:
        return listed(map(self._words.visit, self._route())) or "nothing to do"

    def _log_route(self) -> None:
        ledger = self._core.ledger
        if self._config.fly and self._route_told != (stamps := {ledger.claims[key].s for key in ledger.own_claims}):
            self._route_told = stamps
            self._lines.append(LogLine("info", f"flies: {self._route_in_words()}"))

    def _log_agreement(self) -> None:
        among, route = counted(len(self._reach), "agent"), "" if self._config.fly else f": {self._route_in_words()}"
        self._lines.append(LogLine("info", f"agreed on plan {short(self._core.digest)} among {among}{route}"))
        if never_heard := self._core.turns.awaited - self._ever:
            self._lines.append(
                LogLine("warning", f"planned without {self._words.agents(never_heard)}, who never answered")
            )

    def _log_entry(self, entry: Entry) -> None:
        if isinstance(entry, Imaged):
            self._lines.append(LogLine("info", f"images {self._words.visit(entry.visit)}"))
        elif isinstance(entry, Stopped):
            self._lines.append(LogLine("info", f"breaks its image off at {entry.at:.1f}"))
        elif isinstance(entry, Failed):
            what = f"sensor {entry.sensor}" if entry.sensor else "the bus"
            self._lines.append(LogLine("warning", f"{what} fails at {entry.at:.1f}"))
