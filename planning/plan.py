"""What a fleet plans for, the plans that it makes, and their value."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, NamedTuple, Self

from pydantic import Field

from covey.planning.links import Links
from covey.planning.model import MAX_NAME, MAX_TASK_SENSORS, Agent, Task
from covey.planning.travel import Point, distance
from covey.planning.worlds import PLANE, World

Finite = Annotated[float, Field(ge=-1e30, le=1e30)]
AgentIndex = Annotated[int, Field(ge=0, lt=2**32)]
TaskKey = Annotated[int, Field(ge=0, lt=2**63)]
Sensors = Annotated[tuple[Annotated[str, Field(max_length=MAX_NAME)], ...], Field(max_length=MAX_TASK_SENSORS)]


@dataclass(frozen=True, slots=True)
class Member:
    """An agent as a plan finds it: where and when it is free, and what it has left."""

    position: Point
    free_at: float
    sensors: frozenset[str]
    speed: float
    horizon: float
    travel_cost: float
    merge_cost: float
    split_cost: float
    resources: float
    home: Point | None
    return_by: float
    mates: tuple[int, ...] = ()  # those of its last visit before this plan
    away: bool = False  # it has moved already, so it goes home even with no visit
    endurance: float = math.inf
    turnaround: float | None = None
    airborne: float = 0.0  # how much of its endurance is used up at `free_at`
    world_state: tuple[float, ...] = ()  # what else its past fixes, such as a satellite's line of sight and charge

    @classmethod
    def fresh(cls, agent: Agent) -> Self:
        horizon = math.inf if agent.horizon is None else agent.horizon
        costs = agent.travel_cost, agent.merge_cost, agent.split_cost
        limits = agent.resources, agent.home, agent.return_by
        return cls(
            agent.position,
            0.0,
            frozenset(agent.sensors),
            agent.speed,
            horizon,
            *costs,
            *limits,
            endurance=agent.endurance,
            turnaround=agent.turnaround,
        )

    def engagement_cost(self, before: Sequence[int], after: Sequence[int]) -> float:
        """What it pays to go from one set of mates to the next (section 2.5)."""
        if before == after:
            return 0.0
        kept = sum(mate in before for mate in after)
        return self.merge_cost * (len(after) - kept) + self.split_cost * (len(before) - kept)

    def way_home(self, place: Point, world: World = PLANE) -> float:
        return world.length(place, self.home) if self.home else 0.0


@dataclass(frozen=True)
class Problem:
    """Members by their index in the scenario, and tasks by their key. Both are in rising order."""

    members: Mapping[int, Member]
    tasks: Mapping[int, Task]
    minimal: bool = True
    world: World = PLANE
    # Tasks whose visits must stay as they are, each with its whole team, agents that are not members included.
    pinned: Mapping[int, Mapping[int, "Visit"]] = field(default_factory=dict)

    @classmethod
    def fresh(cls, agents: Sequence[Agent], tasks: Sequence[Task], minimal: bool = True, world: World = PLANE) -> Self:
        return cls(dict(enumerate(map(Member.fresh, agents))), dict(enumerate(tasks)), minimal, world=world)

    @cached_property
    def links(self) -> Links:
        return Links(self.tasks)

    @cached_property
    def pinned_groups(self) -> frozenset[str | None]:
        return frozenset(self.tasks[key].group for key in self.pinned if key in self.tasks)


class Visit(NamedTuple):
    """One agent's part in a task. It names the whole team, so that a route can be priced alone."""

    task: TaskKey
    sensors: Sensors
    start: Finite
    position: tuple[Finite, Finite] | None = None  # only if it stands off
    mates: Annotated[tuple[AgentIndex, ...], Field(max_length=MAX_TASK_SENSORS - 1)] = ()
    images: Annotated[int, Field(ge=1, le=MAX_TASK_SENSORS)] = 1  # of the whole team: K
    turnaround: bool = False  # the agent first goes home, and renews its endurance


