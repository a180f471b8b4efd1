"""The formulation's start times, in ticks, and every rule that binds them."""

import math
from collections.abc import Mapping
from itertools import product

from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr

from covey.analysis.optimum.legs import DEPOT, Leg
from covey.analysis.optimum.reach import Reach
from covey.planning.links import Lag
from covey.planning.plan import Problem
from covey.planning.sorties import leaves_from_home
from covey.planning.travel import SLACK

TICKS = 10**8  # in the longest schedule
Stop = tuple[int, int]  # an agent at a task


def _longest_schedule(problem: Problem, reach: Reach, legs: Mapping[int, Mapping[Leg, IntVar]]) -> float:
    """No earliest schedule is longer than one in which every visit waits for the last window and the visit before."""
    longest = max([1e-9, *(option.windows[-1][0] for options in reach.values() for option in options.values())])
    slowest: dict[int, float] = {}
    for agent, member in problem.members.items():
        for leg in legs[agent]:
            time = leg.length / member.speed + leg.turnaround * (member.turnaround or 0.0)
            slowest[leg.target] = max(slowest.get(leg.target, 0.0), time)
    for key in slowest.keys() - {DEPOT}:
        task, lag = problem.tasks[key], max((lag.least for lag in problem.links.before(key)), default=0.0)
        longest += len(task.sensors) * (slowest[key] + task.duration + lag)
    return longest + slowest.get(DEPOT, 0.0)


class Timing:
    def __init__(
        self,
        model: CpModel,
        problem: Problem,
        reach: Reach,
        served: Mapping[Stop, IntVar],
        legs: Mapping[int, Mapping[Leg, IntVar]],
    ) -> None:
        self._model, self._problem, self._served = model, problem, served
        self.tick = _longest_schedule(problem, reach, legs) / TICKS
        self.start: dict[Stop, IntVar] = {}
        self.is_last: dict[Stop, IntVar] = {}  # of a first task's images: the one that waits for its followers
        self._able: dict[int, list[Stop]] = {key: [] for key in problem.tasks}
        for agent, key in served:
            windows = [[self.ticks(opens), self.ticks(closes) + 1] for opens, closes in reach[agent][key].windows]
            self.start[agent, key] = model.new_int_var_from_domain(Domain.from_intervals(windows), "")
            self._able[key].append((agent, key))
        for key in problem.tasks:
            self._keep_together(key)
            for lag in problem.links.before(key):
                self._keep_order(lag)
        for agent, member in problem.members.items():
            self._follow_legs(agent, legs[agent])
            if member.endurance < self.tick * TICKS:
                self._limit_sorties(agent, legs[agent])
                self._limit_flying(agent, legs[agent])

    def ticks(self, time: float) -> int:
        return math.floor(min(max(time, 0.0) / self.tick, TICKS + 1))

    def _at_most(self, time: float) -> int:
        return self.ticks(time + SLACK) + 1

    def _keep_together(self, key: int) -> None:
        t_corr = self._problem.tasks[key].t_corr
        for one, other in product(self._able[key], repeat=2):
            if one != other and t_corr < math.inf:
                close = self._model.add(self.start[one] - self.start[other] <= self._at_most(t_corr))
                close.only_enforce_if(self._served[one], self._served[other])

    def _keep_order(self, lag: Lag) -> None:
        for first, follower in product(self._able[lag.first], self._able[lag.follower]):
            gap = self.start[follower] - self.start[first]
            self._model.add(gap >= self.ticks(lag.least)).only_enforce_if(self._served[first], self._served[follower])
            if lag.most < math.inf:
                close = self._model.add(gap <= self._at_most(lag.most))
                close.only_enforce_if(self._last_flag(first), self._served[follower])

    def _last_flag(self, stop: Stop) -> IntVar:
        if stop not in self.is_last:
            team = self._able[stop[1]]
            self.is_last |= {mate: self._model.new_bool_var("") for mate in team}
            self._model.add_at_most_one(self.is_last[mate] for mate in team)
            for mate in team:
                self._model.add_implication(self.is_last[mate], self._served[mate])
                self._model.add_bool_or(self.is_last[other] for other in team).only_enforce_if(self._served[mate])
        return self.is_last[stop]

    def _since(self, agent: int, leg: Leg, time: float) -> LinearExpr | int:
        """`time` after the agent is free to begin the leg."""
        if leg.origin == DEPOT:
            return self.ticks(time)
        return self.start[agent, leg.origin] + self.ticks(self._problem.tasks[leg.origin].duration + time)

    def _follow_legs(self, agent: int, legs: Mapping[Leg, IntVar]) -> None:
        member = self._problem.members[agent]
        for leg, flag in legs.items():
            arrival = self._since(agent, leg, leg.length / member.speed + leg.turnaround * (member.turnaround or 0.0))
            if leg.target != DEPOT:
                self._model.add(self.start[agent, leg.target] >= arrival).only_enforce_if(flag)
            elif member.return_by < math.inf:
                self._model.add(arrival <= self._at_most(member.return_by)).only_enforce_if(flag)

    def _limit_sorties(self, agent: int, legs: Mapping[Leg, IntVar]) -> None:
        """Each visit carries on the time at which its sortie's charge ends."""
        member, model = self._problem.members[agent], self._model
        flat_at = {key: model.new_int_var(0, 3 * TICKS, "") for other, key in self.start if other == agent}
        for leg, flag in legs.items():
            if leg.origin != DEPOT and (leg.turnaround or leg.target == DEPOT):
                back = self._since(agent, leg, leg.way_home / member.speed)
                model.add(back <= flat_at[leg.origin]).only_enforce_if(flag)
            if leg.target == DEPOT:
                continue
            limit: LinearExpr | int = self._at_most(member.endurance) if leg.origin == DEPOT else flat_at[leg.origin]
            if leg.turnaround or (leg.origin == DEPOT and leaves_from_home(member, turnaround=False)):
                limit = self.start[agent, leg.target] + self._at_most(member.endurance - leg.way_out / member.speed)
            model.add(flat_at[leg.target] <= limit).only_enforce_if(flag)

    def _limit_flying(self, agent: int, legs: Mapping[Leg, IntVar]) -> None:
        """All sorties together. It follows from the other constraints, but gives the solver a far better bound."""
        member, tasks = self._problem.members[agent], self._problem.tasks
        flying: LinearExpr | int = 0
        for leg, flag in legs.items():
            time = leg.length / member.speed + (tasks[leg.target].duration if leg.target != DEPOT else 0.0)
            flying += (self.ticks(time) - leg.turnaround * self._at_most(member.endurance)) * flag
        self._model.add(flying <= self._at_most(member.endurance))
