"""Listen to the agents, inject the events, and stop the fleet at the end. No I/O but the event log's, and no clock."""

import math
from dataclasses import dataclass, field

from covey.coordinator.admission import Admission
from covey.coordinator.end_detector import EndDetector
from covey.coordinator.event_log import FORMAT, Ended, Entry, EventLog, Happened, Header, Recorded, Seen
from covey.coordinator.fleet_status import FleetStatus
from covey.coordinator.injection_requests import InjectionRequest, is_repeat
from covey.coordinator.injector import EventInjector
from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent, in_words
from covey.coordinator.session import AgentSession
from covey.coordinator.view import FleetView
from covey.planning.digest import digest
from covey.planning.errors import InputError
from covey.planning.model import LARGEST, MAX_AGENTS
from covey.protocol.clock import MissionClock
from covey.protocol.codec import BadFrame, OtherVersion, decode, encode
from covey.protocol.config import FleetConfig
from covey.protocol.control import Agreed, Failed, Fix, Imaged, Order, Orders, Report, Status, Stopped, short
from covey.protocol.events import Cancel, Event, NewTask
from covey.protocol.keyset import size_of, task_key
from covey.protocol.log_lines import LogLine, OnceFilter, counted
from covey.scenarios.scenario import Scenario

# In seconds:
SILENCE = 6.0  # after which an agent that we did not start counts as dead
STRANGERS_WAIT = 2.0  # for an agent that a resumed log knows
FAREWELL = 2.0
REVIEW_GAP = 0.05


@dataclass(slots=True)
class CoordinatorOutput:
    orders: list[tuple[int, bytes]] = field(default_factory=list)
    lines: list[LogLine] = field(default_factory=list)
    restarts: list[int] = field(default_factory=list)


