"""What is allowed in a scenario, but probably not meant."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from covey.planning.model import Agent, Task
from covey.planning.travel import distance
from covey.protocol.events import BusFailure, Cancel, NewTask, Restart
from covey.scenarios.geo import apart, swap_hint, typical
from covey.scenarios.graph import components, graph_of
from covey.scenarios.notation import Notation
from covey.scenarios.reading.spelling import folded, listed, nearest
from covey.scenarios.scenario import Scenario

NAMED = 5
STRAY_DISTANCE = 50_000.0  # metres; nothing nearer to the rest is called an outlier


def warnings_about(scenario: Scenario) -> list[str]:
    checks = _about_sensors, _about_agents, _about_tasks, _about_places, _about_network, _about_events
    return [*(scenario.assumptions or ()), *(warning for check in checks for warning in check(scenario))]


def _about_sensors(scenario: Scenario) -> Iterator[str]:
    carriers = Counter(sensor for agent in scenario.all_agents for sensor in set(agent.sensors))
    short: dict[str, list[str]] = defaultdict(list)
    for task in scenario.all_tasks:
        for sensor in dict.fromkeys(task.sensors):
            if task.sensors.count(sensor) > carriers[sensor]:
                short[sensor].append(task.id)
    for sensor, tasks in list(short.items())[:NAMED]:
        if carriers[sensor]:
            yield f"only {carriers[sensor]} agent(s) carry {sensor}, too few to complete {listed(tasks, NAMED)}"
        else:
            hint = f". Did you mean {match}?" if (match := nearest(sensor, carriers)) else ""
            yield f"no agent carries the sensor {sensor}, which is needed by {listed(tasks, NAMED)}{hint}"
    if len(short) > NAMED:
        yield f"more sensors are lacking: {listed(list(short)[NAMED:], NAMED)}"
    spellings = Counter(map(folded, carriers))
    if alike := [sensor for sensor in carriers if spellings[folded(sensor)] > 1]:
        yield f"these sensors differ only in case, and count as different: {listed(sorted(alike), NAMED)}"


def _about_agents(scenario: Scenario) -> Iterator[str]:
    wanted = {sensor for task in scenario.all_tasks for sensor in task.sensors}
    agents = scenario.agents
    findings = {
        "no task needs a sensor of": [agent for agent in agents if wanted and wanted.isdisjoint(agent.sensors)],
        "a sensor listed twice counts once, on": [one for one in agents if len(set(one.sensors)) < len(one.sensors)],
        "home cannot be reached by return_by, so there is no work for": [
            agent
            for agent in agents
            if agent.home and distance(agent.position, agent.home) / agent.speed > agent.return_by
        ],
    }
    yield from (f"{what} {listed((agent.id for agent in found), NAMED)}" for what, found in findings.items() if found)


def _arrives_in_time(agent: Agent, task: Task) -> bool:
    way = distance(agent.position, task.position) - task.radius
    return way / agent.speed <= task.t_end or math.isfinite(task.gamma)


def _about_tasks(scenario: Scenario) -> Iterator[str]:
    tasks = scenario.all_tasks
    if not tasks:
        yield "there are no tasks: list them under `tasks`, or give a file with --tasks"
    on_plane = scenario.notation == Notation()
    if on_plane and (
        late := [task.id for task in tasks if not any(_arrives_in_time(agent, task) for agent in scenario.all_agents)]
    ):
        yield f"no agent can arrive before t_end at {listed(late, NAMED)}: check the speeds and the units"


def _about_places(scenario: Scenario) -> Iterator[str]:
    if not (geo := scenario.geo):
        return
    named = {f"agent {agent.id}": agent.position for agent in scenario.agents}
    named |= {f"the home of {agent.id}": agent.home for agent in scenario.agents if agent.home}
    named |= {f"task {task.id}": task.position for task in scenario.all_tasks}
    places = {name: geo.to_lat_lon(point) for name, point in named.items()}
    centre = typical(places.values())
    ranked = sorted((apart(place, centre), name) for name, place in places.items())
    usual, (farthest, name) = ranked[(len(ranked) - 1) * 2 // 3][0], ranked[-1]
    if farthest > max(10 * usual, STRAY_DISTANCE):
        hint = swap_hint(places[name], centre) or "check it, if that is not meant"
        yield f"{name} is {farthest / 1000:,.0f} km from most other places; {hint}"


def _about_network(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    given = {"edges": network.edges is not None, "range": network.range, "topology": network.topology != "full"}
    if len(keys := [key for key, is_given in given.items() if is_given]) > 1:
        yield f"network: the graph comes from {keys[0]}, not from {' or '.join(keys[1:])}"
    if network.diameter and keys and (keys != ["topology"] or network.topology != "random"):
        yield "network: diameter is ignored, because it is for random graphs only"
    if keys[:1] == ["range"] and len(components(graph_of(scenario))) > 1:
        yield "network: at the start not all agents are in range, so they cannot agree on one plan"
    if network.loss == 1 and len(scenario.agents) > 1:
        yield "network: loss is 1, so every message is lost"


def _about_events(scenario: Scenario) -> Iterator[str]:
    appears = {event.task.id: event.at for event in scenario.events if isinstance(event, NewTask)}
    down: set[str] = set()
    for event in sorted(scenario.events, key=lambda event: event.at):
        match event:
            case NewTask() if event.at > event.task.t_end:
                yield f"task {event.task.id} appears at {event.at:g}, after its t_end"
            case Cancel() if event.at < appears.get(event.task, 0.0):
                yield f"task {event.task} is cancelled at {event.at:g}, before it appears"
            case BusFailure():
                down.add(event.agent)
            case Restart() if event.agent in down:
                down.remove(event.agent)
            case Restart() if not scenario.failures.bus:
                yield f"{event.agent} restarts at {event.at:g}, with no bus_failure before it"
