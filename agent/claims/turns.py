"""Taking turns at planning. Of those in reach one goes at a time, so that changes seldom cross.

The turn is no lock. Whoever cannot reach its holder gives it to somebody in reach, and what crosses is repaired.
"""

import math
import random
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from covey.agent import timers
from covey.agent.auction.bidder import Bidder
from covey.agent.claims.absences import Absences
from covey.agent.claims.auction_turn import AuctionTurn, Bidding, auction_problem
from covey.agent.claims.changes import changed_claims, is_worth_writing
from covey.agent.claims.crosslink_absences import CrosslinkAbsences
from covey.agent.claims.forecast import Forecast
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.search_turn import Search, SearchTurn
from covey.agent.claims.situation import InFlight, Situation, before_takeoff
from covey.agent.claims.turn_budget import TurnBudget, replan_factor
from covey.agent.gossip.gossiper import Gossiper
from covey.agent.gossip.membership import Membership
from covey.planning.model import Agent
from covey.planning.plan import Plan, Problem, plan_value
from covey.planning.repair import repair
from covey.protocol.clock import MissionClock
from covey.protocol.config import FleetConfig
from covey.protocol.fields import LATEST
from covey.protocol.keyset import from_runs, to_runs
from covey.protocol.records import MOST_SECONDS, Auction, Turn

MOST_AUCTIONS = 4  # in a row that are cut short, each with twice the time of the last


@dataclass
class OurTurn:
    news: int
    situation: Situation
    repaired: Plan
    planner: SearchTurn | AuctionTurn
    min_gain: float
    searches: int  # of the first plan, that were left when it began
    planning_since: float  # the whole fleet's, on this plan
    claims_heard: int
    after: Turn | None


