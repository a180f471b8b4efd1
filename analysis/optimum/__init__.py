"""The central reference: the best plan for a small scenario, or a bound on it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import accumulate

from covey.analysis.optimum.reach import Reach, reach_of
from covey.analysis.optimum.teams import carriers_for, teams_for
from covey.analysis.paths import with_paths
from covey.analysis.result import AgentRecord, Result, VisitRecord
from covey.planning.errors import InputError
from covey.planning.plan import Plan, Problem, Visit, make_plan, plan_value
from covey.planning.schedule import earliest_routes
from covey.planning.validity import plan_fault
from covey.planning.worlds import world_of
from covey.scenarios.scenario import Scenario

TOLERANCE = 1e-6  # of the sum of all scores: a plan this near the bound is proven
MAX_CHOICES = 30_000
KNOT_LEAD = 10  # ticks: rounding starts a visit a little early, and it must not slip in before its knot
FIRST_KNOTS = (0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.5, 2, 3)  # in decay times after the first possible start
NEEDS_EXTRA = "the central reference needs OR-Tools: pip install 'covey[exact]'"


@dataclass(frozen=True)
class Optimum:
    result: Result  # the best plan found
    bound: float  # no plan earns more
    proven: bool


def is_installed() -> bool:
    return find_spec("ortools") is not None


def check_fit(scenario: Scenario) -> None:
    """Refuse a scenario that the formulation cannot hold."""
    if satellite := next((agent for agent in scenario.agents if agent.orbit), None):
        cure = "Use `covey plan`"
        raise InputError(f"{scenario.name}: agent {satellite.id}: the central reference cannot model an orbit. {cure}.")
    for task in scenario.tasks:
        if task.radius or math.isfinite(task.gamma):
            cure = "Remove its radius and gamma"
            raise InputError(f"{scenario.name}: task {task.id}: the central reference cannot model stand-off. {cure}.")
    stops = (sum(not set(agent.sensors).isdisjoint(t.sensors) for t in scenario.tasks) for agent in scenario.agents)
    _check_count(scenario, "legs", (count**2 for count in stops))
    problem = problem_of(scenario)
    reach = reach_of(problem)
    _check_count(scenario, "teams", (math.prod(map(len, carriers_for(problem, reach, key))) for key in problem.tasks))


def _check_count(scenario: Scenario, kind: str, counts: Iterable[int]) -> None:
    if any(total > MAX_CHOICES for total in accumulate(counts)):
        size = f"over {MAX_CHOICES:,} {kind} to choose from"
        raise InputError(f"{scenario.name}: too large for the central reference: {size}. Use fewer tasks or agents.")


def optimum(scenario: Scenario, seconds: float, *, repeatable: bool = False) -> Optimum:
    """Search for about `seconds`. If `repeatable`, count the solver's own measure of work as time."""
    check_fit(scenario)
    if not is_installed():
        raise InputError(NEEDS_EXTRA)
    slack = TOLERANCE * sum(task.score for task in scenario.tasks)
    plan, bound = _search(problem_of(scenario), slack, seconds, repeatable)
    proven = bound <= plan_value(plan) + slack
    return Optimum(result_of(scenario, plan), plan_value(plan) if proven else bound, proven)


def problem_of(scenario: Scenario) -> Problem:
    world = world_of(scenario.environment, scenario.agents)
    return Problem.fresh(scenario.agents, scenario.tasks, scenario.minimal, world)


def _first_knots(problem: Problem, reach: Reach, key: int) -> set[float]:
    decay = problem.tasks[key].decay
    first = min((options[key].soonest for options in reach.values() if key in options), default=0.0)
    return {first + times / decay for times in FIRST_KNOTS} if decay else set()


def _search(problem: Problem, slack: float, seconds: float, repeatable: bool) -> tuple[Plan, float]:
    """Solve the rounded model, price its answer exactly, and tighten the model there until the two agree."""
    from ortools.sat.python import cp_model

    from covey.analysis.optimum.formulation import Choice, Formulation

    reach = reach_of(problem)
    teams = {key: list(teams_for(problem, reach, key)) for key in problem.tasks}
    best: Plan = make_plan(problem, dict.fromkeys(problem.members, ()))
    bound = sum(problem.tasks[key].score for key, options in teams.items() if options)
    knots = {key: _first_knots(problem, reach, key) for key in problem.tasks}
    settled: list[Choice] = []  # choices whose real value is known
    while seconds > 0 and bound > plan_value(best) + slack:
        formulation, solver = Formulation(problem, reach, teams, knots), cp_model.CpSolver()
        for choice in settled:
            formulation.forbid(choice)
        # On small scenarios, one search with the full linear relaxation proves sooner than a portfolio does.
        solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
        if repeatable:
            solver.parameters.max_deterministic_time = seconds
            solver.parameters.catch_sigint_signal = False
        else:
            solver.parameters.max_time_in_seconds = seconds
        status = solver.solve(formulation.model)
        seconds -= max(solver.deterministic_time if repeatable else solver.wall_time, 0.01)
        if status == cp_model.INFEASIBLE:  # every choice is settled
            return best, plan_value(best)
        if status == cp_model.MODEL_INVALID:
            raise InputError("the central reference cannot hold these numbers: bring scores and costs closer in size")
        if status == cp_model.UNKNOWN:
            break
        bound = min(bound, solver.best_objective_bound * formulation.coin)
        settled.append(formulation.choice(solver))
        plan = earliest_plan(problem, formulation.routes(solver)) or best
        best = max(best, plan, key=plan_value)
        if status != cp_model.OPTIMAL:
            break
        for visit in (visit for route in plan.values() for visit in route.visits):
            knots[visit.task].add(visit.start - KNOT_LEAD * formulation.timing.tick)
    return best, bound


def earliest_plan(problem: Problem, routes: Mapping[int, Sequence[Visit]]) -> Plan | None:
    """None if it is not valid, which rounding can hide from the formulation."""
    timed = earliest_routes(problem, {agent: route.visits for agent, route in make_plan(problem, routes).items()})
    plan = make_plan(problem, timed or {})
    return None if plan_fault(problem, plan) else plan


def result_of(scenario: Scenario, plan: Plan) -> Result:
    def record(agent: int) -> AgentRecord:
        visits = [
            VisitRecord(
                task=scenario.tasks[visit.task].id,
                sensors=visit.sensors,
                start=visit.start,
                position=visit.position,
                turnaround=visit.turnaround or None,
                mates=tuple(scenario.agents[mate].id for mate in visit.mates),
            )
            for visit in plan[agent].visits
        ]
        return AgentRecord(id=scenario.agents[agent].id, digest="central", visits=tuple(visits))

    agents = tuple(map(record, plan))
    return with_paths(Result(kind="plan", converged=True, utility=plan_value(plan), agents=agents, scenario=scenario))
