"""The claims that a turn writes: only those that differ, and none at all for a trifle."""

from collections import defaultdict
from collections.abc import Container, Iterator

from covey.agent.claims.attempts import has_done_its_part
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.situation import Situation
from covey.agent.claims.teams import claim_for, is_same_work
from covey.planning.plan import Plan, Team, make_plan, plan_value
from covey.planning.validity import plan_fault
from covey.protocol.records import Claim


def is_worth_writing(situation: Situation, repaired: Plan, plan: Plan, min_gain: float) -> bool:
    """A repair alone may only bring starts forward, which is worth its bytes only for a real gain."""
    problem = situation.problem
    if situation.is_broken or any(plan[agent].visits != route.visits for agent, route in repaired.items()):
        return True
    claimed = make_plan(problem, situation.routes)
    return plan_fault(problem, claimed) is not None or plan_value(plan) > plan_value(claimed) + min_gain


def _teams_and_ties(plan: Plan, renewing: Container[int]) -> tuple[dict[int, Team], dict[int, dict[int, int]]]:
    """A route is read back in the order of its starts, so those must not fall, and equal ones are numbered."""
    teams: dict[int, Team] = defaultdict(dict)
    ties: dict[int, dict[int, int]] = defaultdict(dict)
    for agent, route in plan.items():
        last, tie = None, 0
        for visit in route.visits:
            if last is None and agent in renewing:
                visit = visit._replace(turnaround=True)
            if last is not None and visit.start <= last:
                visit, tie = visit._replace(start=last), tie + 1
                ties[visit.task][agent] = tie
            else:
                last, tie = visit.start, 0
            teams[visit.task][agent] = visit
    return teams, ties


def changed_claims(ledger: Ledger, situation: Situation, plan: Plan, s: int, author: int) -> Iterator[Claim]:
    """The soonest first, since they may travel in parts."""
    teams, ties = _teams_and_ties(plan, situation.renewing)
    for key in sorted(situation.free, key=lambda key: min((v.start for v in teams[key].values()), default=0.0)):
        task, old = ledger.tasks.get(key), ledger.claims.get(key)
        if task is None or not (teams[key] or (old and old.z)):
            continue
        claim = claim_for(key, task, teams[key], ties[key], s, author)
        is_spent = old and all(has_done_its_part(task, old, agent, ledger.images_of(key)) for agent in old.z)
        if not old or (bool(claim.z) if is_spent else not is_same_work(claim, old)):
            yield claim
