"""The events that await a mission: the scenario's, and the failures drawn from its seed."""

import random
from dataclasses import dataclass

from covey.planning.model import LARGEST
from covey.protocol.events import BusFailure, Cancel, Event, Heal, Join, NewTask, Partition, Restart, SensorFailure
from covey.scenarios.scenario import Scenario


@dataclass(slots=True, eq=False)
class ScheduledEvent:
    event: Event
    number: int | None = None  # its place in the script; None if it was injected
    key: int | None = None  # of a new task, or the number of an agent that joins
    is_drawn: bool = False  # the mission does not wait for it
    has_happened: bool = False


def _drawn_failures(scenario: Scenario) -> list[Event]:
    """Exponential lifetimes (Eq 15). A sensor also goes with its bus (Eq 16), which needs no event of its own."""
    rng, means = random.Random(f"failures {scenario.settings.seed}"), scenario.failures

    def lifetime(mean: float | None) -> float:
        return min(rng.expovariate(1 / mean), LARGEST) if mean else LARGEST

    events: list[Event] = []
    for agent in scenario.agents:
        bus = lifetime(means.bus)
        sensors = {sensor: lifetime(means.sensor) for sensor in agent.sensors}
        events += [SensorFailure(at=at, agent=agent.id, sensor=sensor) for sensor, at in sensors.items() if at < bus]
        events += [BusFailure(at=bus, agent=agent.id)] if bus < LARGEST else []
    return events


def schedule_of(scenario: Scenario) -> list[ScheduledEvent]:
    """In order of time."""
    events = sorted(scenario.events, key=lambda event: event.at)
    schedule = [ScheduledEvent(event, number) for number, event in enumerate(events)]
    for key, scheduled in enumerate(
        (scheduled for scheduled in schedule if isinstance(scheduled.event, NewTask)), len(scenario.tasks)
    ):
        scheduled.key = key
    joiners = {agent.id: number for number, agent in enumerate(scenario.all_agents)}
    for scheduled in schedule:
        scheduled.key = joiners[scheduled.event.agent.id] if isinstance(scheduled.event, Join) else scheduled.key
    schedule += [
        ScheduledEvent(event, number, is_drawn=True)
        for number, event in enumerate(_drawn_failures(scenario), len(schedule))
    ]
    return sorted(schedule, key=lambda scheduled: scheduled.event.at)


def in_words(event: Event) -> str:
    match event:
        case NewTask():
            return f"task {event.task.id} appears, and needs {'+'.join(event.task.sensors)}"
        case Join():
            return f"{event.agent.id} joins the fleet"
        case Cancel():
            return f"task {event.task} is cancelled"
        case SensorFailure():
            return f"sensor {event.sensor} of {event.agent} fails"
        case BusFailure():
            return f"the bus of {event.agent} fails"
        case Restart():
            return f"{event.agent} restarts"
        case Partition():
            return f"the network splits: {' | '.join(' '.join(group) for group in event.groups)}"
        case Heal():
            return "the network heals"