class TurnTaker:
    def __init__(
        self,
        config: FleetConfig,
        me: int,
        ledger: Ledger,
        gossiper: Gossiper,
        membership: Membership,
        clock: MissionClock,
    ) -> None:
        contacts = config.contacts
        self.absences = CrosslinkAbsences(config, me, ledger, contacts) if contacts else Absences(config, me, ledger)
        self.ours: OurTurn | None = None
        self.changes_written = 0
        self._config, self._me, self._ledger = config, me, ledger
        self._gossiper, self._membership, self._clock = gossiper, membership, clock
        self._budget = TurnBudget(config, ledger, clock)
        self._rng = random.Random(f"turns {config.settings.seed} {me}")
        self._assumed: dict[int, Forecast] = {}
        self._last_turn: Turn | None = None  # of our own
        self._known_tasks = set(range(len(config.tasks)))
        self._answered = 0, frozenset[int]()
        self._auctions_cut_short = self._losses_answered = 0
        self._planning_since = math.inf  # when the plan stopped being current

    @property
    def news(self) -> int:
        """A contact that begins or ends is none, where the plan is for all satellites anyway."""
        members = 0 if self._config.plans_by_contact else self._membership.digest
        return (self._ledger.news_digest ^ members) & 0xFFFFFFFF

    @property
    def holder(self) -> int:
        turn, auction, reach = self._ledger.turn, self._ledger.open_auction, self._membership.reach
        named = auction.author if auction else turn.next if turn else None
        if named is not None and named in reach and self._is_available(named):
            return named
        return min(reach, key=lambda agent: (not self._is_available(agent), agent))

    def _is_available(self, agent: int) -> bool:
        return agent not in self._ledger.motions or self._ledger.motions[agent].is_available

    @property
    def review_at(self) -> float:
        turn = self._ledger.turn
        return math.inf if turn is None or turn.review_at is None else turn.review_at

    @property
    def gain_so_far(self) -> float:
        """What our search has found, and not yet written."""
        ours = self.ours
        return ours.planner.value - plan_value(ours.repaired) if ours and isinstance(ours.planner, SearchTurn) else 0.0

    def is_plan_current(self, now: float) -> bool:
        ledger, turn = self._ledger, self._ledger.turn
        if turn is None or turn.news != self.news or turn.searches or ledger.open_auction:
            return False
        if self._config.fly and not self._clock.is_running:
            return False
        has_doubts = not ledger.are_claims_checked or self.absences.losses != self._losses_answered
        return now < self._clock.when(self.review_at) and not (has_doubts and self.holder == self._me)

    def _agents(self, numbers: Iterable[int]) -> dict[int, Agent]:
        """Those of them that can be given work."""
        return {n: agent for n in numbers if (agent := self._ledger.agent(n)) and self._is_available(n)}

    def _situation(self, moments: dict[int, float], delay: float, now: float, distant: Collection[int]) -> Situation:
        config, ledger, time, agents = self._config, self._ledger, self._clock.read(now), self._agents(moments)
        if time is None:
            # Work for those out of reach needs a look in flight, to see when word of it is due.
            return replace(before_takeoff(config, ledger, agents), review_at=0.0 if distant else math.inf)
        assumed = self._assumed if ledger.turn == self._last_turn else {}
        word_takes = (timers.LEAD_FACTOR * delay + timers.LEAD_MARGIN) * self._clock.scale
        return InFlight(config, ledger, self.absences, time, distant).situation(agents, moments, assumed, word_takes)

    def _moment(self, after: float, delay: float, now: float) -> float:
        """The mission time by which a change that is written `after` seconds from now has come through `delay`."""
        return max(self._clock.read(now + after + timers.LEAD_FACTOR * delay + timers.LEAD_MARGIN) or 0.0, 0.0)

    def begin(self, now: float) -> None:
        ledger, reach, is_auction = self._ledger, self._membership.reach, self._config.settings.method == "ccbba"
        time, delays = self._clock.read(now), self._membership.delays()
        near = reach if time is None else self.absences.still_in_range(self._me, time)
        farthest, self._losses_answered = max(delays.values()), self.absences.losses
        has_grown = not reach <= self._answered[1] and not self._config.contacts
        factor = replan_factor(len(reach), is_merge=has_grown or not ledger.are_claims_checked)
        since = min(self._planning_since, now - (ledger.turn.elapsed if ledger.turn else 0.0))
        allowed = self._budget.seconds(now - since, factor, farthest, self._auctions_cut_short)
        moments = {agent: self._moment(allowed, farthest if is_auction else delays[agent], now) for agent in near}
        distant = self._distant(near, moments[self._me])
        situation = self._situation(moments | distant, farthest, now, distant)
        problem = situation.problem
        repaired, min_gain = repair(problem, situation.routes), self._budget.min_gain(problem)
        searches = 0 if is_auction else self._budget.searches_left(len(problem.members), self.news)
        has_choices = searches > 0 or situation.is_broken or self._has_more_than_losses()
        planner: SearchTurn | AuctionTurn
        if is_auction and problem.members and situation.free and has_choices:
            auction = self._open_auction(problem, moments[self._me], allowed, now)
            planner = AuctionTurn(auction, ledger, situation, repaired, min_gain, now + allowed)
        else:
            work = self._searches(problem, searches, factor, now) if has_choices and not is_auction else []
            planner = SearchTurn(problem, repaired, work, min_gain, now + allowed)
        self.ours = OurTurn(
            self.news, situation, repaired, planner, min_gain, searches, since, ledger.claims_heard, ledger.turn
        )

    def _open_auction(self, problem: Problem, moment: float, allowed: float, now: float) -> Auction:
        when = moment if self._clock.is_running else None, allowed / 2 if allowed < MOST_SECONDS else None
        auction = Auction(self._ledger.stamp + 1, self._me, to_runs(problem.members), to_runs(problem.tasks), *when)
        self._gossiper.write(auction, now)
        return auction

    def _distant(self, near: frozenset[int], moment: float) -> dict[int, float]:
        """The satellites out of reach that can be given work, and from when.

        Each group that is apart at the start makes the same first plan for all, from the same seed.
        """
        if not self._config.plans_by_contact:
            return {}
        if not self._clock.is_running:
            return dict.fromkeys(set(range(self._config.listed)) - self.awaited - near, 0.0)
        return self.absences.distant(near, moment)

    @cached_property
    def awaited(self) -> frozenset[int]:
        """Those that should be there at the start."""
        listed = frozenset(range(self._config.listed))
        return self.absences.linked_with(self._me, listed, 0.0) if self._config.contacts else listed

    def note_waiting(self, now: float) -> None:
        """The deadline runs between turns too."""
        self._planning_since = min(self._planning_since, now)

    def note_current(self) -> None:
        """The plan answers all that we know."""
        self._planning_since = math.inf
        if not self._config.plans_by_contact:  # a loss was a change of reach
            self._losses_answered = self.absences.losses
        self._answered = self._ledger.news_digest, self._membership.reach

    def _has_more_than_losses(self) -> bool:
        """Agents that only go out of reach, and keep their claims, leave nothing new to search for."""
        ledger, (news, reach) = self._ledger, self._answered
        is_unsure = not ledger.are_claims_checked or ledger.turn is None or bool(ledger.turn.searches)
        return is_unsure or news != ledger.news_digest or not self._membership.reach < reach

    def _searches(self, problem: Problem, left: int, factor: float, now: float) -> list[Search]:
        if not problem.members or not problem.tasks.keys() - problem.pinned.keys():
            return []
        if left:
            return self._budget.first_searches(problem, left, can_pass_on=bool(self._successors(now)))
        new_tasks = [key for key in problem.tasks if key not in self._known_tasks and key not in self._ledger.claims]
        return [self._budget.replan(self._me, factor, new_tasks)]

    def step(self, now: float) -> bool:
        """Says whether our turn is over. It is dropped if another has crossed it, or a plan's members have changed."""
        ours, ledger = self.ours, self._ledger
        assert ours
        is_crossed = ledger.claims_heard != ours.claims_heard or ledger.turn != ours.after or self.holder != self._me
        if isinstance(ours.planner, AuctionTurn):
            is_endless = not self._clock.is_running and self.news != ours.news
            is_crossed |= is_endless or ledger.auction != ours.planner.auction
        if not is_crossed:
            if (plan := ours.planner.step(now)) is None:
                return False
            self._publish(ours, plan, now)
        self.ours = None
        return True

    def _publish(self, ours: OurTurn, plan: Plan, now: float) -> None:
        ledger, situation, s = self._ledger, ours.situation, self._ledger.stamp + 1
        for closed in situation.over:
            self._gossiper.write(closed, now)
        if is_worth_writing(situation, ours.repaired, plan, ours.min_gain):
            self.changes_written += 1
            for claim in list(changed_claims(ledger, situation, plan, s, self._me)):
                self._gossiper.write(claim, now)
            self._assumed = situation.forecasts
        self._known_tasks = set(situation.problem.tasks)
        elapsed = now - ours.planning_since
        searches = self._searches_after(ours, elapsed)
        is_takeoff = self._config.fly and not self._clock.is_running and (not searches or elapsed >= timers.FIRST_PLAN)
        if is_takeoff:
            # A countdown lets the plan spread, so that all set off together.
            countdown = timers.LEAD_FACTOR * max(self._membership.delays().values()) + timers.LEAD_MARGIN
            self._clock.catch_up(-countdown * self._clock.scale, now)
        review_at = situation.review_at if situation.review_at < LATEST else None
        successor = self._me if self._auctions_cut_short else self._successor(now)
        progress = searches, round(min(elapsed, MOST_SECONDS), 3) if searches else 0.0, review_at
        self._gossiper.write(Turn(s, self._me, successor, ours.news, ledger.claims_digest, *progress), now)
        self._last_turn = ledger.turn

    def _searches_after(self, ours: OurTurn, elapsed: float) -> int:
        """An auction in a mission that was cut short counts as one still to be made."""
        if isinstance(ours.planner, AuctionTurn):
            again = ours.planner.was_cut_short and self._config.fly and self._config.settings.deadline is None
            self._auctions_cut_short = (self._auctions_cut_short + 1) % MOST_AUCTIONS if again else 0
            return min(self._auctions_cut_short, 1)
        if not self._budget.has_time_for_another_turn(elapsed) or not ours.planner.searches_made:
            return 0
        return max(ours.searches - ours.planner.searches_made, 0)

    def _successors(self, now: float) -> list[int]:
        if self._config.plans_by_contact and not self._clock.is_running:  # so that all groups end together
            return []
        quick = self._membership.quick_neighbours(now)
        return [agent for agent in quick if self._is_available(agent) and not self.absences.has_been_absent(agent)]

    def _successor(self, now: float) -> int:
        """The next by number if that is a quick neighbour, else any that is, else ourselves."""
        successors = self._successors(now)
        following = (self._me + 1) % self._config.listed
        return following if following in successors else self._rng.choice(successors or [self._me])

    def join_auction(self, auction: Auction, now: float) -> Bidding | None:
        agents = self._agents(from_runs(auction.members))
        if self._me not in agents or (auction.moment is not None) != self._clock.is_running:
            return None
        if from_runs(auction.tasks).difference(self._ledger.tasks, self._ledger.closed):  # news of them is on its way
            return None
        farthest = max(self._membership.delays().values())
        situation = self._situation(dict.fromkeys(agents, auction.moment or 0.0), farthest, now, ())
        problem = auction_problem(self._ledger, situation, auction, self._me)
        patience = 3 * farthest + 0.002 * len(agents) + 4 * timers.PACE
        return Bidding(
            auction, Bidder(problem, self._me, self._config.settings.w_solo), problem, self._me, patience, now
        )
