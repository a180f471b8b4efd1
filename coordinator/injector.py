"""Make events happen, and keep the record of those that happen by themselves."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Literal

from covey.coordinator.event_log import Entry, Happened
from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent, in_words, schedule_of
from covey.coordinator.session import AgentSession
from covey.planning.model import Agent
from covey.protocol.control import Failed, Order
from covey.protocol.events import BusFailure, Cancel, Event, Heal, Join, NewTask, Partition, Restart, SensorFailure
from covey.protocol.log_lines import LogLine
from covey.protocol.records import Announcement, Closed, pack_record

RECORDS_PER_ORDER = 50


def _news(records: Iterable[Announcement | Closed]) -> Iterator[Order]:
    packed = (pack_record(record).data for record in records)
    while chunk := tuple(islice(packed, RECORDS_PER_ORDER)):
        yield Order(chunk)


class EventInjector:
    def __init__(
        self, recorder: Recorder, sessions: Mapping[int, AgentSession], log: Callable[[Entry], None], respawns: bool
    ) -> None:
        script = schedule_of(recorder.scenario) if recorder.fly else []
        self.waiting = deque(scheduled for scheduled in script if scheduled.number not in recorder.scripted)
        self.lines: list[LogLine] = []
        self.restarts: set[int] = set()  # processes to start again, once the old one has exited
        self._recorder, self._sessions, self._log, self._respawns = recorder, sessions, log, respawns
        self._deferred: list[ScheduledEvent] = []

    @property
    def is_done(self) -> bool:
        return not self._deferred and not self.restarts and all(scheduled.is_drawn for scheduled in self.waiting)

    def inject(self, scheduled: ScheduledEvent) -> None:
        place = next(
            (n for n, other in enumerate(self.waiting) if other.event.at > scheduled.event.at), len(self.waiting)
        )
        self.waiting.insert(place, scheduled)

    def perform(self, time: float) -> None:
        """Everything that is due by this mission time."""
        due, self._deferred = self._deferred, []
        while self.waiting and self.waiting[0].event.at <= time:
            due.append(self.waiting.popleft())
        arrivals: dict[int, NewTask] = {}
        for scheduled in due:
            event = scheduled.event
            if isinstance(event, SensorFailure | BusFailure | Restart):
                self._affect_agent(self._recorder.index[event.agent], scheduled, time)
                continue
            self._record(scheduled, time)
            if isinstance(event, NewTask) and scheduled.key is not None:
                arrivals[scheduled.key] = self._recorder.arrivals[scheduled.key]
            elif isinstance(event, Join) and scheduled.key is not None:
                self._wake(scheduled.key)
            elif isinstance(event, Cancel) and event.task in self._recorder.tasks:
                self._tell_all(*_news([self._closed(event.task, "cancelled")]))
            elif isinstance(event, Partition | Heal):
                self._tell_all(self._partition)
        for agent, session in self._sessions.items() if arrivals else ():
            for order in self._announcements(agent, arrivals):
                session.tell(order)

    def _tell_all(self, order: Order) -> None:
        for session in self._sessions.values():
            session.tell(order)

    def _announcements(self, agent: int, arrivals: Mapping[int, NewTask]) -> Iterator[Order]:
        name = self._recorder.agents[agent].id
        told = ((key, new) for key, new in arrivals.items() if name in (new.heard_by or [name]))
        return _news(Announcement(key, new.task, None if new.heard_by else new.at) for key, new in told)

    def _closed(self, name: str, outcome: Literal["cancelled", "done"], ended: float = 0.0) -> Closed:
        key, task = self._recorder.tasks[name]
        is_listed = key < len(self._recorder.scenario.tasks)
        return Closed(key, outcome, ended) if is_listed else Closed(key, outcome, ended, task.id, task.group)

    @property
    def _partition(self) -> Order:
        index = self._recorder.index
        return Order(groups=tuple(tuple(index[name] for name in group) for group in self._recorder.groups))

    def _wake(self, agent: int) -> None:
        """Its process has been waiting for it to join."""
        session = self._sessions[agent]
        session.is_asleep = False
        if session.boot is not None and not session.has_exited:
            session.greet(session.boot, self.first_orders(agent))

    def admit(self, number: int, agent: Agent, time: float) -> None:
        """One that the scenario does not name has joined."""
        self._record(ScheduledEvent(Join(at=0, agent=agent), key=number), time)

    def _affect_agent(self, agent: int, scheduled: ScheduledEvent, time: float) -> None:
        recording, session = self._recorder.recordings[agent], self._sessions[agent]
        if any(isinstance(other.event, BusFailure) for other in session.unconfirmed):
            self._deferred.append(scheduled)
        elif isinstance(scheduled.event, Restart):
            if not recording.is_up:
                session.is_expected = True
                self.restarts |= {agent} if self._respawns else set()
            self._record(scheduled, time)
        elif recording.is_up and not session.is_expected:
            # The agent says when it took effect, since only it knows what it had done by then.
            session.unconfirmed.append(scheduled)
            session.tell(self._failure(scheduled.event))
        else:
            self._record(scheduled, time)

    def _failure(self, event: Event) -> Order:
        if isinstance(event, SensorFailure):
            return Order(fail_sensor=event.sensor)
        assert isinstance(event, BusFailure)
        return Order(fail_bus="sleep" if self.will_restart(event.agent) and not self._respawns else "exit")

    def will_restart(self, name: str) -> bool:
        return any(
            isinstance(scheduled.event, Restart) and scheduled.event.agent == name
            for scheduled in (*self.waiting, *self._deferred)
        )

    def _record(self, scheduled: ScheduledEvent, time: float) -> None:
        scheduled.has_happened = True
        event = scheduled.event.model_copy(update={"at": max(time, scheduled.event.at)})
        self._log(Happened("event", event, scheduled.number, scheduled.key))
        self.lines.append(
            LogLine("info", f"t={event.at:.1f}: {in_words(event)}" if self._recorder.fly else in_words(event))
        )

    def confirm(self, agent: int, failure: Failed) -> None:
        """An agent reports a failure, whether we caused it or its vehicle did."""
        name, unconfirmed = self._recorder.agents[agent].id, self._sessions[agent].unconfirmed
        scheduled = next(
            (scheduled for scheduled in unconfirmed if getattr(scheduled.event, "sensor", None) == failure.sensor), None
        )
        if scheduled:
            unconfirmed.remove(scheduled)
        elif failure.sensor in self._recorder.recordings[agent].failed:
            return
        own = SensorFailure(at=0, agent=name, sensor=failure.sensor) if failure.sensor else BusFailure(at=0, agent=name)
        self._record(scheduled or ScheduledEvent(own), failure.at)
        if not failure.sensor:
            self.lose(agent)

    def lose(self, agent: int) -> None:
        """Its process is gone. It died when it was last seen, and what it had been told happened all the same."""
        recording, session = self._recorder.recordings[agent], self._sessions[agent]
        if recording.is_up:
            name = self._recorder.agents[agent].id
            since = [event.at for event in self._recorder.events if isinstance(event, Restart) and event.agent == name]
            self._log(Happened("event", BusFailure(at=max([recording.last_seen()[0], *since]), agent=name)))
            self.lines.append(LogLine("warning", f"{name} is gone"))
        for scheduled in session.unconfirmed:
            self._record(scheduled, scheduled.event.at)
        session.unconfirmed.clear()

    def revive(self, agent: int, time: float) -> None:
        """Somebody else has started it again."""
        self._record(
            ScheduledEvent(Restart(at=0, agent=self._recorder.agents[agent].id)),
            max(time, self._recorder.recordings[agent].last_seen()[0]),
        )

    def first_orders(self, agent: int) -> list[Order]:
        """What a process that has just called in was told, or did itself, before. The fleet tells it the rest."""
        recorder, recording = self._recorder, self._recorder.recordings[agent]
        over = [
            self._closed(name, "done", recording.done[key])
            if key in recording.done
            else self._closed(name, "cancelled")
            for name, (key, _) in (recorder.tasks.items() if recording.done or recorder.cancelled else ())
            if key in recording.done or key in recorder.cancelled
        ]
        failures = [Order(fail_sensor=sensor) for sensor in sorted(recording.failed)]
        return [self._partition, *_news(over), *failures, *self._announcements(agent, recorder.arrivals)]
