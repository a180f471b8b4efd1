"""From the members' facts to the problem of an epoch. Every member computes the same."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from covey.agent.consensus.ledger import attempts_by_task, is_over
from covey.planning.model import Task
from covey.planning.plan import Member, Plan, Problem, Visit, make_plan, teams_of
from covey.planning.validity import SLACK, schedule_fault, team_fault
from covey.protocol.config import FleetConfig
from covey.protocol.keyset import KeySet
from covey.protocol.messages import Facts, Share

TIE_BREAK = 1e-4  # of the smallest score: the price of a free flight across the whole area


def commonly_known(facts: Sequence[Facts], tasks: Mapping[int, Task]) -> list[int]:
    """Of our own `tasks`, those that every member holds open."""
    keys = sorted(tasks)
    for steps in {row.known for row in facts}:
        known = KeySet.from_steps(steps)
        keys = [key for key in keys if key in known]
    return keys


def _still_to_earn(task: Task, attempts: Sequence[Sequence[Share]]) -> Task:
    """Only a task's best attempt counts, so another is worth what it adds to that."""
    earned = max(task.alpha(sum(share.images for share in team)) for team in attempts)
    partial = tuple(max(task.alpha(size) - earned, 0.0) / (1 - earned or 1) for size in range(1, len(task.sensors)))
    return task.model_copy(update={"score": task.score * (1 - earned), "partial": partial})


def _member(config: FleetConfig, row: Facts) -> Member:
    fresh = Member.fresh(config.agents[row.z])
    return replace(
        fresh,
        position=row.position,
        free_at=row.free_at,
        sensors=fresh.sensors.intersection(row.sensors),
        speed=row.speed,
        resources=fresh.resources - row.spent,
        mates=row.mates,
        away=row.away,
    )


def _tie_break(members: Collection[Member], tasks: Collection[Task]) -> float:
    places = [task.position for task in tasks]
    places += [place for member in members for place in (member.position, member.home) if place]
    xs, ys = zip(*places, strict=True)
    across = max(xs) - min(xs) + max(ys) - min(ys)
    least_score = min((task.score for task in tasks if task.score), default=0.0)
    return TIE_BREAK * least_score / across if across > SLACK else 0.0


def problem_of(config: FleetConfig, facts: Sequence[Facts], tasks: Mapping[int, Task]) -> Problem:
    """`tasks` are the commonly known ones."""
    busy = {key for row in facts for key in row.busy}
    attempts = attempts_by_task({share for row in facts for share in row.shares})
    open_tasks = {
        key: _still_to_earn(task, attempts[key]) if key in attempts else task
        for key, task in tasks.items()
        if key not in busy and not is_over(attempts.get(key, ()))
    }
    members = {row.z: _member(config, row) for row in facts}
    return Problem(members, open_tasks, config.minimal, _tie_break(members.values(), open_tasks.values()), config.world)


def salvage(problem: Problem, routes: Mapping[int, Sequence[Visit]]) -> Plan:
    """A valid plan: `routes`, without the tasks that no longer fit."""
    kept = {
        agent: [visit for visit in routes.get(agent, ()) if visit.task in problem.tasks] for agent in problem.members
    }
    while True:
        unfit = {key for key, team in teams_of(kept.items()).items() if team_fault(problem, key, team)}
        for agent, visits in kept.items():
            if not unfit and schedule_fault(problem, agent, visits):
                shortest = next(n for n in range(1, len(visits) + 1) if schedule_fault(problem, agent, visits[:n]))
                unfit.add(visits[shortest - 1].task)
        if not unfit:
            return make_plan(problem, kept)
        kept = {agent: [visit for visit in visits if visit.task not in unfit] for agent, visits in kept.items()}
