"""The course of a mission: when tasks came and went, and when things broke."""

import math
from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass

from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.result import Result, VisitRecord
from covey.protocol.events import BusFailure, Cancel, Event, Join, NewTask, Restart, SensorFailure

LONGEST_EVENT_DELAY = 5.0


@dataclass(slots=True)
class Outage:
    """A time during which an agent's bus is down."""

    start: float
    end: float = math.inf


class Timeline:
    """What happened to the fleet and its tasks. In a plan, nothing does."""

    def __init__(self, result: Result) -> None:
        self.faults: list[str] = []
        self.tasks = {task.id: task for task in result.scenario.tasks}
        self.agents = {agent.id: agent for agent in result.scenario.agents}
        self.joined: dict[str, float] = {}
        self.appeared: dict[str, float] = {}
        self.cancelled: dict[str, float] = {}
        self.broken: dict[tuple[str, str], float] = {}  # by agent and sensor
        self.outages: dict[str, list[Outage]] = {}
        self.events = self._reconcile(result) if result.kind == "mission" else []
        for event in self.events:
            self._apply(event)

    def end_of(self, visit: VisitRecord) -> float:
        end = visit.start + self.tasks[visit.task].duration
        return end if visit.stopped is None else min(end, visit.stopped)

    def bus_fails(self, agent: str, time: float) -> float:
        """The start of the outage that covers `time`, else of the next one, else infinity."""
        outages = self.outages.get(agent, [])
        index = bisect_right(outages, time + TOLERANCE, key=lambda outage: outage.end)
        return outages[index].start if index < len(outages) else math.inf

    def sensor_fails(self, agent: str, sensor: str, time: float) -> float:
        """When a sensor that is switched on at `time` stops, through its own failure or the bus's."""
        return min(self.broken.get((agent, sensor), math.inf), self.bus_fails(agent, time))

    def _reconcile(self, result: Result) -> list[Event]:
        """The recorded events in order. Of a scripted one, only the time is taken from the record."""
        due: dict[str, deque[Event]] = defaultdict(deque)
        for event in sorted(result.scenario.events, key=lambda event: event.at):
            due[_title(event)].append(event)
        events = []
        for event in sorted(result.events, key=lambda event: event.at):
            queue = due.get(_title(event))
            source = queue.popleft() if queue and queue[0].at <= event.at + TOLERANCE else event
            if event.at > source.at + LONGEST_EVENT_DELAY:
                self.faults.append(f"{_title(event)}: scripted for {source.at:g}, took effect late, at {event.at:g}")
            events.append(source if source.at == event.at else source.model_copy(update={"at": event.at}))
        # A mission that was cut short never reached the rest of its script.
        reached = max((event.at for event in events), default=0.0) if result.cut_short else math.inf
        if missed := [title for title, queue in due.items() if queue and queue[0].at + LONGEST_EVENT_DELAY < reached]:
            self.faults.append(f"scripted events are missing or early: {'; '.join(missed)}")
        return events

    def _apply(self, event: Event) -> None:
        match event:
            case NewTask(task=task) if task.id not in self.tasks:
                self.tasks[task.id] = task
                self.appeared[task.id] = event.at
            case Join(agent=agent) if agent.id not in self.agents:
                self.agents[agent.id] = agent
                self.joined[agent.id] = event.at
            case Cancel():
                self.cancelled.setdefault(event.task, event.at)
            case SensorFailure():
                self.broken.setdefault((event.agent, event.sensor), event.at)
            case BusFailure():
                outages = self.outages.setdefault(event.agent, [])
                if not outages or outages[-1].end < math.inf:
                    outages.append(Outage(event.at))
            case Restart() if event.agent in self.outages:
                last = self.outages[event.agent][-1]
                last.end = min(last.end, event.at)


def _title(event: Event) -> str:
    """What tells an event from others, apart from its time."""
    match event:
        case NewTask():
            return f"task {event.task.id!r}"
        case Join():
            return f"join {event.agent.id!r}"
        case Cancel():
            return f"cancel {event.task!r}"
        case SensorFailure():
            return f"sensor_failure {event.agent!r} {event.sensor!r}"
        case BusFailure() | Restart():
            return f"{event.kind} {event.agent!r}"
    return event.kind
