"""One attempt to agree on a plan for a frozen problem: the auction, then the polish, each closed by a full vote."""

import math
import random
from dataclasses import dataclass

from covey.agent.auction.bidder import Bidder
from covey.agent.consensus.exchange import Exchange
from covey.agent.consensus.gossip import Gossip
from covey.agent.consensus.tally import Tally
from covey.agent.framing import salvage
from covey.planning.digest import digest, forget_routes, plan_digest
from covey.planning.plan import Plan, Problem, Visit, plan_value, route_value
from covey.planning.search import Polisher
from covey.protocol.config import Settings
from covey.protocol.masks import mask_of, pack, unpack
from covey.protocol.messages import Bids, Message, Offer, Stage, Vote

SLICE = 0.01  # seconds of search at a time
FEWEST_SLICES = 4  # enough to pick up the tasks that plainly pay
MOST_REFUSALS = 5
REPLAN_EFFORT = 0.25
REAL_GAIN = 0.01  # of the smallest score: a replan changes nothing for less


@dataclass(frozen=True, slots=True)
class Terms:
    """What an epoch is about."""

    id: int
    problem: Problem
    carried: Plan | None  # in a replan, what is left of the last plan
    hurry_at: float  # when a mission needs the plan soon

    @property
    def carries_work(self) -> bool:
        return self.carried is not None and any(route.visits for route in self.carried.values())


