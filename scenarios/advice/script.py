"""Warnings about the events of a mission."""

import math
from collections.abc import Iterator

from covey.protocol.events import BusFailure, Cancel, Join, NewTask, Restart, SensorFailure
from covey.scenarios.reading.spelling import NAMED, listed
from covey.scenarios.scenario import Scenario

NOTICEABLE_DECAY = 0.01


def about_events(scenario: Scenario) -> Iterator[str]:
    yield from _about_order(scenario)
    arrivals = [
        event
        for event in scenario.events
        if isinstance(event, NewTask) and "t_start" not in event.task.model_fields_set
    ]
    if late := [event for event in arrivals if event.task.decay * event.at > NOTICEABLE_DECAY]:
        at, task = late[0].at, late[0].task
        loss = f"{task.id} has lost {1 - math.exp(-task.decay * at):.0%} of its score when it appears at {at:g}"
        names = listed((event.task.id for event in late), NAMED)
        yield f"the decay of {names} counts from 0, so {loss}. Give it t_start: {at:g}"


def _about_order(scenario: Scenario) -> Iterator[str]:
    appears = {event.task.id: event.at for event in scenario.events if isinstance(event, NewTask)}
    joins = {event.agent.id: event.at for event in scenario.events if isinstance(event, Join)}
    down: set[str] = set()
    for event in sorted(scenario.events, key=lambda event: event.at):
        match event:
            case NewTask() if event.at > event.task.t_end:
                yield f"task {event.task.id} appears at {event.at:g}, after its t_end"
            case NewTask() if event.heard_by and all(event.at < joins.get(name, 0.0) for name in event.heard_by):
                yield f"task {event.task.id} appears at {event.at:g}, before any agent in its heard_by has joined"
            case Cancel() if event.at < appears.get(event.task, 0.0):
                yield f"task {event.task} is cancelled at {event.at:g}, before it appears"
            case SensorFailure() | BusFailure() if event.at < joins.get(event.agent, 0.0):
                yield f"{event.agent} fails at {event.at:g}, before it joins"
            case BusFailure():
                down.add(event.agent)
            case Restart() if event.agent in down:
                down.remove(event.agent)
            case Restart() if not scenario.failures.bus:
                yield f"{event.agent} restarts at {event.at:g}, with no bus_failure before it"
