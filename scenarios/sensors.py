"""Let `ir` mean `IR`."""

from collections.abc import Iterable
from typing import TypeVar

from covey.planning.model import Agent, Task
from covey.protocol.events import Event, Join, NewTask, SensorFailure
from covey.scenarios.reading.spelling import folded
from covey.scenarios.scenario import Scenario

Holder = TypeVar("Holder", Agent, Task)


def respellings(agents: Iterable[Agent], tasks: Iterable[Task]) -> dict[str, str]:
    """New spellings for the sensors that match nothing as they stand, but do in another case."""
    carried = dict.fromkeys(sensor for agent in agents for sensor in agent.sensors)
    wanted = dict.fromkeys(sensor for task in tasks for sensor in task.sensors)
    matched = [sensor for sensor in carried if sensor in wanted]
    usual = {folded(sensor): sensor for sensor in reversed([*matched, *carried])}
    unmatched = [sensor for sensor in carried | wanted if (sensor in carried) != (sensor in wanted)]
    return {sensor: usual[folded(sensor)] for sensor in unmatched if usual.get(folded(sensor), sensor) != sensor}


def respelt(holder: Holder, changes: dict[str, str]) -> Holder:
    if changes.keys().isdisjoint(holder.sensors):
        return holder
    return holder.model_copy(update={"sensors": tuple(changes.get(sensor, sensor) for sensor in holder.sensors)})


def with_matching_sensors(scenario: Scenario) -> Scenario:
    changes = respellings(scenario.all_agents, scenario.all_tasks)
    fleet = {agent.id: respelt(agent, changes) for agent in scenario.all_agents}

    def matched(event: Event) -> Event:
        if isinstance(event, NewTask):
            return event.model_copy(update={"task": respelt(event.task, changes)})
        if isinstance(event, Join):
            return event.model_copy(update={"agent": fleet[event.agent.id]})
        if isinstance(event, SensorFailure) and event.sensor not in (carried := fleet[event.agent].sensors):
            sensor = next(sensor for sensor in carried if folded(sensor) == folded(event.sensor))
            return event.model_copy(update={"sensor": sensor})
        return event

    tasks = tuple(respelt(task, changes) for task in scenario.tasks)
    events = tuple(map(matched, scenario.events))
    agents = tuple(fleet[agent.id] for agent in scenario.agents)
    return scenario.model_copy(update={"agents": agents, "tasks": tasks, "events": events})
