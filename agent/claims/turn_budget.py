"""How long a turn may take, and which searches it makes in that time."""

import math
from collections.abc import Collection

from covey.agent import timers
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.search_turn import Search
from covey.planning.plan import Problem
from covey.protocol.clock import MissionClock
from covey.protocol.config import FleetConfig

REPLAN_EFFORT = 0.7
ROUTINE_EFFORT = 0.02  # among satellites, whose contacts bring many turns with no new task
USUAL_FLEET = 9  # a larger one's turns search for longer, by the square root
MERGE_EFFORT = 3.0  # times that, when agents come back with a plan of their own
FEW_TASKS = 10  # with fewer, even a longer search fits in the usual time
REAL_GAIN = 0.01  # of the smallest score: a mission's turn changes nothing for less
MOST_TURNS = 25  # for the first plan: a larger fleet makes several searches in each
SWEEPING_FLEET = 40  # in a larger one, only the first and the last search pass over all open tasks


def replan_factor(size: int, *, is_merge: bool) -> float:
    return math.sqrt(max(size / USUAL_FLEET, 1.0)) * (MERGE_EFFORT if is_merge else 1.0)


class TurnBudget:
    def __init__(self, config: FleetConfig, ledger: Ledger, clock: MissionClock) -> None:
        self._config, self._settings, self._ledger, self._clock = config, config.settings, ledger, clock
        self._effort = max(config.settings.effort, 1e-9)  # the least effort still makes a first plan
        self._deadline = math.inf if config.settings.deadline is None else config.settings.deadline

    @property
    def _time_to_spread(self) -> float:
        return min(timers.SPREAD_PER_TASK * len(self._ledger.tasks), self._deadline / 2)

    def has_time_for_another_turn(self, elapsed: float) -> bool:
        """This one's claims must spread first, and then its own."""
        return elapsed + 2 * self._time_to_spread < self._deadline

    def seconds(self, elapsed: float, factor: float, farthest: float, auctions_cut_short: int) -> float:
        """`elapsed` is the time that the first plan has had, and `farthest` the delay to the most distant agent."""
        settings, deadline = self._settings, self._deadline
        if not self._clock.is_running:
            limit = min(deadline - self._time_to_spread, timers.FIRST_PLAN if self._config.fly else math.inf)
            return max(limit - (elapsed if settings.method == "polish" else 0.0), 0.0)
        per_task = timers.REPLAN_PER_TASK * len(self._ledger.tasks)
        if settings.method == "polish":
            factor = 1 + (factor - 1) * min(len(self._ledger.tasks) / FEW_TASKS, 1.0)
            return min(deadline, (timers.REPLAN + per_task) * factor * math.sqrt(max(settings.effort, 1.0)))
        usual = timers.AUCTION + per_task + timers.AUCTION_ROUND_TRIPS * 2 * farthest
        return min(deadline, usual * 2.0**auctions_cut_short)

    def min_gain(self, problem: Problem) -> float:
        scores = [task.score for task in problem.tasks.values() if task.score]
        return REAL_GAIN * min(scores) if self._clock.is_running and scores else 0.0

    def searches_left(self, size: int, news: int) -> int:
        """A first plan has one search for each agent. If its members change, at least half of them are made again."""
        turn = self._ledger.turn
        if turn is None:
            return size
        is_other_fleet = turn.news != news and not self._clock.is_running
        return min(max(turn.searches, math.ceil(size / 2) * is_other_fleet), size)

    def first_searches(self, problem: Problem, left: int, *, can_pass_on: bool) -> list[Search]:
        """The next of the `left` that the first plan still has."""
        members, size = list(problem.members), len(problem.members)
        count = 1 if self._clock.is_running else math.ceil(size / MOST_TURNS) if can_pass_on else left
        return [
            Search(
                members[-n], self._effort, f"{self._settings.seed} first {n}", size <= SWEEPING_FLEET or n in (1, size)
            )
            for n in range(left, max(left - count, 0), -1)
        ]

    def replan(self, me: int, factor: float, new_tasks: Collection[int]) -> Search:
        effort = ROUTINE_EFFORT if self._config.plans_by_contact and not new_tasks else REPLAN_EFFORT * factor
        return Search(me, self._effort * effort, f"{self._settings.seed} {self._ledger.stamp}", True, new_tasks)
