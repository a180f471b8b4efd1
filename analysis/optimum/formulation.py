"""The central problem of Appendix C for CP-SAT, with arcs in place of the paper's list of all paths.

CP-SAT counts in integers. Every rounding here favours the plan, so the model's bound holds for the real problem, and a
solution has to be priced and checked again in real numbers.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, permutations

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar, LinearExpr

from covey.analysis.optimum.teams import Parts, earliest_start
from covey.planning.plan import Problem
from covey.planning.travel import distance
from covey.planning.validity import SLACK

TICKS = 10**8  # in the longest schedule
COINS = 10**9  # in the sum of all scores
DEPOT = -1  # where a route begins and ends
Stop = tuple[int, int]  # an agent at a task


def total_score(problem: Problem) -> float:
    return sum(task.score for task in problem.tasks.values())


def _longest_schedule(problem: Problem, teams: Mapping[int, Sequence[Parts]]) -> float:
    """No earliest schedule is longer than one in which every visit waits for the one before."""
    tasks = {key: problem.tasks[key] for key, options in teams.items() if options}
    able = [problem.members[agent] for agent in {agent for key in tasks for parts in teams[key] for agent in parts}]
    places = [task.position for task in tasks.values()] + [member.position for member in able]
    slowest = min((member.speed for member in able), default=1.0)
    longest = max([1e-9, *(task.t_start for task in tasks.values())])
    for task in tasks.values():
        leg = max(distance(task.position, place) for place in places) / slowest
        longest += len(task.sensors) * (leg + task.duration)
    return longest


class Formulation:
    """`knots` are, by task, the start times at which a decaying score steps down to its real value."""

    def __init__(self, problem: Problem, teams: Mapping[int, Sequence[Parts]], knots: Mapping[int, set[float]]) -> None:
        self.problem, self.model = problem, CpModel()
        self.tick = _longest_schedule(problem, teams) / TICKS
        self.coin = (total_score(problem) or 1.0) / COINS
        self.options = {key: [(parts, self._flag()) for parts in options] for key, options in teams.items()}
        self.served: dict[Stop, IntVar] = {}
        self.start: dict[Stop, IntVar] = {}
        self.arcs: dict[int, dict[tuple[int, int], IntVar]] = {}
        for key in self.options:
            self._choose_team(key)
        costs = sum(self._route(agent) for agent in problem.members)
        scores = sum(self._score(agent, key, knots[key]) for agent, key in self.served)
        self.model.maximize(scores - costs)

    def choice(self, solver: CpSolver) -> tuple[dict[int, Parts], dict[int, list[int]]]:
        """The teams and routes of the solver's best solution."""
        teams = {key: parts for key, options in self.options.items() for parts, flag in options if solver.value(flag)}
        routes: dict[int, list[int]] = {}
        for agent, arcs in self.arcs.items():
            following = {origin: target for (origin, target), flag in arcs.items() if solver.value(flag)}
            routes[agent], key = [], DEPOT
            while (key := following.get(key, DEPOT)) != DEPOT:
                routes[agent].append(key)
        return teams, routes

    def forbid(self, teams: Mapping[int, Parts], routes: Mapping[int, Sequence[int]]) -> None:
        """Rule out one choice, which only rounding had let in."""
        flags = [(flag, parts == teams.get(key)) for key, options in self.options.items() for parts, flag in options]
        taken = [self.arcs[agent][arc] for agent, route in routes.items() for arc in pairwise(route)]
        self.model.add_bool_or([~flag if chosen else flag for flag, chosen in flags] + [~flag for flag in taken])

    def _flag(self) -> IntVar:
        return self.model.new_bool_var("")

    def _ticks(self, time: float) -> int:
        return math.floor(min(max(time, 0.0) / self.tick, TICKS + 1))

    def _coins(self, cost: float) -> int:
        return math.floor(min(cost / self.coin, 2 * COINS))

    def _any_team_with(self, key: int, *agents: int) -> IntVar:
        flag = self._flag()
        self.model.add(flag == sum(chosen for parts, chosen in self.options[key] if parts.keys() >= set(agents)))
        return flag

    def _choose_team(self, key: int) -> None:
        task = self.problem.tasks[key]
        self.model.add_at_most_one(flag for _, flag in self.options[key])
        able = sorted({agent for parts, _ in self.options[key] for agent in parts})
        for agent in able:
            member = self.problem.members[agent]
            latest = min(task.t_end, member.return_by - task.duration - member.way_home(task.position) / member.speed)
            window = self._ticks(earliest_start(self.problem, agent, key)), self._ticks(latest + SLACK) + 1
            self.served[agent, key] = self._any_team_with(key, agent)
            self.start[agent, key] = self.model.new_int_var(*window, "")
        if math.isfinite(task.t_corr):
            gap = math.ceil(min(task.t_corr / self.tick, TICKS))
            for one, other in permutations(able, 2):
                if any(one in parts and other in parts for parts, _ in self.options[key]):
                    close = self.model.add(self.start[one, key] - self.start[other, key] <= gap)
                    close.only_enforce_if(self.served[one, key], self.served[other, key])

    def _route(self, agent: int) -> LinearExpr | int:
        """Constrain one agent's route, and return all that it pays."""
        member, tasks = self.problem.members[agent], self.problem.tasks
        keys = [key for key in tasks if (agent, key) in self.served]
        arcs = self.arcs[agent] = {arc: self._flag() for arc in permutations([DEPOT, *keys], 2)}
        if not keys:
            return 0
        idle = self._flag()
        skips = [(key + 1, key + 1, ~self.served[agent, key]) for key in keys]
        self.model.add_circuit([(0, 0, idle), *skips, *((a + 1, b + 1, flag) for (a, b), flag in arcs.items())])
        self.model.add(sum(self.served[agent, key] for key in keys) <= int(min(member.horizon, len(keys))) * ~idle)
        cost: LinearExpr | int = 0
        for arc, flag in arcs.items():
            cost += self._coins(member.travel_cost * self._leg(agent, *arc)) * flag
        for key in keys:
            cost += sum(self._coins(tasks[key].cost * len(p.get(agent, ()))) * flag for p, flag in self.options[key])
        cost += sum(self._engagement(agent, keys))
        if member.resources / self.coin < 1e17:
            self.model.add(cost <= math.ceil((member.resources + SLACK) / self.coin))
        for origin, target in permutations(keys, 2):
            delay = self._ticks(tasks[origin].duration + self._leg(agent, origin, target) / member.speed)
            in_order = self.model.add(self.start[agent, target] >= self.start[agent, origin] + delay)
            in_order.only_enforce_if(arcs[origin, target])
        return cost

    def _leg(self, agent: int, origin: int, target: int) -> float:
        member, tasks = self.problem.members[agent], self.problem.tasks
        place = member.position if origin == DEPOT else tasks[origin].position
        return member.way_home(place) if target == DEPOT else distance(place, tasks[target].position)

    def _engagement(self, agent: int, keys: Sequence[int]) -> Iterator[LinearExpr]:
        """Each mate at each visit costs a merge and a split, less what keeping it or ending the route saves."""
        member, arcs = self.problem.members[agent], self.arcs[agent]
        merge, split = self._coins(member.merge_cost), self._coins(member.split_cost)
        if not merge + split:
            return
        for mate in self.problem.members.keys() - {agent}:
            shared = [key for key in keys if any(parts.keys() >= {agent, mate} for parts, _ in self.options[key])]
            together = {key: self._any_team_with(key, agent, mate) for key in shared}
            savings: dict[tuple[int, int], IntVar] = {}
            for origin in shared:
                yield (merge + split) * together[origin]
                for target in [DEPOT, *(key for key in shared if key != origin)]:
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
                arrivals = {mate: earliest_start(self.problem, mate, key) for mate in parts}
                soonest = max(arrivals[agent], max(arrivals.values()) - task.t_corr)
                steps = [soonest, *sorted(knot for knot in knots if knot > soonest and task.decay)]
                worth = [math.ceil(own * task.image_score(images, time)) for time in steps]
                score.append(worth[0] * flag)
                reached = flag
                for time, (before, after) in zip(steps[1:], pairwise(worth), strict=True):
                    late = self._flag()
                    self.model.add_implication(late, reached)
                    self.model.add(self.start[agent, key] < self._ticks(time) + 1).only_enforce_if(flag, ~late)
                    score.append((after - before) * late)
                    reached = late
        return sum(score)
