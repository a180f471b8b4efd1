"""One agent's bundle: check, release and bid again, in one step.

The paper's auction may cycle. This one cannot: every release is charged to a subtask, whose budget is finite.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from covey.agent.auction.insertions import Gap, Insertions, gaps_in
from covey.agent.auction.pricing import Candidate, Pricer, Role, role_in, rounded
from covey.agent.auction.subtasks import Sensors, options
from covey.agent.auction.winners import Winners
from covey.planning.bids import Bid, Fate, visit_for
from covey.planning.model import MAX_TASK_SENSORS
from covey.planning.plan import Problem, Visit, route_cost, route_value
from covey.planning.travel import SLACK
from covey.planning.validity import earns
from covey.planning.worlds.arrays import Table

RELEASES_PER_SUBTASK = 6  # beyond w_solo
REPRICES_PER_TASK = 30
BIDS_PER_STEP = 40  # so that a step stays short


@dataclass(slots=True, eq=False)
class BundleEntry:
    claim: Bid
    mates: tuple[int, ...]  # its column of the paper's mates matrix

    @property
    def combination(self) -> tuple[int, Sensors]:
        return self.claim.subtask.task, self.claim.subtask.combination

    @property
    def visit(self) -> Visit:
        return visit_for(self.claim.subtask, self.claim.start, self.mates)


class _Room(NamedTuple):
    """What the present route leaves for another visit."""

    route: list[Visit]
    gaps: list[Gap]
    budget: float
    bounds: Table  # on a bid, by gap and task


class Bidder:
    def __init__(self, problem: Problem, me: int, w_solo: int) -> None:
        self.bundle: list[BundleEntry] = []  # in the order of bidding
        self.path: list[BundleEntry] = []  # in the order of flying
        self.fates: dict[int, tuple[Bid, Fate]] = {}  # of the last bid on each task
        self._problem, self._me, self._member, self._w_solo = problem, me, problem.members[me], w_solo
        self._insertions, self._pricer = Insertions(problem, me), Pricer(problem, me)
        self._column = {key: column for column, key in enumerate(self._insertions.keys)}
        self._winners = Winners(problem, self._column)
        carriers = Counter(
            sensor for agent, other in problem.members.items() if agent != me for sensor in other.sensors
        )
        self._carriers = {sensor: min(count, MAX_TASK_SENSORS) for sensor, count in carriers.items()}
        self._releases: Counter[tuple[int, Sensors]] = Counter()
        self._timeouts: Counter[tuple[int, Sensors]] = Counter()
        self._reprices: Counter[int] = Counter()
        self._waiting_since: dict[tuple[int, Sensors], float] = {}
        self._is_optimistic, self._is_open = True, True
        self._room: _Room | None = None
        self._bounds = np.zeros(len(self._column))  # by task: its bound, or 0 once no bid was found
        self._known_roles: dict[int, Sequence[Role]] = {}  # by task, until its claims change
        self._prices = np.zeros(len(self._column))  # by task: what any bid must beat, as far as is known

    @property
    def claims(self) -> tuple[Bid, ...]:
        return tuple(entry.claim for entry in self.bundle)

    @property
    def waiting_since(self) -> float:
        """Since when its oldest claim has lacked a mate; infinite if none does."""
        return min(self._waiting_since.values(), default=math.inf)

    def hear(self, agent: int, claims: Iterable[Bid]) -> None:
        for key in self._winners.post(agent, claims):
            if key not in self._column:
                continue
            column = self._column[key]
            self._known_roles.pop(key, None)
            self._prices[column] = 0.0
            if self._room:
                self._bounds[column] = self._room.bounds[:, column].max()

    def stop_hoping(self) -> None:
        """From now on, bid only where that completes a coalition."""
        if self._is_optimistic:
            self._is_optimistic = False
            self._known_roles.clear()

    def close(self) -> None:
        """From now on, only release."""
        self._is_open = False

    def step(self, now: float, patience: float) -> bool:
        """Say whether it acted. If it did not, and no claim is waiting, it will not until another row changes."""
        acted = False
        expired_at = now - patience if self._is_open else math.inf
        while self._release_lost(expired_at) or self._reprice():
            self._post()
            acted = True
        for _ in range(BIDS_PER_STEP):
            if (
                not self._is_open
                or len(self.bundle) >= self._member.horizon
                or not (candidate := self._best_candidate())
            ):
                break
            self._add(candidate)
            acted = True
        waiting = [entry.combination for entry in self.bundle if not self._winners.is_complete(entry.claim)]
        self._waiting_since = {subtask: self._waiting_since.get(subtask, now) for subtask in waiting}
        return acted

    def _post(self) -> None:
        self._room = None
        self.hear(self._me, self.claims)

    def _release_lost(self, expired_at: float) -> bool:
        lost: dict[BundleEntry, Fate] = {}
        for entry in self.bundle:
            if fate := self._winners.release_reason(self._me, entry.claim):
                lost[entry] = fate
            elif self._waiting_since.get(entry.combination, math.inf) <= expired_at and not self._winners.is_complete(
                entry.claim
            ):
                lost[entry] = "no_mate"
                self._timeouts[entry.combination] += 1
        self._release(lost)
        return bool(lost)

    def _cascade(self, first: int) -> dict[BundleEntry, Fate]:
        return dict.fromkeys(self.bundle[first:], "cascade")

    def _release(self, lost: dict[BundleEntry, Fate]) -> None:
        """Later bids were priced with the lost ones in the route, so they go too, unless there is no bidding again."""
        for entry in lost:
            self._releases[entry.combination] += 1
            self._waiting_since.pop(entry.combination, None)
        if lost and self._is_open:
            lost = self._cascade(min(map(self.bundle.index, lost))) | lost
        self.fates |= {entry.claim.subtask.task: (entry.claim, fate) for entry, fate in lost.items()}
        self.bundle = [entry for entry in self.bundle if entry not in lost]
        self.path = [entry for entry in self.path if entry not in lost]

    def _reprice(self) -> bool:
        """New mates mean new merge and split costs. Correct the bids in place, and keep what still pays."""
        changed = []
        for entry in self.bundle:
            mates = tuple(sorted(self._winners.team_of(entry.claim).keys() - {self._me}))
            if mates != entry.mates:
                entry.mates = mates
                changed.append(entry)
        if not changed or not (self._member.merge_cost or self._member.split_cost):
            return False
        before = route_value(self._problem, self._me, [])
        for count, entry in enumerate(self.bundle, 1):
            visits = [other.visit for other in self.path if other in self.bundle[:count]]
            value = route_value(self._problem, self._me, visits)
            bid, before = rounded(value - before), value
            if not math.isclose(bid, entry.claim.bid, rel_tol=1e-9):
                entry.claim = entry.claim._replace(bid=bid)
                self._reprices[entry.claim.subtask.task] += 1
            is_too_dear = route_cost(self._problem, self._me, visits) > self._member.resources + SLACK / 2
            if bid <= 0 or is_too_dear or self._reprices[entry.claim.subtask.task] > REPRICES_PER_TASK:
                self._release(self._cascade(count) | {entry: "cost"})
                break
            self.fates[entry.claim.subtask.task] = entry.claim, "won"
        return True

    def _add(self, candidate: Candidate) -> None:
        entry = BundleEntry(candidate.claim, candidate.mates)
        self.bundle.append(entry)
        self.path.insert(candidate.gap, entry)
        self.fates[candidate.claim.subtask.task] = candidate.claim, "won"
        self._post()

    def _best_candidate(self) -> Candidate | None:
        """The bundle phase (Algorithm 1): price tasks in the order of their bounds, until none can do better."""
        room = self._room = self._room or self._measure_room()
        self._bounds[[self._column[entry.claim.subtask.task] for entry in self.bundle]] = 0.0
        promising = np.flatnonzero(self._bounds * (1 + 1e-9) > self._prices)
        best: Candidate | None = None
        for column in promising[np.argsort(-self._bounds[promising], kind="stable")].tolist():
            if best and self._bounds[column] * (1 + 1e-9) < best.claim.bid:
                break
            best = self._better_candidate(room, column, best) or best
            if not best:
                self._bounds[column] = 0.0
        return best

    def _measure_room(self) -> _Room:
        route = [entry.visit for entry in self.path]
        gaps = gaps_in(self._problem, self._me, route)
        budget = self._member.resources - route_cost(self._problem, self._me, route)
        bounds = self._insertions.bounds(gaps, budget)
        self._bounds = bounds.max(axis=0)
        return _Room(route, gaps, budget, bounds)

    def _better_candidate(self, room: _Room, column: int, best: Candidate | None) -> Candidate | None:
        key = self._insertions.keys[column]
        if key not in self._known_roles:
            self._known_roles[key] = self._roles(key)
            self._prices[column] = min((role.to_beat for role in self._known_roles[key]), default=math.inf)
        roles = [role for role in self._known_roles[key] if role.to_beat < self._bounds[column] * (1 + 1e-9)]
        if not roles:
            return None
        least = max(self._prices[column], best.claim.bid if best else 0.0) * (1 - 1e-9)
        gaps = {number: room.gaps[number] for number in (room.bounds[:, column] > least).nonzero()[0].tolist()}
        found = self._pricer.candidates(key, roles, gaps, room.budget)
        better = sorted(
            (new for new in found if not best or new.merit > best.merit), key=attrgetter("merit"), reverse=True
        )
        return next((new for new in better if self._pricer.has_charge_for(room.route, new)), None)

    def _roles(self, key: int) -> Sequence[Role]:
        needed = self._problem.tasks[key].sensors
        others = tuple(sensor for sensor in dict.fromkeys(needed) for _ in range(self._carriers.get(sensor, 0)))
        found = []
        for combination, sensors in options(needed, self._member.sensors, others, self._problem.minimal):
            is_spent = self._releases[key, combination] >= self._w_solo + RELEASES_PER_SUBTASK
            if is_spent or not earns(self._problem.tasks[key], len(combination)):  # a detour can cost less than nothing
                continue
            role = role_in(self._problem, self._winners, self._me, key, combination, sensors)
            may_go_first = self._timeouts[key, combination] < self._w_solo
            if role and (role.is_complete or (self._is_optimistic and (role.mates or may_go_first))):
                found.append(role)
        return found