class Route(NamedTuple):
    """One agent's visits. `value` is its author's `route_value`, so that every machine ranks plans alike."""

    value: Finite
    visits: tuple[Visit, ...]


Plan = Mapping[int, Route]  # one route for every member
Team = dict[int, Visit]


def plan_value(plan: Plan) -> float:
    return math.fsum(route.value for route in plan.values())


def visit_score(task: Task, visit: Visit) -> float:
    offset = distance(visit.position, task.position) if visit.position else 0.0
    return len(visit.sensors) * task.image_score(visit.images, visit.start, offset)


def spot_of(problem: Problem, visit: Visit) -> Point:
    return visit.position or problem.tasks[visit.task].position


def leg_length(problem: Problem, member: Member, before: Visit | None, visit: Visit) -> float:
    """The way to a visit from the one before it, through home if the agent turns round."""
    origin, spot = spot_of(problem, before) if before else member.position, spot_of(problem, visit)
    if visit.turnaround and member.home:
        return problem.world.length(origin, member.home) + problem.world.length(member.home, spot)
    return problem.world.length(origin, spot)


def last_leg_length(problem: Problem, member: Member, visits: Sequence[Visit]) -> float:
    if visits:
        return member.way_home(spot_of(problem, visits[-1]), problem.world)
    way = member.way_home(member.position, problem.world) if member.away else 0.0
    return way if way < math.inf else 0.0  # with no way home it stays where it is


def route_length(problem: Problem, agent: int, visits: Sequence[Visit]) -> float:
    member = problem.members[agent]
    legs = sum(leg_length(problem, member, before, visit) for before, visit in with_previous(visits))
    return legs + last_leg_length(problem, member, visits)


def with_previous(visits: Sequence[Visit]) -> Iterator[tuple[Visit | None, Visit]]:
    return zip((None, *visits), visits, strict=False)


def visit_cost(problem: Problem, member: Member, before: Visit | None, visit: Visit) -> float:
    """The way to it, its images, and its change of mates."""
    cost = problem.tasks[visit.task].cost * len(visit.sensors)
    cost += member.engagement_cost(before.mates if before else member.mates, visit.mates)
    return cost + member.travel_cost * leg_length(problem, member, before, visit) if member.travel_cost else cost


def route_cost(problem: Problem, agent: int, visits: Sequence[Visit]) -> float:
    member = problem.members[agent]
    cost = sum((visit_cost(problem, member, before, visit) for before, visit in with_previous(visits)), 0.0)
    return cost + member.travel_cost * last_leg_length(problem, member, visits) if member.travel_cost else cost


def route_value(problem: Problem, agent: int, visits: Sequence[Visit]) -> float:
    return sum(visit_score(problem.tasks[visit.task], visit) for visit in visits) - route_cost(problem, agent, visits)


def teams_of(routes: Iterable[tuple[int, Sequence[Visit]]]) -> dict[int, Team]:
    """Who does each task."""
    teams: dict[int, Team] = defaultdict(dict)
    for agent, visits in routes:
        for visit in visits:
            teams[visit.task][agent] = visit
    return dict(teams)


def image_count(team: Mapping[int, Visit]) -> int:
    return sum(len(visit.sensors) for visit in team.values())


def with_team(agent: int, visit: Visit, team: Team) -> Visit:
    mates, images = tuple(sorted(team.keys() - {agent})), image_count(team)
    return visit if (mates, images) == (visit.mates, visit.images) else visit._replace(mates=mates, images=images)


def make_plan(problem: Problem, routes: Mapping[int, Sequence[Visit]]) -> dict[int, Route]:
    """Price `routes`, filling in mates and images. The whole team of a task that is not pinned must be among them."""
    teams = teams_of(routes.items())

    def complete(agent: int, visit: Visit) -> Visit:
        return visit if visit.task in problem.pinned else with_team(agent, visit, teams[visit.task])

    filled = {agent: tuple(complete(agent, visit) for visit in visits) for agent, visits in routes.items()}
    return {agent: Route(route_value(problem, agent, visits), visits) for agent, visits in filled.items()}
