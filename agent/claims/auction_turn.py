"""A turn that is taken as the paper's auction: everybody in reach bids, and its opener writes down the outcome."""

import math
from collections.abc import Mapping
from dataclasses import replace

from covey.agent.auction.bidder import Bidder
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.situation import Situation
from covey.agent.flight.flight_model import FlightModel, Stop
from covey.agent.gossip.own_records import OwnRecords
from covey.planning.bids import Bid, visit_for
from covey.planning.digest import digest
from covey.planning.plan import Member, Plan, Problem, Visit, plan_value
from covey.planning.remaining import remaining_tasks
from covey.planning.repair import repair
from covey.protocol.keyset import from_runs
from covey.protocol.records import Auction, Bids, Settled

BID_GAP = 0.001  # seconds for each bidder: every row crosses the whole fleet, so a larger one writes them less often


def auction_id(auction: Auction) -> int:
    return digest((auction.s, auction.author)) & 0xFFFFFFFF


def rows_of(ledger: Ledger, auction: Auction) -> dict[int, Bids]:
    ours = auction_id(auction)
    rows = (ledger.bids.get(agent) for agent in sorted(from_runs(auction.members)))
    return {row.z: row for row in rows if row and row.auction == ours}


def rows_digest(auction: Auction, rows: Mapping[int, Bids]) -> int:
    return digest((auction_id(auction), [(row.z, row.s) for row in rows.values()])) & 0xFFFFFFFF


def _pinned_visits(situation: Situation, agent: int) -> list[Visit]:
    return [visit for visit in situation.routes[agent] if visit.task in situation.problem.pinned]


def _after_pinned_visits(ledger: Ledger, situation: Situation, number: int) -> Member:
    problem, visits, agent = situation.problem, _pinned_visits(situation, number), ledger.agent(number)
    if not visits or agent is None:
        return problem.members[number]
    model, state = FlightModel(number, agent, problem.world), situation.forecasts[number].state
    stops = [Stop(problem.tasks[visit.task], visit, 0, visit.start, math.inf) for visit in visits]
    for flight in model.flights(state, stops):
        state = flight.after
    return replace(model.member(state), horizon=max(problem.members[number].horizon - len(visits), 0))


def auction_problem(ledger: Ledger, situation: Situation, auction: Auction, me: int) -> Problem:
    """A bundle begins after the bidder's last pinned visit. The opener may be first to know that a claim fell."""
    problem, on_offer = situation.problem, from_runs(auction.tasks)
    tasks = {key: task for key, task in problem.tasks.items() if key in on_offer and key not in problem.pinned}
    untried = (key for key in sorted(on_offer - tasks.keys()) if key in ledger.tasks and key not in ledger.images)
    tasks |= {key: ledger.tasks[key] for key in untried if not ledger.tasks[key].after}
    members = {**problem.members, me: _after_pinned_visits(ledger, situation, me)}
    return replace(problem, members=members, tasks=remaining_tasks(tasks, {}, ()), pinned={})


def routes_in(situation: Situation, rows: Mapping[int, Bids]) -> dict[int, list[Visit]]:
    """Each member's pinned visits, and then its bundle. The mates are left to be filled in."""
    routes = {agent: _pinned_visits(situation, agent) for agent in situation.problem.members}
    for row in rows.values():
        if row.z in routes:
            bundle = (visit_for(row.j[place], row.tz[place], ()) for place in row.path)
            routes[row.z] += [visit for visit in bundle if visit.task not in situation.problem.pinned]
    return routes


class Bidding:
    """One agent's part in one auction."""

    def __init__(
        self, auction: Auction, bidder: Bidder, problem: Problem, me: int, patience: float, now: float
    ) -> None:
        """`patience` is for how long a bid waits for its mates: a round trip of the fleet."""
        self.auction, self.bidder, self.problem = auction, bidder, problem
        self.wake_at, self.rows_written = now, 0
        self._me, self._patience = me, patience
        self._hope_until = math.inf if auction.hope_for is None else now + auction.hope_for
        self._heard: dict[int, Bids] = {}
        self._published: tuple[Bid, ...] | None = None
        self._settled_on: int | None = None
        self._bid_at = now

    def step(self, ledger: Ledger, own: OwnRecords, now: float) -> None:
        if now < self._bid_at:
            self.wake_at = self._bid_at
            return
        if now >= self._hope_until:
            self.bidder.stop_hoping()
        rows = rows_of(ledger, self.auction)
        heard = self._published is None or self._hear(rows)  # as in the paper, a bundle is built before any is heard
        acted = self.bidder.step(now, self._patience)
        if self.bidder.claims != self._published:
            self._publish(own, now)
            acted = True
        # Settle only after a quiet step, or every passing state costs a round of records.
        self.wake_at = now if heard or acted else self.bidder.waiting_since + self._patience + 1e-6
        is_quiet = self.wake_at == math.inf and len(rows) == len(from_runs(self.auction.members))
        if is_quiet and self._settled_on != (settled_on := rows_digest(self.auction, rows)):
            self._settled_on = settled_on
            own.write(Settled(self._me, 0, settled_on), now, is_urgent=True)

    def _hear(self, rows: Mapping[int, Bids]) -> bool:
        fresh = [row for row in rows.values() if row.z != self._me and self._heard.get(row.z) is not row]
        for row in fresh:
            self._heard[row.z] = row
            if row.z in self.problem.members:
                self.bidder.hear(row.z, map(Bid, row.j, row.y, row.tz))
        return bool(fresh)

    def _publish(self, own: OwnRecords, now: float) -> None:
        bidder = self.bidder
        self._published = bidder.claims
        j, y, tz = zip(*bidder.claims, strict=True) if bidder.bundle else ((), (), ())
        path = tuple(map(bidder.bundle.index, bidder.path))
        own.write(Bids(self._me, 0, auction_id(self.auction), j, y, tz, path), now)
        self.rows_written, self._bid_at = self.rows_written + 1, now + BID_GAP * len(self.problem.members)


class AuctionTurn:
    """The opener's part: wait until all have settled on the same rows, or until the time is up."""

    def __init__(
        self, auction: Auction, ledger: Ledger, situation: Situation, plan: Plan, min_gain: float, stop_at: float
    ) -> None:
        """`plan` is what the fleet has now, which the auction's must beat."""
        self.wake_at, self.searches_made = stop_at, 0
        self.was_cut_short = False
        self.auction, self._ledger, self._situation, self._plan = auction, ledger, situation, plan
        self._min_gain = min_gain

    def step(self, now: float) -> Plan | None:
        members, rows = from_runs(self.auction.members), rows_of(self._ledger, self.auction)
        settled_on = rows_digest(self.auction, rows)
        self.was_cut_short = any(self._ledger.settled.get(agent) != settled_on for agent in members)
        if self.was_cut_short and (now < self.wake_at or not rows):
            return None
        outcome = repair(self._situation.problem, routes_in(self._situation, rows))
        return outcome if plan_value(outcome) > plan_value(self._plan) + self._min_gain else self._plan
