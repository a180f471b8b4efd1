"""Warnings about the agents, their sensors and their network."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from covey.planning.model import Agent, Task
from covey.planning.travel import distance
from covey.scenarios.graph import components, graph_of
from covey.scenarios.reading.spelling import NAMED, folded, listed, nearest
from covey.scenarios.scenario import Scenario


def lacking_sensors(agents: Iterable[Agent], tasks: Iterable[Task]) -> Iterator[str]:
    carriers = Counter(sensor for agent in agents for sensor in dict.fromkeys(agent.sensors))
    short: dict[str, list[str]] = defaultdict(list)
    for task in tasks:
        for sensor in dict.fromkeys(task.sensors):
            if task.sensors.count(sensor) > carriers[sensor]:
                short[sensor].append(task.id)
    for sensor, needy in list(short.items())[:NAMED]:
        if carriers[sensor]:
            yield f"only {carriers[sensor]} agent(s) carry {sensor}, too few to complete {listed(needy, NAMED)}"
        else:
            match = nearest(sensor, carriers)
            cure = f"Did you mean {match}?" if match else f"Give it to one, or use: {listed(carriers, NAMED)}"
            yield f"no agent carries the sensor {sensor}, which is needed by {listed(needy, NAMED)}. {cure}"
    if len(short) > NAMED:
        yield f"more sensors are lacking: {listed(list(short)[NAMED:], NAMED)}"


def about_sensors(scenario: Scenario) -> Iterator[str]:
    yield from lacking_sensors(scenario.all_agents, scenario.all_tasks)
    carried = {sensor for agent in scenario.all_agents for sensor in agent.sensors}
    spellings = Counter(map(folded, carried))
    if alike := [sensor for sensor in carried if spellings[folded(sensor)] > 1]:
        yield f"these sensors differ only in case, and count as different: {listed(sorted(alike), NAMED)}"


def about_agents(scenario: Scenario) -> Iterator[str]:
    wanted = {sensor for task in scenario.all_tasks for sensor in task.sensors}
    agents = scenario.all_agents
    findings = {
        "no task needs a sensor of {}": [agent for agent in agents if wanted and wanted.isdisjoint(agent.sensors)],
        "a sensor listed twice counts once, on {}": [one for one in agents if len(set(one.sensors)) < len(one.sensors)],
        "home cannot be reached by return_by, so there is no work for {}": [
            agent
            for agent in agents
            if agent.home
            and not scenario.places
            and distance(agent.position, agent.home) / agent.speed > agent.return_by
        ],
        "among real places the default speed of 1 is 1 m/s, a slow walk, for {}. Set one, such as speed: 15 m/s": [
            agent for agent in agents if scenario.geo and "speed" not in agent.model_fields_set
        ],
        "with no home, endurance ends at the last image and leaves no way back, for {}. Give each a home": [
            agent for agent in agents if agent.endurance < math.inf and not agent.home and not agent.orbit
        ],
        "turnaround needs a home and an endurance, and does nothing for {}. Add them": [
            agent
            for agent in agents
            if agent.turnaround is not None and not (agent.home and agent.endurance < math.inf)
        ],
    }
    yield from (text.format(listed((agent.id for agent in found), NAMED)) for text, found in findings.items() if found)


def about_unused_keys(scenario: Scenario) -> Iterator[str]:
    if scenario.settings.w_solo != 1 and scenario.settings.method == "polish":
        yield "w_solo acts only with --method ccbba: the default method holds no auction"
    if scenario.notation.in_orbit:
        return
    holders = {
        ("until", "time_step"): [scenario],
        ("off_nadir", "slew", "battery"): scenario.all_agents,
        ("sun",): scenario.all_tasks,
    }
    if given := [key for keys, parts in holders.items() for key in keys if any(getattr(one, key) for one in parts)]:
        yield f"{listed(given)}: for satellites only, and ignored here. Use return_by and endurance to limit a vehicle"


def about_network(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    given = {"edges": network.edges is not None, "range": network.range, "topology": network.topology != "full"}
    if len(keys := [key for key, is_given in given.items() if is_given]) > 1:
        yield f"network: the graph comes from {keys[0]}, not from {' or '.join(keys[1:])}"
    if network.diameter and keys and (keys != ["topology"] or network.topology != "random"):
        yield "network: diameter is ignored, because it is for random graphs only"
    if keys[:1] == ["range"] and scenario.notation.is_plane and len(components(graph_of(scenario))) > 1:
        yield "network: at the start not all agents are in range, so they cannot agree on one plan"
    if network.loss == 1 and len(scenario.agents) > 1:
        yield "network: loss is 1, so every message is lost"