class Epoch:
    def __init__(
        self, terms: Terms, me: int, settings: Settings, gossip: Gossip, rng: random.Random, now: float
    ) -> None:
        forget_routes()  # of earlier epochs, or a long mission would pile them up
        self.id, self.problem = terms.id, terms.problem
        self.tally = Tally(mask_of(self.problem.members), me)
        self.bidder: Bidder | None = None
        self.steps = 0
        self.is_agreed = False
        self.was_salvaged = False  # the agreed rows were no valid plan, which honest agents never bring about
        self.wake_at = now
        self._terms, self._me, self._settings, self._gossip, self._rng = terms, me, settings, gossip, rng
        self._timing, self._began_at, self._changed_at = gossip.timing, now, now
        self._stop_at = math.inf if settings.deadline is None else now + settings.deadline
        self._polish: tuple[Polisher, Exchange] | None = None
        self._plan: Plan = {}
        self._slices, self._slice_at, self._bid_at = 0, now, now
        self._auction_is_over = False
        self._refused = 0  # plans
        self._rows: dict[int, Bids] = {}
        if terms.carried and terms.carries_work and settings.method == "polish":
            self._begin_polish(terms.carried, now)
        else:
            self.bidder = Bidder(self.problem, me, settings.w_solo)
            self._hear_rows(self.bidder, list(gossip.bids.rows.values()))

    @property
    def stage(self) -> Stage:
        return self.tally.ballot[0]

    @property
    def plan(self) -> Plan:
        """Empty until the auction is over."""
        return self._plan

    @property
    def outlook(self) -> float:
        if self._plan:
            return route_value(self.problem, self._me, self._plan[self._me].visits)
        return sum(claim.bid for claim in self.bidder.claims) if self.bidder else 0.0

    @property
    def is_sealed(self) -> bool:
        """We have voted for a plan, so others may already know it to be agreed."""
        return self._polish is not None and self._polish[0].settled

    @property
    def is_spoilt(self) -> bool:
        """Plans that keep failing our check mean that somebody holds false facts, which only new ones can cure."""
        return self._refused >= MOST_REFUSALS and not self.is_agreed

    @property
    def owes(self) -> bool:
        return bool(self.tally.owed) or (self._polish is not None and self._polish[1].owes)

    def is_plausible(self, offer: Offer) -> bool:
        return self._polish is None or self._polish[1].is_plausible(offer)

    def receive(self, message: Message, vote: Vote, unreached: int, now: float) -> bool:
        """Take in a message of this epoch, and say whether there is something to do."""
        ballot = vote.stage, vote.digest
        if vote.stage > self.stage and self.tally.has_voted:  # nobody leaves the auction before all have voted
            self._auction_is_over = True
            self._end_auction(now)
        to_do = self.tally.merge(ballot, unpack(vote.voters), unreached) or self.wake_at <= now
        if message.beacon and (ballot != self.tally.ballot or unpack(vote.voters) != self.tally.voters):
            self._gossip.stay_busy(now)
        if self._polish and vote.stage is Stage.POLISH and not self.is_agreed:
            to_do |= self._exchange(self._polish[1], message, ballot != self.tally.ballot, unreached)
        return to_do

    def _exchange(self, exchange: Exchange, message: Message, differs: bool, unreached: int) -> bool:
        if message.offer:
            exchange.receive(message.sender, message.offer, unreached)
        if differs and message.beacon:
            exchange.offer_again(self._timing.tries)
        wanted = [unpack(agents) for neighbour, agents in message.wants if neighbour == self._me]
        for agents in wanted:
            exchange.resend(message.sender, agents)
        return bool(wanted) or message.offer is not None

    def step(self, now: float, may_vote: bool) -> None:
        """`may_vote` is false once the plan's moment has passed."""
        self.wake_at = math.inf
        if self.bidder and self.stage is Stage.AUCTION:
            self._bid(self.bidder, now)
            self._auction_is_over = self.tally.is_full
            self._end_auction(now)
        if self._polish and not self.is_agreed:
            self._improve(*self._polish, now, may_vote)

    def _hear_rows(self, bidder: Bidder, rows: list[Bids]) -> bool:
        heard = [row for row in rows if row.epoch == self.id and row.z in self.problem.members and row.z != self._me]
        for row in heard:
            self._rows[row.z] = row
            bidder.hear(row.z, row.claims)
        return bool(heard)

    def _bid(self, bidder: Bidder, now: float) -> None:
        if now < self._bid_at:
            self.wake_at = self._bid_at
            return
        patience = self._timing.round_trip
        # The polish will find the coalitions, so it is not worth waiting long for mates.
        hope_until = self._began_at + patience if self._settings.method == "polish" else self._terms.hurry_at
        if now >= hope_until:
            bidder.stop_hoping()
        # Nor may a replan's auction run its course: tasks can arrive faster than it would settle them.
        is_start_enough = self._settings.method == "polish" and self._settings.effort and self._terms.carried
        if (now >= self._stop_at or (is_start_enough and now >= hope_until)) and self._me in self._rows:
            bidder.close()
        heard = self._hear_rows(bidder, self._gossip.bids.take_changed())
        acted = bidder.step(now, patience)
        if self._me not in self._rows or bidder.claims != self._rows[self._me].claims:
            self._publish(bidder, now)
            acted = True
        if heard or acted:
            stamps = [self._rows[agent].s if agent in self._rows else 0 for agent in self.problem.members]
            self.tally.ballot, self.tally.owed = (Stage.AUCTION, digest(stamps)), 0
            self.wake_at = now  # vote only after a quiet step, or every passing state costs a round of votes
        elif bidder.waiting_since < math.inf:
            self.wake_at = min(bidder.waiting_since + patience, self._stop_at) + 1e-6
        elif len(self._rows) == len(self.problem.members):
            self.tally.vote()

    def _publish(self, bidder: Bidder, now: float) -> None:
        j, y, tz = zip(*bidder.claims, strict=True) if bidder.bundle else ((), (), ())
        path = tuple(map(bidder.bundle.index, bidder.path))
        self._rows[self._me] = Bids(self._me, self._gossip.stamps.next(), self.id, j, y, tz, path)
        self._gossip.write(self._gossip.bids, self._rows[self._me], now)
        self.steps, self._bid_at = self.steps + 1, now + self._timing.bid_gap * 0.99

    def _end_auction(self, now: float) -> None:
        if not self._auction_is_over:
            return
        bidders: dict[int, list[int]] = {}
        for agent, row in sorted(self._rows.items()):
            for subtask in row.j:
                bidders.setdefault(subtask.task, []).append(agent)
        routes = {agent: self._route(row, bidders) for agent, row in self._rows.items()}
        plan = salvage(self.problem, routes)
        self.was_salvaged = any(len(plan[agent].visits) < len(visits) for agent, visits in routes.items())
        carried = self._terms.carried
        self._begin_polish(
            carried if carried and plan_value(plan) <= plan_value(carried) + self._min_gain else plan, now
        )

    @staticmethod
    def _route(row: Bids, bidders: dict[int, list[int]]) -> list[Visit]:
        visits = [
            Visit(
                task, sensors, start, position, tuple(mate for mate in bidders[task] if mate != row.z), len(combination)
            )
            for (task, combination, sensors, position, _), _, start in row.claims
        ]
        return [visits[place] for place in row.path]

    @property
    def _min_gain(self) -> float:
        scores = [task.score for task in self.problem.tasks.values() if task.score]
        return REAL_GAIN * min(scores) if self._terms.carries_work and scores else 0.0

    def _begin_polish(self, plan: Plan, now: float) -> None:
        effort = self._settings.effort * (REPLAN_EFFORT if self._terms.carried else 1.0)
        effort *= self._settings.method == "polish"
        self._polish = Polisher(self.problem, self._me, plan, self._rng, effort, self._min_gain), Exchange(plan)
        self._hold(plan, now if effort else -math.inf)
        self.wake_at = now

    def _hold(self, plan: Plan, now: float) -> None:
        self._plan, self._changed_at = plan, now
        self.tally.ballot, self.tally.owed = (Stage.POLISH, plan_digest(plan)), 0

    def _improve(self, polisher: Polisher, exchange: Exchange, now: float, may_vote: bool) -> None:
        while other := exchange.take_plan():
            if not polisher.offer(other):
                self._gossip.dropped += 1
                self._refused += 1
            exchange.hold(polisher.plan)
        if not polisher.settled:
            self._search(polisher, now, may_vote)
        if polisher.plan is not self._plan:
            exchange.hold(polisher.plan)
            self._hold(polisher.plan, now)
            self._gossip.stay_busy(now)
        if polisher.settled:
            self.tally.vote()
            self.is_agreed = self.tally.is_full

    def _search(self, polisher: Polisher, now: float, may_vote: bool) -> None:
        hurry_at = self._terms.hurry_at if polisher.spent or self._slices >= FEWEST_SLICES else math.inf
        stop_at = min(self._stop_at, hurry_at)
        if not polisher.spent and self._slice_at <= now < stop_at:
            polisher.step()
            # Leave the neighbours time to answer, or everyone searches from a stale plan.
            pause = SLICE if self._terms.carried else min(max(SLICE, self._timing.hop / 3), 20 * SLICE)
            self._slices, self._slice_at, self._changed_at = self._slices + 1, now + pause, now
        # Whoever settles adopts no more groups, so wait for those that are on their way.
        quiet_at = (
            self._changed_at + 2 * self._timing.hop if polisher.plan is self._plan else now + 2 * self._timing.hop
        )
        if now < (settle_at := min(quiet_at if polisher.spent else math.inf, stop_at)):
            self.wake_at = settle_at if polisher.spent else min(self._slice_at, settle_at)
        elif may_vote:
            polisher.settle()

    def take_parts(self, with_beacon: bool) -> tuple[Vote, Offer | None, tuple[tuple[int, bytes], ...]]:
        """This epoch's part of the next message."""
        self.tally.owed = 0
        vote = Vote(self.id, *self.tally.ballot, pack(self.tally.voters))
        if self._polish is None or self.is_agreed:
            return vote, None, ()
        exchange = self._polish[1]
        return vote, exchange.take_offer() if with_beacon or exchange.owes else None, exchange.take_wants()
