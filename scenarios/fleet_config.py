"""Turn a scenario into what its agents are told."""

from covey.planning.errors import InputError
from covey.protocol.config import FleetConfig
from covey.scenarios.graph import components, diameter, graph_of
from covey.scenarios.scenario import Scenario


def _links_move(scenario: Scenario, fly: bool) -> bool:
    return fly and scenario.network.range is not None and scenario.network.edges is None


def _disconnection(scenario: Scenario) -> str | None:
    groups = components(graph_of(scenario))
    if len(groups) == 1:
        return None
    named = " | ".join(" ".join(scenario.agents[agent].id for agent in group) for group in groups)
    return f"the graph is not connected: {named}"


def describe_graph(scenario: Scenario) -> str:
    graph = graph_of(scenario)
    links = sum(map(len, graph)) // 2
    return _disconnection(scenario) or f"{links} link{'s' * (links != 1)}, diameter D = {diameter(graph)}"


def fleet_config(scenario: Scenario, *, fly: bool, stay: bool = False) -> FleetConfig:
    """Refuses a graph on which the agents could never all agree."""
    graph = graph_of(scenario)
    hops = diameter(graph)
    if _links_move(scenario, fly):
        everyone = range(len(graph))
        graph = tuple(tuple(other for other in everyone if other != agent) for agent in everyone)
    elif fault := _disconnection(scenario):
        raise InputError(f"{scenario.name}: network: {fault}. Add an edge between the groups, or raise the range.")
    parts = scenario.agents, scenario.tasks, scenario.minimal, scenario.network, scenario.settings
    return FleetConfig(*parts, graph, max(hops, 1), fly, stay, scenario.environment)
