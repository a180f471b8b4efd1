"""Spell out the turning points of a plan's legs."""

from covey.analysis.result import AgentRecord, Result
from covey.planning.model import Agent
from covey.planning.travel import Point
from covey.planning.worlds import World, world_of


def with_paths(result: Result) -> Result:
    scenario = result.scenario
    if not scenario.zones:
        return result
    world, places = world_of(scenario.environment, scenario.agents), {task.id: task.position for task in scenario.tasks}
    records = [_routed(world, places, *pair) for pair in zip(scenario.agents, result.agents, strict=False)]
    return result.model_copy(update={"agents": tuple(records)})


def _routed(world: World, places: dict[str, Point], agent: Agent, record: AgentRecord) -> AgentRecord:
    here, visits = agent.position, []
    for visit in record.visits:
        via_home: tuple[Point, ...] = ()
        if visit.turnaround and agent.home:
            via_home, here = world.path(here, agent.home), agent.home
        spot = visit.position or places[visit.task]
        visits.append(visit.model_copy(update={"via": world.path(here, spot) or None, "via_home": via_home or None}))
        here = spot
    last_leg = world.path(here, agent.home) if visits and agent.home else ()
    return record.model_copy(update={"visits": tuple(visits), "via_home": last_leg or None})
