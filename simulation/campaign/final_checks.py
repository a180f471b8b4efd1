"""What must hold once the faults have stopped, and the fleet has been left in peace."""

import math
from collections.abc import Mapping

from covey.agent.core import AgentCore
from covey.agent.flight.flight_model import FlightModel
from covey.planning.model import Task
from covey.planning.plan import Member, Problem, Visit, route_value
from covey.planning.travel import distance
from covey.planning.validity import schedule_fault
from covey.planning.worlds import Departure
from covey.protocol.config import FleetConfig
from covey.scenarios.graph import components
from covey.simulation.campaign.invariants import require

TURN = 1.0  # seconds
WORTH_DOING = 0.05  # of the highest score: well above the gain for which a turn changes a plan


def is_connected(config: FleetConfig, cores: Mapping[int, AgentCore]) -> bool:
    """Radio range may leave a fleet split for good, by no fault of the protocol."""
    limit = (config.network.range if config.network.edges is None else None) or math.inf
    places = {agent: core.follower.executive.state.position for agent, core in cores.items()}
    order = {agent: place for place, agent in enumerate(cores)}
    graph = tuple(
        tuple(order[n] for n in config.neighbours[agent] if n in cores and distance(places[agent], places[n]) <= limit)
        for agent in cores
    )
    return len(components(graph)) <= 1


def _profit(config: FleetConfig, agent: int, member: Member, task: Task) -> float:
    """Of flying straight to the task, alone."""
    problem, world = Problem({agent: member}, {0: task}, world=config.world), config.world
    sensors = tuple(sorted(member.sensors.intersection(task.sensors)))
    start = world.earliest_start(agent, member, Departure(member.position, member.free_at), task, task.position)
    visits = [Visit(0, sensors, start, images=len(sensors))]
    if not sensors or start == math.inf or schedule_fault(problem, agent, visits):
        return 0.0
    return route_value(problem, agent, visits) - route_value(problem, agent, [])


def check_no_work_is_left(config: FleetConfig, cores: Mapping[int, AgentCore]) -> None:
    """No vehicle ends idle beside a task that nobody has tried, and that it could do alone at a profit."""
    for agent, core in cores.items():
        ledger = core.ledger
        model, state = FlightModel(agent, config.agents[agent], config.world), core.follower.executive.state
        # A turn gives work only from its time limit on.
        free_at = max(state.time + TURN * config.settings.time_scale, (ledger.auction and ledger.auction.moment) or 0.0)
        member = model.member(model.departed(state, free_at))
        worth_doing = WORTH_DOING * max((task.score for task in ledger.tasks.values()), default=0.0)
        for key, task in ledger.tasks.items():
            if key not in ledger.images and not task.after and task.group is None:
                profit = _profit(config, agent, member, task)
                require(profit <= worth_doing, f"{config.ids[agent]} is idle, and {task.id} would pay {profit:.3g}")
