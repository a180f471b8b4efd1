"""The central problem of Appendix C for CP-SAT, with arcs in place of the paper's list of all paths.

CP-SAT counts in integers. Every rounding here favours the plan, so the model's bound holds for the real problem, and a
solution has to be priced and checked again in real numbers.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from covey.analysis.optimum.legs import DEPOT, Leg, legs_of
from covey.analysis.optimum.reach import Reach
from covey.analysis.optimum.teams import Parts
from covey.analysis.optimum.timing import Stop, Timing
from covey.planning.plan import Problem, Visit
from covey.planning.travel import SLACK

COINS = 10**9  # in the sum of all scores
Choice = frozenset[Hashable]  # the decisions that are taken: all that fixes a plan, but its times


def total_score(problem: Problem) -> float:
    return sum(task.score for task in problem.tasks.values())


class Formulation:
    """`knots` are, by task, the start times at which a decaying score steps down to its real value."""

    def __init__(
        self, problem: Problem, reach: Reach, teams: Mapping[int, Sequence[Parts]], knots: Mapping[int, set[float]]
    ) -> None:
        self.problem, self.model, self._reach = problem, CpModel(), reach
        self.coin = (total_score(problem) or 1.0) / COINS
        self.options = {key: [(parts, self._flag()) for parts in options] for key, options in teams.items()}
        self.served: dict[Stop, IntVar] = {}
        self.legs: dict[int, dict[Leg, IntVar]] = {}
        for key in self.options:
            self._choose_team(key)
        for rivals in problem.links.groups.values():
            self.model.add_at_most_one(flag for key in rivals for _, flag in self.options[key])
        costs = sum(self._route(agent) for agent in problem.members)
        self.timing = Timing(self.model, problem, reach, self.served, self.legs)
        scores = sum(self._score(agent, key, knots[key]) for agent, key in self.served)
        self.model.maximize(scores - costs)

    def routes(self, solver: CpSolver) -> dict[int, list[Visit]]:
        """Of the solver's best solution. In place of a start, each visit says whether it is the last of its team."""
        teams = {key: parts for key, options in self.options.items() for parts, flag in options if solver.value(flag)}
        lasts = {stop for stop, flag in self.timing.is_last.items() if solver.value(flag)}
        routes: dict[int, list[Visit]] = {}
        for agent, legs in self.legs.items():
            following = {leg.origin: leg for leg, flag in legs.items() if solver.value(flag)}
            routes[agent], leg = [], following.get(DEPOT)
            while leg and (key := leg.target) != DEPOT:
                routes[agent].append(
                    Visit(key, teams[key][agent], float((agent, key) in lasts), turnaround=leg.turnaround)
                )
                leg = following[key]
        return routes

    def choice(self, solver: CpSolver) -> Choice:
        return frozenset(name for name, flag in self._decisions() if solver.value(flag))

    def forbid(self, choice: Choice) -> None:
        """Rule out one choice, whose real value is known."""
        self.model.add_bool_or([~flag if name in choice else flag for name, flag in self._decisions()])

    def _decisions(self) -> Iterator[tuple[Hashable, IntVar]]:
        for key, options in self.options.items():
            yield from ((("team", key, number), flag) for number, (_, flag) in enumerate(options))
        for agent, legs in self.legs.items():
            yield from ((("leg", agent, leg), flag) for leg, flag in legs.items())
        yield from ((("last", stop), flag) for stop, flag in self.timing.is_last.items())

    def _flag(self) -> IntVar:
        return self.model.new_bool_var("")

    def _coins(self, cost: float) -> int:
        return math.floor(min(cost / self.coin, 2 * COINS))

    def _any_of(self, flags: Sequence[IntVar]) -> IntVar:
        """Of flags that exclude each other."""
        if len(flags) == 1:
            return flags[0]
        flag = self._flag()
        self.model.add(flag == sum(flags))
        return flag

    def _any_team_with(self, key: int, *agents: int) -> IntVar:
        return self._any_of([chosen for parts, chosen in self.options[key] if parts.keys() >= set(agents)])

    def _choose_team(self, key: int) -> None:
        chosen = [flag for _, flag in self.options[key]]
        self.model.add_at_most_one(chosen)
        for agent in sorted({agent for parts, _ in self.options[key] for agent in parts}):
            self.served[agent, key] = self._any_team_with(key, agent)
        for first in self.problem.links.firsts(key):
            needed = len(self.problem.tasks[first].sensors)
            complete = (flag for parts, flag in self.options[first] if sum(map(len, parts.values())) == needed)
            self.model.add(sum(chosen) <= sum(complete))

    def _route(self, agent: int) -> LinearExpr | int:
        """Constrain one agent's route, and return all that it pays."""
        member, tasks = self.problem.members[agent], self.problem.tasks
        keys = [key for key in tasks if (agent, key) in self.served]
        options = {key: self._reach[agent][key] for key in keys}
        legs = self.legs[agent] = {leg: self._flag() for leg in legs_of(self.problem, agent, options)}
        if not keys:
            return 0
        ways: dict[tuple[int, int], list[IntVar]] = defaultdict(list)
        for leg, flag in legs.items():
            ways[leg.origin, leg.target].append(flag)
        arcs, idle = {arc: self._any_of(flags) for arc, flags in ways.items()}, self._flag()
        skips = [(key + 1, key + 1, ~self.served[agent, key]) for key in keys]
        self.model.add_circuit([(0, 0, idle), *skips, *((a + 1, b + 1, flag) for (a, b), flag in arcs.items())])
        self.model.add(sum(self.served[agent, key] for key in keys) <= int(min(member.horizon, len(keys))) * ~idle)
        cost: LinearExpr | int = sum(self._coins(member.travel_cost * leg.length) * flag for leg, flag in legs.items())
        for key in keys:
            cost += sum(self._coins(tasks[key].cost * len(p.get(agent, ()))) * flag for p, flag in self.options[key])
        cost += sum(self._engagement(agent, keys, arcs))
        if member.resources / self.coin < 1e17:
            self.model.add(cost <= math.ceil((member.resources + SLACK) / self.coin))
        return cost

    def _engagement(
        self, agent: int, keys: Sequence[int], arcs: Mapping[tuple[int, int], IntVar]
    ) -> Iterator[LinearExpr]:
        """Each mate at each visit costs a merge and a split, less what keeping it or ending the route saves."""
        member = self.problem.members[agent]
        merge, split = self._coins(member.merge_cost), self._coins(member.split_cost)
        if not merge + split:
            return
        for mate in self.problem.members.keys() - {agent}:
            shared = [key for key in keys if any(parts.keys() >= {agent, mate} for parts, _ in self.options[key])]
            together = {key: self._any_team_with(key, agent, mate) for key in shared}
            savings: dict[tuple[int, int], IntVar] = {}
            for origin in shared:
                yield (merge + split) * together[origin]
                for target in (key for key in (DEPOT, *shared) if (origin, key) in arcs):
                    saved = savings[origin, target] = self._flag()
                    self.model.add_implication(saved, arcs[origin, target])
                    yield -(split if target == DEPOT else merge + split) * saved
            for key in shared:
                for end in (0, 1):
                    self.model.add(sum(saved for arc, saved in savings.items() if arc[end] == key) <= together[key])

    def _score(self, agent: int, key: int, knots: set[float]) -> LinearExpr | int:
        task, score = self.problem.tasks[key], []
        for parts, flag in self.options[key]:
            if agent in parts:
                images, own = sum(map(len, parts.values())), len(parts[agent]) / self.coin
                arrivals = {mate: self._reach[mate][key].soonest for mate in parts}
                soonest = max(arrivals[agent], max(arrivals.values()) - task.t_corr)
                steps = [soonest, *sorted(knot for knot in knots if knot > soonest and task.decay)]
                worth = [math.ceil(own * task.image_score(images, time)) for time in steps]
                score.append(worth[0] * flag)
                reached = flag
                for time, (before, after) in zip(steps[1:], pairwise(worth), strict=True):
                    late = self._flag()
                    self.model.add_implication(late, reached)
                    is_early = self.timing.start[agent, key] <= self.timing.ticks(time)
                    self.model.add(is_early).only_enforce_if(flag, ~late)
                    score.append((after - before) * late)
                    reached = late
        return sum(score)
