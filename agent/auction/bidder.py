"""One agent's bundle: check, release and bid again, in one step.

The paper's auction may cycle. This one cannot: every release is charged to a subtask, whose budget is finite.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from covey.agent.auction.insertions import Gap, Insertions, gaps_in
from covey.agent.auction.market import Market
from covey.agent.auction.pricing import Opening, Quote, opening, quotes, rounded
from covey.agent.auction.subtasks import Sensors, options
from covey.planning.model import MAX_TASK_SENSORS
from covey.planning.plan import Problem, Visit, route_cost, route_value
from covey.planning.validity import SLACK
from covey.protocol.control import Fate
from covey.protocol.messages import Claim

RELEASES_PER_SUBTASK = 6  # beyond w_solo
REPRICES_PER_TASK = 30
BIDS_PER_STEP = 40  # so that a step stays short


@dataclass(slots=True, eq=False)
class Held:
    claim: Claim
    mates: tuple[int, ...]  # its column of the paper's mates matrix

    @property
    def combination(self) -> tuple[int, Sensors]:
        return self.claim.subtask.task, self.claim.subtask.combination

    @property
    def visit(self) -> Visit:
        task, combination, sensors, position = self.claim.subtask
        return Visit(task, sensors, self.claim.start, position, self.mates, len(combination))


class Bidder:
    def __init__(self, problem: Problem, me: int, w_solo: int) -> None:
        self.bundle: list[Held] = []  # in the order of bidding
        self.path: list[Held] = []  # in the order of flying
        self.fates: dict[int, tuple[Claim, Fate]] = {}  # of the last bid on each task
        self._problem, self._me, self._member, self._w_solo = problem, me, problem.members[me], w_solo
        self._insertions = Insertions(problem, self._member)
        self._column = {key: column for column, key in enumerate(self._insertions.keys)}
        self._market = Market(problem, self._column)
        carriers = Counter(
            sensor for agent, other in problem.members.items() if agent != me for sensor in other.sensors
        )
        self._carriers = {sensor: min(count, MAX_TASK_SENSORS) for sensor, count in carriers.items()}
        self._releases: Counter[tuple[int, Sensors]] = Counter()
        self._timeouts: Counter[tuple[int, Sensors]] = Counter()
        self._reprices: Counter[int] = Counter()
        self._waiting_since: dict[tuple[int, Sensors], float] = {}
        self._is_optimistic, self._is_open = True, True
        self._survey: tuple[list[Gap], float, np.ndarray] | None = None  # of the present route
        self._hopes = np.zeros(len(self._column))  # by task: its bound, or 0 once no bid was found
        self._terms: dict[int, Sequence[Opening]] = {}  # by task, until its claims change
        self._floors = np.zeros(len(self._column))  # by task: what any bid must beat, as far as is known

    @property
    def claims(self) -> tuple[Claim, ...]:
        return tuple(held.claim for held in self.bundle)

    @property
    def waiting_since(self) -> float:
        """Since when its oldest claim has lacked a mate; infinite if none does."""
        return min(self._waiting_since.values(), default=math.inf)

    def hear(self, agent: int, claims: Iterable[Claim]) -> None:
        for task in self._market.post(agent, claims):
            column = self._column[task]
            self._terms.pop(task, None)
            self._floors[column] = 0.0
            if self._survey:
                self._hopes[column] = self._survey[2][:, column].max()

    def stop_hoping(self) -> None:
        """From now on, bid only where that completes a coalition."""
        if self._is_optimistic:
            self._is_optimistic = False
            self._terms.clear()

    def close(self) -> None:
        """From now on, only release."""
        self._is_open = False

    def step(self, now: float, patience: float) -> bool:
        """Say whether it acted. If it did not, and no claim is waiting, it will not until another row changes."""
        acted = False
        expired_at = now - patience if self._is_open else math.inf
        while self._release(expired_at) or self._reprice():
            self._post()
            acted = True
        for _ in range(BIDS_PER_STEP):
            if not self._is_open or len(self.bundle) >= self._member.horizon or not (quote := self._best_quote()):
                break
            self._add(quote)
            acted = True
        waiting = [held.combination for held in self.bundle if not self._market.is_complete(held.claim)]
        self._waiting_since = {subtask: self._waiting_since.get(subtask, now) for subtask in waiting}
        return acted

    def _post(self) -> None:
        self._survey = None
        self.hear(self._me, self.claims)

    def _release(self, expired_at: float) -> bool:
        lost: dict[Held, Fate] = {}
        for held in self.bundle:
            if fate := self._market.objection(self._me, held.claim):
                lost[held] = fate
            elif self._waiting_since.get(held.combination, math.inf) <= expired_at and not self._market.is_complete(
                held.claim
            ):
                lost[held] = "no_mate"
                self._timeouts[held.combination] += 1
        self._let_go(lost)
        return bool(lost)

    def _cascade(self, first: int) -> dict[Held, Fate]:
        return dict.fromkeys(self.bundle[first:], "cascade")

    def _let_go(self, lost: dict[Held, Fate]) -> None:
        """Later bids were priced with the lost ones in the route, so they go too, unless there is no bidding again."""
        for held in lost:
            self._releases[held.combination] += 1
            self._waiting_since.pop(held.combination, None)
        if lost and self._is_open:
            lost = self._cascade(min(map(self.bundle.index, lost))) | lost
        self.fates |= {held.claim.subtask.task: (held.claim, fate) for held, fate in lost.items()}
        self.bundle = [held for held in self.bundle if held not in lost]
        self.path = [held for held in self.path if held not in lost]

    def _reprice(self) -> bool:
        """New mates mean new merge and split costs. Correct the bids in place, and keep what still pays."""
        changed = []
        for held in self.bundle:
            mates = tuple(sorted(self._market.team_of(held.claim).keys() - {self._me}))
            if mates != held.mates:
                held.mates = mates
                changed.append(held)
        if not changed or not (self._member.merge_cost or self._member.split_cost):
            return False
        before = route_value(self._problem, self._me, [])
        for count, held in enumerate(self.bundle, 1):
            visits = [other.visit for other in self.path if other in self.bundle[:count]]
            value = route_value(self._problem, self._me, visits)
            bid, before = rounded(value - before), value
            if not math.isclose(bid, held.claim.bid, rel_tol=1e-9):
                held.claim = held.claim._replace(bid=bid)
                self._reprices[held.claim.subtask.task] += 1
            is_too_dear = route_cost(self._problem, self._me, visits) > self._member.resources + SLACK / 2
            if bid <= 0 or is_too_dear or self._reprices[held.claim.subtask.task] > REPRICES_PER_TASK:
                self._let_go(self._cascade(count) | {held: "cost"})
                break
            self.fates[held.claim.subtask.task] = held.claim, "won"
        return True

    def _add(self, quote: Quote) -> None:
        held = Held(quote.claim, quote.mates)
        self.bundle.append(held)
        self.path.insert(quote.gap, held)
        self.fates[quote.claim.subtask.task] = quote.claim, "won"
        self._post()

    def _best_quote(self) -> Quote | None:
        """The bundle phase (Algorithm 1): price tasks in the order of their bounds, until none can do better."""
        if self._survey is None:
            route = [held.visit for held in self.path]
            gaps = gaps_in(self._problem, self._member, route)
            budget = self._member.resources - route_cost(self._problem, self._me, route)
            self._survey = gaps, budget, self._insertions.bounds(gaps, budget)
            self._hopes = self._survey[2].max(axis=0)
        gaps, budget, bounds = self._survey
        self._hopes[[self._column[held.claim.subtask.task] for held in self.bundle]] = 0.0
        hopeful = np.flatnonzero(self._hopes * (1 + 1e-9) > self._floors)
        best: Quote | None = None
        for column in hopeful[np.argsort(-self._hopes[hopeful], kind="stable")].tolist():
            key, hope = self._insertions.keys[column], self._hopes[column] * (1 + 1e-9)
            if best and hope < best.claim.bid:
                break
            found: list[Quote] = []
            if key not in self._terms:
                self._terms[key] = self._openings(key)
                self._floors[column] = min((terms.to_beat for terms in self._terms[key]), default=math.inf)
            if openings := [terms for terms in self._terms[key] if terms.to_beat < hope]:
                least = max(self._floors[column], best.claim.bid if best else 0.0) * (1 - 1e-9)
                usable = {
                    number: gaps[number] for number, bound in enumerate(bounds[:, column].tolist()) if bound > least
                }
                found += quotes(self._member, key, self._problem.tasks[key], openings, usable, budget)
            if found:
                best = max([best, *found] if best else found, key=lambda quote: quote.merit)
            elif not best:
                self._hopes[column] = 0.0
        return best

    def _openings(self, key: int) -> Sequence[Opening]:
        needed = self._problem.tasks[key].sensors
        others = tuple(sensor for sensor in dict.fromkeys(needed) for _ in range(self._carriers.get(sensor, 0)))
        found = []
        for combination, sensors in options(needed, self._member.sensors, others, self._problem.minimal):
            if self._releases[key, combination] >= self._w_solo + RELEASES_PER_SUBTASK:
                continue
            terms = opening(self._problem, self._market, self._me, key, combination, sensors)
            may_go_first = self._timeouts[key, combination] < self._w_solo
            if terms and (terms.is_complete or (self._is_optimistic and (terms.mates or may_go_first))):
                found.append(terms)
        return found
