"""Make events happen, and keep the record of those that happen by themselves."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from covey.coordinator.event_log import Entry, Happened
from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent, in_words, schedule_of
from covey.coordinator.session import AgentSession
from covey.planning.model import Task
from covey.protocol.control import Failed, Order
from covey.protocol.events import BusFailure, Cancel, Event, NewTask, Restart, SensorFailure
from covey.protocol.keyset import KeySet
from covey.protocol.link_faults import side_of
from covey.protocol.log_lines import LogLine
from covey.protocol.masks import mask_of, pack
from covey.protocol.messages import News

TASKS_PER_ORDER = 50


def _announcements(tasks: dict[int, Task]) -> Iterator[Order]:
    items = iter(tasks.items())
    while chunk := tuple(islice(items, TASKS_PER_ORDER)):
        yield Order(News(chunk))


class EventInjector:
    def __init__(
        self, recorder: Recorder, sessions: Sequence[AgentSession], log: Callable[[Entry], None], respawns: bool
    ) -> None:
        script = schedule_of(recorder.scenario) if recorder.fly else []
        self.waiting = deque(cue for cue in script if cue.number not in recorder.cues)
        self.lines: list[LogLine] = []
        self.restarts: set[int] = set()  # processes to start again, once the old one has exited
        self._recorder, self._sessions, self._log, self._respawns = recorder, sessions, log, respawns
        self._ids = list(recorder.index)
        self._deferred: list[ScheduledEvent] = []

    @property
    def is_done(self) -> bool:
        return not self._deferred and not self.restarts and all(cue.is_drawn for cue in self.waiting)

    def inject(self, cue: ScheduledEvent) -> None:
        place = next((n for n, other in enumerate(self.waiting) if other.event.at > cue.event.at), len(self.waiting))
        self.waiting.insert(place, cue)

    def perform(self, time: float) -> None:
        """Everything that is due by this mission time."""
        due, self._deferred = self._deferred, []
        while self.waiting and self.waiting[0].event.at <= time:
            due.append(self.waiting.popleft())
        arrivals: dict[int, Task] = {}
        for cue in due:
            event = cue.event
            if isinstance(event, SensorFailure | BusFailure | Restart):
                self._befall(self._recorder.index[event.agent], cue, time)
                continue
            self._record(cue, time)
            if isinstance(event, NewTask) and cue.key is not None:
                arrivals[cue.key] = event.task
            elif isinstance(event, Cancel):
                self._tell_all(Order(News(closed=KeySet.of(self._recorder.cancelled).steps())))
            else:
                for agent, session in enumerate(self._sessions):
                    session.tell(self._reach(agent))
        for order in _announcements(arrivals):
            self._tell_all(order)

    def _tell_all(self, order: Order) -> None:
        for session in self._sessions:
            session.tell(order)

    def _reach(self, agent: int) -> Order:
        sides = [side_of(name, self._recorder.groups) for name in self._ids]
        return Order(reach=pack(mask_of(other for other, side in enumerate(sides) if side == sides[agent])))

    def _befall(self, agent: int, cue: ScheduledEvent, time: float) -> None:
        trace, session = self._recorder.traces[agent], self._sessions[agent]
        if any(isinstance(other.event, BusFailure) for other in session.unconfirmed):
            self._deferred.append(cue)
        elif isinstance(cue.event, Restart):
            if not trace.is_up:
                session.is_expected = True
                self.restarts |= {agent} if self._respawns else set()
            self._record(cue, time)
        elif trace.is_up and not session.is_expected:
            # The agent says when it took effect, since only it knows what it had done by then.
            session.unconfirmed.append(cue)
            session.tell(self._failure(cue.event))
        else:
            self._record(cue, time)

    def _failure(self, event: Event) -> Order:
        if isinstance(event, SensorFailure):
            return Order(fail_sensor=event.sensor)
        assert isinstance(event, BusFailure)
        return Order(fail_bus="sleep" if self.will_restart(event.agent) and not self._respawns else "exit")

    def will_restart(self, name: str) -> bool:
        return any(
            isinstance(cue.event, Restart) and cue.event.agent == name for cue in (*self.waiting, *self._deferred)
        )

    def _record(self, cue: ScheduledEvent, time: float) -> None:
        cue.has_happened = True
        event = cue.event.model_copy(update={"at": max(time, cue.event.at)})
        self._log(Happened("event", event, cue.number, cue.key))
        self.lines.append(
            LogLine("info", f"t={event.at:.1f}: {in_words(event)}" if self._recorder.fly else in_words(event))
        )

    def confirm(self, agent: int, failure: Failed) -> None:
        """An agent reports a failure, whether we caused it or its vehicle did."""
        name, unconfirmed = self._ids[agent], self._sessions[agent].unconfirmed
        cue = next((cue for cue in unconfirmed if getattr(cue.event, "sensor", None) == failure.sensor), None)
        if cue:
            unconfirmed.remove(cue)
        elif failure.sensor in self._recorder.traces[agent].failed:
            return
        own = SensorFailure(at=0, agent=name, sensor=failure.sensor) if failure.sensor else BusFailure(at=0, agent=name)
        self._record(cue or ScheduledEvent(own), failure.at)
        if not failure.sensor:
            self.lose(agent)

    def lose(self, agent: int) -> None:
        """Its process is gone. It died when it was last seen, and what it had been told happened all the same."""
        trace, session = self._recorder.traces[agent], self._sessions[agent]
        if trace.is_up:
            name = self._ids[agent]
            since = [event.at for event in self._recorder.events if isinstance(event, Restart) and event.agent == name]
            self._log(Happened("event", BusFailure(at=max([trace.last_seen()[0], *since]), agent=name)))
            self.lines.append(LogLine("warning", f"{name} is gone"))
        for cue in session.unconfirmed:
            self._record(cue, cue.event.at)
        session.unconfirmed.clear()

    def revive(self, agent: int, time: float) -> None:
        """Somebody else has started it again."""
        self._record(
            ScheduledEvent(Restart(at=0, agent=self._ids[agent])),
            max(time, self._recorder.traces[agent].last_seen()[0]),
        )

    def briefing(self, agent: int) -> list[Order]:
        """What a process that has just called in must know of the world."""
        recorder, trace = self._recorder, self._recorder.traces[agent]
        over = KeySet.of((*recorder.cancelled, *trace.done))
        failures = [Order(fail_sensor=sensor) for sensor in sorted(trace.failed)]
        return [Order(News(closed=over.steps())), self._reach(agent), *failures, *_announcements(recorder.arrivals)]
