"""Fold a run's log entries into its result."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from covey.coordinator.audit import audit
from covey.coordinator.journal import Booted, Ended, Entry, Happened, Header, Recorded, Seen, read_journal
from covey.coordinator.result import AgentRecord, BidRecord, Result, Sample, Stats, VisitRecord
from covey.protocol.control import Agreed, Call, Fix, Imaged, Status, Traffic, short
from covey.protocol.events import BusFailure, Cancel, Event, Heal, NewTask, Partition, Restart, SensorFailure
from covey.protocol.model import Task
from covey.scenarios.graph import diameter, graph_of
from covey.scenarios.scenario import Scenario

MOST_SAMPLES = 2_000


@dataclass(slots=True)
class Trace:
    """All that is known of one agent."""

    track: list[tuple[float, float, float]]
    boot: int | None = None
    received: int = 0  # records of this boot
    is_up: bool = True
    status: Status | None = None  # the latest, of any boot
    is_current: bool = False  # the status is this boot's
    earlier: list[Traffic] = field(default_factory=list)  # of its earlier boots
    agreed: Agreed | None = None
    visits: list[Call] = field(default_factory=list)
    failed: set[str] = field(default_factory=set)
    imaging: int | None = None  # the key of a task that it has begun alone
    done: list[int] = field(default_factory=list)

    def pass_through(self, time: float, x: float, y: float) -> None:
        if (time, x, y) != self.track[-1] and time >= self.track[-1][0]:
            self.track.append((time, x, y))

    def last_seen(self) -> tuple[float, float, float]:
        if self.status is None or self.status.clock is None:
            return self.track[-1]
        time = min(self.status.clock, self.status.body.busy_until)
        return (time, *self.status.body.position) if time > self.track[-1][0] else self.track[-1]


class Recorder:
    def __init__(self, scenario: Scenario, fly: bool) -> None:
        self.scenario, self.fly = scenario, fly
        self.index = {agent.id: number for number, agent in enumerate(scenario.agents)}
        self.traces = [Trace([(0.0, *agent.position)]) for agent in scenario.agents]
        self.events: list[Event] = []
        self.cues: set[int] = set()  # of the script, those that have happened
        self.tasks: dict[str, tuple[int, Task]] = {task.id: (key, task) for key, task in enumerate(scenario.tasks)}
        self.arrivals: dict[int, Task] = {}  # injected, and not known to be over
        self.cancelled: set[int] = set()
        self.groups: tuple[tuple[str, ...], ...] = ()
        self.seconds = 0.0
        self.converged = False
        self._first_bid_at = self._agreed_at = math.inf
        self._plans: set[int] = set()
        self._bids: dict[tuple[str, int], BidRecord] = {}
        self._history: list[Sample] = []
        self._sample_gap = 0.005

    def apply(self, entry: Entry) -> None:
        match entry:
            case Booted():
                trace = self.traces[entry.agent]
                if trace.status and trace.is_current:
                    trace.earlier.append(trace.status.traffic)
                trace.boot, trace.received, trace.is_current, trace.agreed = entry.boot, 0, False, None
            case Recorded():
                self._record(entry)
            case Seen():
                self._see(entry)
            case Happened():
                self._happen(entry)
            case Ended():
                self.converged = entry.converged

    def _record(self, entry: Recorded) -> None:
        trace, record = self.traces[entry.agent], entry.record
        trace.received = entry.number + 1
        if isinstance(record, Fix):
            trace.pass_through(record.at, *record.position)
            if trace.imaging is not None:
                trace.done.append(trace.imaging)
                self.arrivals.pop(trace.imaging, None)
            trace.imaging = None
        elif isinstance(record, Imaged):
            trace.visits.append(record.visit)
            trace.imaging = None if record.visit.mates else record.key
        elif isinstance(record, Agreed):
            trace.agreed = record
            self._plans.add(record.digest)
            self._first_bid_at = min(self._first_bid_at, entry.seconds)
            if not self.fly or len(self._plans) == 1:
                self._agreed_at = entry.seconds
            name = self.scenario.agents[entry.agent].id
            self._bids |= {(bid.task, entry.agent): BidRecord(agent=name, **bid._asdict()) for bid in record.bids}

    def _see(self, entry: Seen) -> None:
        trace, status = self.traces[entry.agent], entry.status
        before = trace.status
        trace.status, trace.is_current, self.seconds = status, True, entry.seconds
        if status.activity != "waiting":
            self._first_bid_at = min(self._first_bid_at, entry.seconds)
        is_change = not before or (before.activity, before.digest) != (status.activity, status.digest)
        if is_change and entry.seconds >= self._first_bid_at:
            self._sample(entry.seconds - self._first_bid_at, status.clock)

    def _sample(self, seconds: float, clock: float | None) -> None:
        living = [trace.status for trace in self.traces if trace.is_up and trace.status]
        history = self._history
        if len(history) > 1 and seconds < history[-2].seconds + self._sample_gap:
            history.pop()
        elif len(history) >= MOST_SAMPLES:
            del history[1:-1:2]
            self._sample_gap = seconds / MOST_SAMPLES
        sample = Sample(
            seconds=seconds,
            at=None if clock is None else max(clock, 0.0),
            utility=sum(trace.status.outlook for trace in self.traces if trace.status and (trace.is_up or self.fly)),
            views=len({status.digest for status in living}),
            agreed=sum(status.activity == "agreed" for status in living),
        )
        history.append(sample)

    def _happen(self, entry: Happened) -> None:
        self.events.append(event := entry.event)
        if entry.cue is not None:
            self.cues.add(entry.cue)
        match event:
            case NewTask() if entry.key is not None:
                self.tasks[event.task.id] = entry.key, event.task
                self.arrivals[entry.key] = event.task
            case Cancel() if event.task in self.tasks:
                self.cancelled.add(key := self.tasks[event.task][0])
                self.arrivals.pop(key, None)
            case SensorFailure():
                self.traces[self.index[event.agent]].failed.add(event.sensor)
            case BusFailure() if (trace := self.traces[self.index[event.agent]]).is_up:
                if trace.last_seen()[0] <= event.at:
                    trace.pass_through(*trace.last_seen())
                trace.is_up, trace.imaging = False, None
            case Restart():
                self.traces[self.index[event.agent]].is_up = True
            case Partition() | Heal():
                self.groups = event.groups if isinstance(event, Partition) else ()

    def _agent(self, number: int) -> AgentRecord:
        trace, agents = self.traces[number], self.scenario.agents
        planned = trace.agreed.visits if trace.agreed and trace.is_up else ()
        visits = [
            VisitRecord.model_validate(visit._asdict() | {"mates": [agents[mate].id for mate in visit.mates]})
            for visit in (trace.visits if self.fly else planned)
        ]
        last = [trace.last_seen()] if trace.is_up and trace.last_seen() != trace.track[-1] else []
        return AgentRecord(
            id=agents[number].id,
            digest=short(trace.status.digest) if trace.status else "",
            alive=trace.is_up,
            visits=tuple(visits),
            track=(*trace.track, *last) if self.fly else None,
        )

    def _stats(self, hops: int) -> Stats:
        statuses = [trace.status for trace in self.traces if trace.status]
        traffic = [trace.status.traffic for trace in self.traces if trace.status and trace.is_current]
        traffic += [earlier for trace in self.traces for earlier in trace.earlier]
        return Stats(
            agreement_s=self._agreed_at - self._first_bid_at if self._agreed_at < math.inf else 0.0,
            messages=sum(counts.messages for counts in traffic),
            bytes=sum(counts.bytes for counts in traffic),
            largest_message=max((counts.largest for counts in traffic), default=0),
            dropped=sum(counts.dropped for counts in traffic),
            steps=max((status.steps for status in statuses), default=0),
            plans=len(self._plans),
            diameter=hops,
        )

    def result(self) -> Result:
        """The run so far."""
        graph, ids = graph_of(self.scenario), list(self.index)
        result = Result(
            kind="mission" if self.fly else "plan",
            converged=self.converged,
            utility=0.0,
            agents=tuple(self._agent(number) for number in range(len(ids))),
            stats=self._stats(diameter(graph)),
            scenario=self.scenario,
            events=tuple(sorted(self.events, key=lambda event: event.at)) if self.fly else (),
            links=tuple((ids[one], ids[other]) for one, heard in enumerate(graph) for other in heard if one < other),
            bids=tuple(self._bids.values()),
            history=tuple(self._history),
        )
        verdict = audit(result)
        return result.model_copy(update={"utility": verdict.utility, "duplicated": tuple(verdict.duplicated)})


def recover(path: Path) -> Result:
    """The result so far of the run that wrote this log."""
    entries = read_journal(path)
    header = next(entries)
    assert isinstance(header, Header)
    recorder = Recorder(header.scenario, header.fly)
    for entry in entries:
        recorder.apply(entry)
    return recorder.result()
