"""Fold a run's log entries into what is known of it."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from covey.coordinator.event_log import Booted, Ended, Entry, Happened, Recorded, Seen
from covey.planning.model import Agent, Task
from covey.protocol.control import Agreed, Fix, Imaged, LastBid, NamedVisit, Status, Stopped, Traffic
from covey.protocol.events import BusFailure, Cancel, Event, Heal, Join, NewTask, Partition, Restart, SensorFailure
from covey.scenarios.scenario import Scenario

MOST_SAMPLES = 2_000
SAMPLED_FLEET = 50


class Sample(NamedTuple):
    """How far agreement had come."""

    seconds: float
    at: float | None
    utility: float
    views: int
    agreed: int


@dataclass(slots=True)
class AgentRecording:
    """All that is known of one agent."""

    track: list[tuple[float, float, float]]
    boot: int | None = None
    received: int = 0  # records of this boot
    is_up: bool = True
    has_joined: bool = True
    status: Status | None = None  # the latest, of any boot
    is_current: bool = False  # the status is this boot's
    earlier: list[Traffic] = field(default_factory=list)  # of its earlier boots
    agreed: Agreed | None = None
    visits: list[NamedVisit] = field(default_factory=list)
    stopped: dict[int, float] = field(default_factory=dict)  # when visits were broken off, by their place in `visits`
    failed: set[str] = field(default_factory=set)
    imaging: int | None = None  # the key of a task that it has begun alone, with all its sensors
    done: dict[int, float] = field(default_factory=dict)  # such tasks, and when they ended

    def pass_through(self, time: float, x: float, y: float) -> None:
        if (time, x, y) != self.track[-1] and time >= self.track[-1][0]:
            self.track.append((time, x, y))

    def last_seen(self) -> tuple[float, float, float]:
        if self.status is None or self.status.clock is None:
            return self.track[-1]
        time = min(self.status.clock, self.status.state.time)
        return (time, *self.status.state.position) if time > self.track[-1][0] else self.track[-1]


class Recorder:
    def __init__(self, scenario: Scenario, fly: bool) -> None:
        self.scenario, self.fly = scenario, fly
        self.agents: dict[int, Agent] = {}
        self.index: dict[str, int] = {}
        self.recordings: dict[int, AgentRecording] = {}
        for number, agent in enumerate(scenario.all_agents if fly else scenario.agents):
            self._add_agent(number, agent, has_joined=number < len(scenario.agents))
        self.events: list[Event] = []
        self.scripted: set[int] = set()  # of the script, those that have happened
        self.tasks: dict[str, tuple[int, Task]] = {task.id: (key, task) for key, task in enumerate(scenario.tasks)}
        self.arrivals: dict[int, NewTask] = {}  # injected, and not known to be over
        self.cancelled: set[int] = set()
        self.groups: tuple[tuple[str, ...], ...] = ()
        self.seconds = 0.0
        self.converged = self.has_run_its_course = False
        self.takeoff_at = math.inf  # in seconds
        self.first_bid_at = self.agreed_at = math.inf
        self.plans: set[int] = set()
        self.bids: dict[tuple[str, int], LastBid] = {}  # by task and agent
        self.history: list[Sample] = []
        self._sample_gap = 0.005

    def _add_agent(self, number: int, agent: Agent, *, has_joined: bool) -> None:
        self.agents[number], self.index[agent.id] = agent, number
        self.recordings[number] = AgentRecording([(0.0, *agent.position)], is_up=has_joined, has_joined=has_joined)

    def name_of(self, agent: int) -> str:
        """A mate may be a stranger that has not been heard from here."""
        return self.agents[agent].id if agent in self.agents else f"agent {agent}"

    def apply(self, entry: Entry) -> None:
        match entry:
            case Booted():
                recording = self.recordings[entry.agent]
                if recording.status and recording.is_current:
                    recording.earlier.append(recording.status.traffic)
                recording.boot, recording.received, recording.is_current, recording.agreed = entry.boot, 0, False, None
            case Recorded():
                self._record(entry)
            case Seen():
                self._see(entry)
            case Happened():
                self._happen(entry)
            case Ended():
                self.converged, self.has_run_its_course = entry.converged, not entry.cut_short

    def _record(self, entry: Recorded) -> None:
        recording, record = self.recordings[entry.agent], entry.record
        recording.received = entry.number + 1
        if isinstance(record, Fix):
            recording.pass_through(record.at, *record.position)
            if recording.imaging is not None:
                recording.done[recording.imaging] = record.at
                self.arrivals.pop(recording.imaging, None)
            recording.imaging = None
        elif isinstance(record, Imaged):
            recording.visits.append(record.visit)
            _, task = self.tasks.get(record.visit.task, (0, None))
            recording.imaging = record.key if task and len(record.visit.sensors) == len(task.sensors) else None
        elif isinstance(record, Stopped):
            recording.stopped[len(recording.visits) - 1], recording.imaging = record.at, None
        elif isinstance(record, Agreed):
            recording.agreed = record
            self.plans.add(record.digest)
            self.first_bid_at = min(self.first_bid_at, entry.seconds)
            if not self.fly or len(self.plans) == 1:
                self.agreed_at = entry.seconds
            self.bids |= {(bid.task, entry.agent): bid for bid in record.bids}

    def _see(self, entry: Seen) -> None:
        recording, status = self.recordings[entry.agent], entry.status
        before = recording.status
        recording.status, recording.is_current, self.seconds = status, True, entry.seconds
        if status.clock is not None and self.takeoff_at == math.inf:
            self.takeoff_at = max(entry.seconds - status.clock / self.scenario.settings.time_scale, 0.0)
        if status.activity != "waiting":
            self.first_bid_at = min(self.first_bid_at, entry.seconds)
        is_change = not before or (before.activity, before.digest) != (status.activity, status.digest)
        # A sample looks at every agent, so a large fleet takes few, but for those of its last agreement.
        size, last = len(self.recordings), self.history[-1].seconds if self.history else -math.inf
        since_sample = entry.seconds - self.first_bid_at - last
        is_due = size <= SAMPLED_FLEET or since_sample > size / 1000 or (status.activity == "agreed" and status.idle)
        if is_change and is_due and entry.seconds >= self.first_bid_at:
            self._sample(entry.seconds - self.first_bid_at, status.clock)

    def _sample(self, seconds: float, clock: float | None) -> None:
        history = self.history
        if len(history) > 1 and seconds < history[-2].seconds + self._sample_gap:
            history.pop()
        elif len(history) >= MOST_SAMPLES:
            del history[1:-1:2]
            self._sample_gap = seconds / MOST_SAMPLES
        living = [recording.status for recording in self.recordings.values() if recording.is_up and recording.status]
        sample = Sample(
            seconds=seconds,
            at=None if clock is None else max(clock, 0.0),
            utility=sum(
                recording.status.outlook
                for recording in self.recordings.values()
                if recording.status and (recording.is_up or self.fly)
            ),
            views=len({status.digest for status in living}),
            agreed=sum(status.activity == "agreed" for status in living),
        )
        history.append(sample)

    def _happen(self, entry: Happened) -> None:
        self.events.append(event := entry.event)
        if entry.cue is not None:
            self.scripted.add(entry.cue)
        match event:
            case NewTask() if entry.key is not None:
                self.tasks[event.task.id] = entry.key, event.task
                self.arrivals[entry.key] = event
            case Cancel() if event.task in self.tasks:
                self.cancelled.add(key := self.tasks[event.task][0])
                self.arrivals.pop(key, None)
            case Join() if entry.key is not None:
                if entry.key not in self.recordings:
                    self._add_agent(entry.key, event.agent, has_joined=True)
                self.recordings[entry.key].is_up = self.recordings[entry.key].has_joined = True
            case SensorFailure():
                self.recordings[self.index[event.agent]].imaging = None
                self.recordings[self.index[event.agent]].failed.add(event.sensor)
            case BusFailure() if (recording := self.recordings[self.index[event.agent]]).is_up:
                if recording.last_seen()[0] <= event.at:
                    recording.pass_through(*recording.last_seen())
                recording.is_up, recording.imaging = False, None
            case Restart():
                self.recordings[self.index[event.agent]].is_up = True
            case Partition() | Heal():
                self.groups = event.groups if isinstance(event, Partition) else ()