class Coordinator:
    def __init__(
        self,
        scenario: Scenario,
        config: FleetConfig,
        now: float,
        event_log: EventLog | None = None,
        *,
        respawns: bool = False,
    ) -> None:
        """With `respawns`, the shell started the agents' processes, sees them exit, and can start them again."""
        self.wake_at = now
        self.disturbed_at = -math.inf  # when an agent or a link last came or went
        self.finished = self.has_stopped_agents = False
        self.is_held = config.stay  # the run goes on even when the work is done
        self._scenario, self._config, self._event_log, self._respawns = scenario, config, event_log, respawns
        self._header = Header("covey-log", FORMAT, config.fly, scenario)
        self._silence = 30 + len(config.agents) / 2 if respawns else SILENCE
        self._complaints = OnceFilter(2 * len(config.agents) + 8)
        self._open(event_log.unfinished(self._header) if event_log else [], now)

    def _open(self, past: list[Entry], now: float) -> None:
        self.recorder = Recorder(self._scenario, self._config.fly)
        for entry in past:
            self.recorder.apply(entry)
        if self._event_log and not past:
            self._event_log.begin(self._header)
        self._sessions = {agent: AgentSession(now) for agent in self.recorder.recordings}
        self._injector = EventInjector(self.recorder, self._sessions, self._log, self._respawns)
        self._admission = Admission(self.recorder, self._sessions, self._injector, self._log, self._complain)
        self._end_detector = EndDetector(self._config, self.recorder, self._sessions, now)
        self.clock = MissionClock(self._config.settings.time_scale)
        self._began_at, self._opened_at = now - self.recorder.seconds, now
        # Names this process, and is the origin of the tasks injected through it.
        self._run_id, self._injected = 1 + digest((now, len(past))) % (2**30), 0
        self._is_resuming = any(recording.boot is not None for recording in self.recorder.recordings.values())
        self._requests: list[InjectionRequest] = []  # whose events have not happened yet
        self._ticked_at = now
        self._told: object = None
        self._strangers_since = self._finished_at = math.inf

    def _log(self, entry: Entry, is_worth_keeping: bool = True) -> None:
        self.recorder.apply(entry)
        if isinstance(entry, Happened) and not isinstance(entry.event, NewTask | Cancel):
            self.disturbed_at = self._ticked_at
        if self._event_log and is_worth_keeping:
            self._event_log.write(entry)

    def _complain(self, text: str) -> None:
        if self._complaints.is_new(text):
            self._injector.lines.append(LogLine("error", text))

    def hear(self, data: bytes, now: float) -> int | None:
        """Returns the agent that sent it, if it is one of ours."""
        try:
            report = decode(Report, data)
        except BadFrame as error:
            if isinstance(error, OtherVersion):
                self._complain(f"an agent speaks {error}: install the same release of covey everywhere")
            return None
        is_ours = report.fleet == self._config.fingerprint and self._is_plausible(report, now)
        if is_ours and report.newcomer and report.agent not in self._sessions:
            self._admission.add_stranger(report, report.newcomer, self._time(now), now)
        if not is_ours or report.agent not in self._sessions:
            name = self._name(report.agent) if report.agent in self._sessions else "an agent"
            self._complain(f"{name} runs a different scenario, method or mode: give it the same file and flags")
            return None
        if not self._is_this_run(report, now) or not self._admission.admits(report, self._time(now), now):
            return None
        session, needs_answer = self._sessions[report.agent], bool(report.entries) or report.wants_answer
        session.hear(report.obeyed if report.session == self._run_id else 0, needs_answer, now)
        if not self.finished and not session.is_asleep:
            self._take_in(report, now)
        self.wake_at = min(self.wake_at, now if session.due <= now else now + REVIEW_GAP)
        return report.agent

    def _name(self, agent: int) -> str:
        return self.recorder.name_of(agent)

    def _time(self, now: float) -> float:
        """Mission time, which is 0 until the fleet sets off."""
        return max(self.clock.read(now) or 0.0, 0.0)

    def _is_plausible(self, report: Report, now: float) -> bool:
        """What the codec cannot check."""
        status, entries = report.status, report.entries
        planned = [visit.task for entry in entries if isinstance(entry, Agreed) for visit in entry.visits]
        times = [entry.at for entry in entries if isinstance(entry, Fix | Stopped | Failed)]
        clock = (status and status.clock) or 0.0
        if status and max(size_of(status.reach), size_of(status.neighbours)) > 2 * MAX_AGENTS:
            return False
        return (
            all(name in self.recorder.tasks for name in planned)
            and all(abs(time) <= LARGEST for time in (*times, clock))
            and self.clock.is_plausible(clock, now)
        )

    def _is_this_run(self, report: Report, now: float) -> bool:
        """A resumed log may be that of a fleet which is gone. Then this is a new run, and gets a new log."""
        if self._is_resuming:
            is_flying = report.status is not None and report.status.clock is not None
            self._strangers_since = min(self._strangers_since, now)
            if is_flying or report.boot == self.recorder.recordings[report.agent].boot:
                self._is_resuming = False
                self._injector.lines.append(LogLine("info", "picked the fleet up again from the log"))
            elif now > self._strangers_since + STRANGERS_WAIT:
                self._open([], now)
        return not self._is_resuming

    def _take_in(self, report: Report, now: float) -> None:
        agent, status, seconds = report.agent, report.status, now - self._began_at
        recording = self.recorder.recordings[agent]
        if status:
            self.clock.catch_up(status.clock, now)
        for number, record in enumerate(report.entries, report.first):
            if number >= recording.received:
                self._log(Recorded("record", agent, number, seconds, record))
                if isinstance(record, Failed):
                    self._injector.confirm(agent, record)
                elif isinstance(record, Imaged):
                    self._tell_of_image(agent, record)
        if status and report.first + len(report.entries) >= recording.received:
            self._log(
                Seen("status", agent, seconds, status), _gist(status) != (recording.status and _gist(recording.status))
            )
            if status.activity == "agreed" or status.doing:
                self._sessions[agent].agreed_at = now

    def _tell_of_image(self, agent: int, record: Imaged) -> None:
        visit = record.visit
        mates = f" with {' and '.join(self._name(mate) for mate in visit.mates)}" if visit.mates else ""
        text = f"t={visit.start:.1f}: {self._name(agent)} images {visit.task} ({'+'.join(visit.sensors)}){mates}"
        self._injector.lines.append(LogLine("info", text))

    def exited(self, agent: int, now: float) -> None:
        session = self._sessions[agent]
        session.has_exited = True
        if not self.finished and agent not in self._injector.restarts:
            self._injector.lose(agent)
        self.wake_at = now

    def request(self, event: Event, now: float) -> InjectionRequest:
        """Make an event happen now. Raises InputError to refuse it."""
        if self.finished:
            raise InputError("the run is over.")
        if is_repeat(event, self.recorder, self._injector.waiting):
            return InjectionRequest(f"nothing to do, it was so already: {in_words(event)}", None)
        scheduled = ScheduledEvent(event.model_copy(update={"at": self._time(now)}))
        if isinstance(event, NewTask):
            scheduled.key, self._injected = task_key(self._run_id, self._injected), self._injected + 1
        self._injector.inject(scheduled)
        self.wake_at = now
        self._requests.append(injection := InjectionRequest(in_words(event), scheduled))
        return injection

    def tick(self, now: float) -> CoordinatorOutput:
        output, injector, self._ticked_at = CoordinatorOutput(), self._injector, now
        if self._is_resuming and now > self._opened_at + self._config.timeout:
            self._open([], now)
        if not self.finished and not self._is_resuming:
            if (time := self.clock.read(now) if self._config.fly else 0.0) is not None:
                injector.perform(time)
            self._await_first_agent(now)
            fleet_status = self._fleet_status(now)
            listening = {self._name(agent): session for agent, session in fleet_status.living.items() if self._requests}
            self._requests = [injection for injection in self._requests if not injection.follow(listening)]
            self._review(fleet_status, now)
        for agent, session in self._sessions.items():
            if agent in injector.restarts and session.has_exited:
                injector.restarts.remove(agent)
                session.heard_at = now
                output.restarts.append(agent)
            if now >= session.due and session.boot is not None:
                output.orders.append((agent, self._orders(agent, session.boot, now)))
        if self.finished:
            sessions = self._fleet_status(now).living.values()
            self.has_stopped_agents = now > self._finished_at + FAREWELL or all(s.obeyed == s.issued for s in sessions)
        output.lines, injector.lines = injector.lines, []
        next_event = (
            self.clock.when(injector.waiting[0].event.at) if injector.waiting and not self.finished else math.inf
        )
        self.wake_at = max(min(now + 0.5, next_event), now + 1e-6)
        return output

    def _orders(self, agent: int, boot: int, now: float) -> bytes:
        session, recording = self._sessions[agent], self.recorder.recordings[agent]
        time, state = self.clock.read(now), None
        if recording.status and not recording.is_current:
            _, x, y = recording.track[-1]
            last = recording.status.state
            state = last._replace(
                position=(x, y), failed=tuple(sorted(recording.failed)), time=max(last.time, time or 0.0)
            )
        head = self._config.fingerprint, boot, self._run_id, recording.received, now - self._began_at, session.obeyed
        return encode(Orders(*head, session.take_orders(now), time, state, session.is_asleep and not self.finished))

    def _fleet_status(self, now: float) -> FleetStatus:
        return FleetStatus(self._config, self.recorder, self._sessions, self._silence, now)

    def _announce(self, agreement: Status, size: int) -> None:
        """In flight the digest changes with every image, so only a change of members is worth a line."""
        if self._told != (news := size if self._config.fly else agreement.digest):
            self._told = news
            when = f"t={max(agreement.clock, 0.0):.1f}: " if agreement.clock is not None else ""
            text = f"{when}{counted(size, 'agent')} agree{'s' * (size == 1)} on plan {short(agreement.digest)}"
            self._injector.lines.append(LogLine("info", text))

    def _review(self, fleet: FleetStatus, now: float) -> None:
        if agreement := fleet.agreement:
            self._announce(agreement, len(fleet.living))
        if self.is_held:
            return
        if end := self._end_detector.check(
            fleet,
            has_set_off=self.clock.is_running,
            has_events_left=not self._injector.is_done,
            faults_end=self._began_at + self._config.faults_end,
            now=now,
        ):
            self._finish(end.converged, now, end.reason)

    def _await_first_agent(self, now: float) -> None:
        """A person may start the coordinator well before any agent, so nobody is late until one has called in."""
        if self._respawns or any(session.boot is not None for session in self._sessions.values()):
            return
        if now < self._opened_at + self._config.timeout or self.is_held:
            self._end_detector.met_at = now
            for session in self._sessions.values():
                session.heard_at = session.agreed_at = now

    def _finish(self, converged: bool, now: float, reason: str = "", *, cut_short: bool = False) -> None:
        living = self._fleet_status(now).living
        for agent, recording in self.recorder.recordings.items():
            if recording.status and recording.is_current:
                self._log(Seen("status", agent, now - self._began_at, recording.status))
            if agent not in living:
                self._injector.lose(agent)
        self._log(Ended("end", converged, cut_short))
        self._injector.lines += [LogLine("error", reason)] if reason else []
        self.finished, self._finished_at, self.wake_at = True, now, now
        self._admission.stop_order = stop_order = Order(stop="agreed" if converged else "not agreed")
        for agent, session in self._sessions.items():
            if agent in living or cut_short or not self.recorder.recordings[agent].has_joined or session.is_asleep:
                session.tell(stop_order)

    def stop(self, now: float) -> None:
        """End the run here. It counts as converged only if the fleet was merely waiting for more work."""
        if not self.finished:
            is_idle = self.view(now).idle
            self._finish(is_idle, now, cut_short=not is_idle)

    @property
    def next_event_at(self) -> float:
        """In mission time. It is minus infinity while an event is still taking effect."""
        is_busy = any(session.obeyed < session.issued and not session.has_exited for session in self._sessions.values())
        return -math.inf if is_busy else self._injector.waiting[0].event.at if self._injector.waiting else math.inf

    def skip(self, seconds: float) -> None:
        """For the simulator: this much quiet time has passed, in no time at all."""
        self.clock.skip(seconds)
        self._began_at -= seconds

    def seconds(self, now: float) -> float:
        """Since the run began: the clock of scheduled link faults."""
        return now - self._began_at

    def view(self, now: float) -> FleetView:
        fleet_status, time = self._fleet_status(now), self.clock.read(now)
        return FleetView(
            name=self._scenario.name,
            agreed=fleet_status.agreement is not None,
            idle=fleet_status.agreement is not None and fleet_status.is_idle and self._injector.is_done,
            time=time and max(time, 0.0),
            images=sum(len(recording.visits) for recording in self.recorder.recordings.values()),
            utility=sum(
                recording.status.outlook for recording in self.recorder.recordings.values() if recording.status
            ),
            agents=tuple(map(fleet_status.view_of, self._sessions)),
        )


def _gist(status: Status) -> tuple[object, ...]:
    return status.activity, status.digest, status.state.position, status.stuck_since
