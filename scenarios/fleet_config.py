"""Turn a scenario into what its agents are told."""

from covey.planning.errors import InputError
from covey.planning.model import LARGEST, Agent
from covey.planning.travel import distance
from covey.protocol.config import FleetConfig
from covey.scenarios.graph import components, diameter, graph_in_flight, graph_of
from covey.scenarios.scenario import Scenario


def _disconnection(scenario: Scenario) -> str | None:
    groups = components(graph_of(scenario))
    if len(groups) == 1:
        return None
    named = " | ".join(" ".join(scenario.agents[agent].id for agent in group) for group in groups)
    return f"the graph is not connected: {named}"


def _linked_for_planning(scenario: Scenario) -> Scenario:
    """A plan is made before time zero. Satellites that are apart then are taken to be linked from the ground."""
    network = scenario.network
    if not scenario.agents[0].orbit or network.range is None or not _disconnection(scenario):
        return scenario
    return scenario.model_copy(update={"network": network.model_copy(update={"range": None})})


def describe_graph(scenario: Scenario) -> str:
    graph = graph_of(scenario)
    if scenario.agents[0].orbit and scenario.network.range is not None and (groups := len(components(graph))) > 1:
        return f"crosslinks join them in {groups} groups at the start"
    links = sum(map(len, graph)) // 2
    return _disconnection(scenario) or f"{links} link{'s' * (links != 1)}, diameter D = {diameter(graph)}"


def _refuse_endless_trips(scenario: Scenario) -> None:
    slowest = min(scenario.all_agents, key=lambda agent: agent.speed)
    farthest = max(scenario.tasks, key=lambda task: distance(slowest.position, task.position), default=None)
    if farthest and distance(slowest.position, farthest.position) > LARGEST * slowest.speed:
        raise InputError(
            f"{scenario.name}: agent {slowest.id} would reach task {farthest.id} after {LARGEST:g}, where mission time "
            "ends. Check its speed and their positions."
        )


def fleet_config(scenario: Scenario, *, fly: bool, stay: bool = False, stranger: Agent | None = None) -> FleetConfig:
    """Refuses a graph on which the agents could never all agree."""
    if not fly:
        scenario = _linked_for_planning(scenario)
    links_move = fly and scenario.network.range is not None and scenario.network.edges is None
    if not links_move and (fault := _disconnection(scenario)):
        raise InputError(f"{scenario.name}: network: {fault}. Add an edge between the groups, or raise the range.")
    if fly and scenario.places:
        raise InputError(
            f"{scenario.name}: places: a table of distances does not say where a vehicle is on its way, so it cannot "
            "be flown. Use `covey plan`, or give positions."
        )
    if fly:
        _refuse_endless_trips(scenario)
    return FleetConfig(
        agents=scenario.all_agents if fly else scenario.agents,
        listed=len(scenario.agents),
        tasks=scenario.tasks,
        minimal=scenario.minimal,
        network=scenario.network,
        settings=scenario.settings,
        neighbours=graph_in_flight(scenario) if fly else graph_of(scenario),
        fly=fly,
        stay=stay,
        environment=scenario.environment,
        stranger=stranger,
    )
