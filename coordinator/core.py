"""Listen to the agents, cue the events, and say when the run is over. No I/O but the journal's, and no clock."""

import math
from dataclasses import dataclass, field

from covey.coordinator.event_log import Booted, Ended, Entry, EventLog, Header, Recorded, Seen
from covey.coordinator.fleet_status import FleetStatus
from covey.coordinator.injection_requests import InjectionRequest, is_repeat
from covey.coordinator.injector import EventInjector
from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent, in_words
from covey.coordinator.session import AgentSession
from covey.coordinator.view import FleetView
from covey.planning.digest import digest
from covey.planning.errors import InputError
from covey.protocol.clock import MissionClock
from covey.protocol.codec import BadFrame, OtherVersion, decode, encode
from covey.protocol.config import FleetConfig
from covey.protocol.control import Failed, Imaged, Order, Orders, Report, Status, short
from covey.protocol.events import Event, NewTask
from covey.protocol.keyset import task_key
from covey.protocol.log_lines import LogLine, OnceFilter, counted
from covey.protocol.masks import unpack
from covey.protocol.messages import Body
from covey.scenarios.scenario import Scenario

# In seconds:
SILENCE = 6.0  # after which an agent that we did not start counts as dead
SPLIT_WAIT = 45.0  # for a fleet that has finished in separate groups to find itself again
STRANGERS_WAIT = 2.0  # for an agent that a resumed log knows
TWIN_WAIT = 1.5  # a little more than an agent's heartbeat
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
        self.finished = self.dismissed = False
        self.is_held = config.stay  # the run goes on even when the work is done
        self._scenario, self._config, self._event_log, self._respawns = scenario, config, event_log, respawns
        self._ids, self._header = config.ids, Header("covey-log", 1, config.fly, scenario)
        self._silence = 30 + len(config.agents) / 2 if respawns else SILENCE
        self._complaints = OnceFilter(2 * len(config.agents) + 8)
        self._open(event_log.unfinished(self._header) if event_log else [], now)

    def _open(self, past: list[Entry], now: float) -> None:
        self.recorder = Recorder(self._scenario, self._config.fly)
        for entry in past:
            self.recorder.apply(entry)
        if self._event_log and not past:
            self._event_log.begin(self._header)
        self._sessions = [AgentSession(now) for _ in self._ids]
        self._injector = EventInjector(self.recorder, self._sessions, self._log, self._respawns)
        self.clock = MissionClock(self._config.settings.time_scale)
        self._began_at, self._opened_at, self._met_at = now - self.recorder.seconds, now, now
        # Names this process, and is the origin of the tasks injected through it.
        self._run_id, self._injected = 1 + digest((now, len(past))) % (2**30), 0
        self._is_resuming, self._strangers_since = any(t.boot is not None for t in self.recorder.traces), math.inf
        self._tickets: list[InjectionRequest] = []  # whose events have not happened yet
        self._told = 0
        self._split_since = self._finished_at = math.inf

    def _log(self, entry: Entry, is_worth_keeping: bool = True) -> None:
        self.recorder.apply(entry)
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
        if report.fleet != self._config.fingerprint or not self._is_plausible(report, now):
            name = self._ids[report.agent] if report.agent < len(self._ids) else "an agent"
            self._complain(f"{name} runs a different scenario, method or mode: give it the same file and flags")
            return None
        if not self._is_this_run(report, now) or not self._admit(report, now):
            return None
        session = self._sessions[report.agent]
        session.hear(report.obeyed if report.session == self._run_id else 0, bool(report.records), now)
        if not self.finished and not session.is_asleep:
            self._take_in(report, now)
        self.wake_at = min(self.wake_at, now if session.due <= now else now + REVIEW_GAP)
        return report.agent

    def _is_plausible(self, report: Report, now: float) -> bool:
        size, status = len(self._ids), report.status
        visits = [
            v
            for record in report.records
            for v in ([record.visit] if isinstance(record, Imaged) else getattr(record, "visits", ()))
        ]
        named = [report.agent, *(mate for visit in visits for mate in visit.mates)]
        if status and (
            (unpack(status.hears) | unpack(status.members)) >> size
            or not self.clock.is_plausible(status.clock or 0.0, now)
        ):
            return False
        return max(named) < size

    def _is_this_run(self, report: Report, now: float) -> bool:
        """A resumed log may be that of a fleet which is gone. Then this is a new run, and gets a new log."""
        if self._is_resuming:
            is_flying = report.status is not None and report.status.clock is not None
            self._strangers_since = min(self._strangers_since, now)
            if is_flying or report.boot == self.recorder.traces[report.agent].boot:
                self._is_resuming = False
                self._injector.lines.append(LogLine("info", "picked the fleet up again from the log"))
            elif now > self._strangers_since + STRANGERS_WAIT:
                self._open([], now)
        return not self._is_resuming

    def _admit(self, report: Report, now: float) -> bool:
        """A new boot number means a restart, once the process that we knew has had the time to speak again."""
        agent, session, trace = report.agent, self._sessions[report.agent], self.recorder.traces[report.agent]
        if report.boot == session.boot:
            if session.is_asleep and trace.is_up:
                self._greet(agent, report.boot)
            return True
        if session.boot is not None and trace.is_up and not session.is_expected and now < session.heard_at + TWIN_WAIT:
            boot, since = session.rival if session.rival and session.rival[0] == report.boot else (report.boot, now)
            session.rival = boot, since
            if session.heard_at > since + TWIN_WAIT:
                self._complain(f"two live agents have the id {self._ids[agent]}: stop one, or give it its own --id")
            return False
        if report.boot != trace.boot and not self.finished:
            self._note_new_process(agent, report.boot, now)
        self._greet(agent, report.boot)
        return True

    def _note_new_process(self, agent: int, boot: int, now: float) -> None:
        session, trace = self._sessions[agent], self.recorder.traces[agent]
        if trace.boot is not None and (not session.is_expected or session.boot is None):
            self._injector.lose(agent)
        if not trace.is_up and not self._injector.will_restart(self._ids[agent]):
            self._injector.revive(agent, max(self.clock.read(now) or 0.0, 0.0))
        self._log(Booted("boot", agent, boot))

    def _greet(self, agent: int, boot: int) -> None:
        session = self._sessions[agent]
        session.is_asleep = not self.recorder.traces[agent].is_up and not self.recorder.traces[agent].is_current
        session.greet(boot, self._injector.briefing(agent))
        if self.finished:
            session.tell(self._dismissal)

    def _take_in(self, report: Report, now: float) -> None:
        agent, status, seconds = report.agent, report.status, now - self._began_at
        trace = self.recorder.traces[agent]
        if status:
            self.clock.catch_up(status.clock, now)
        for number, record in enumerate(report.records, report.first):
            if number >= trace.received:
                self._log(Recorded("record", agent, number, seconds, record))
                if isinstance(record, Failed):
                    self._injector.confirm(agent, record)
                elif isinstance(record, Imaged):
                    self._tell_of_image(agent, record)
        if status and report.first + len(report.records) >= trace.received:
            self._log(Seen("status", agent, seconds, status), _gist(status) != (trace.status and _gist(trace.status)))
            if status.activity == "agreed":
                self._sessions[agent].agreed_at = now

    def _tell_of_image(self, agent: int, record: Imaged) -> None:
        visit = record.visit
        mates = f" with {' and '.join(self._ids[mate] for mate in visit.mates)}" if visit.mates else ""
        text = f"t={visit.start:.1f}: {self._ids[agent]} images {visit.task} ({'+'.join(visit.sensors)}){mates}"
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
        cue = ScheduledEvent(event.model_copy(update={"at": max(self.clock.read(now) or 0.0, 0.0)}))
        if isinstance(event, NewTask):
            cue.key, self._injected = task_key(self._run_id, self._injected), self._injected + 1
        self._injector.inject(cue)
        self.wake_at = now
        self._tickets.append(ticket := InjectionRequest(in_words(event), cue))
        return ticket

    def tick(self, now: float) -> CoordinatorOutput:
        cues, injector = CoordinatorOutput(), self._injector
        if self._is_resuming and now > self._opened_at + self._config.timeout:
            self._open([], now)
        if not self.finished and not self._is_resuming:
            if (time := self.clock.read(now) if self._config.fly else 0.0) is not None:
                injector.perform(time)
            self._await_first_agent(now)
            fleet_status = self._fleet_status(now)
            self._tickets = [ticket for ticket in self._tickets if not ticket.follow(fleet_status.sessions)]
            self._review(fleet_status, now)
        for agent, session in enumerate(self._sessions):
            if agent in injector.restarts and session.has_exited:
                injector.restarts.remove(agent)
                session.heard_at = now
                cues.restarts.append(agent)
            if now >= session.due and session.boot is not None:
                cues.orders.append((agent, self._orders(agent, session.boot, now)))
        if self.finished:
            listening = self._fleet_status(now).sessions
            self.dismissed = now > self._finished_at + FAREWELL or all(c.obeyed == c.issued for c in listening)
        cues.lines, injector.lines = injector.lines, []
        next_event = (
            self.clock.when(injector.waiting[0].event.at) if injector.waiting and not self.finished else math.inf
        )
        self.wake_at = max(min(now + 0.5, next_event), now + 1e-6)
        return cues

    def _orders(self, agent: int, boot: int, now: float) -> bytes:
        session, trace = self._sessions[agent], self.recorder.traces[agent]
        time, body = self.clock.read(now), None
        if trace.status and not trace.is_current:
            _, x, y = trace.track[-1]
            busy_until = max(trace.status.body.busy_until, time or 0.0)
            body = Body((x, y), *trace.status.body[1:4], tuple(sorted(trace.failed)), busy_until)
        head = self._config.fingerprint, boot, self._run_id, trace.received, now - self._began_at, session.obeyed
        return encode(Orders(*head, session.take_orders(now), time, body, session.is_asleep and not self.finished))

    def _fleet_status(self, now: float) -> FleetStatus:
        return FleetStatus(self._config, self._sessions, self.recorder.traces, self._silence, now)

    def _review(self, fleet_status: FleetStatus, now: float) -> None:
        if (status := fleet_status.agreement) and status.digest != self._told:
            self._told, size = status.digest, len(fleet_status.living)
            when = f"t={max(status.clock, 0.0):.1f}: " if status.clock is not None else ""
            text = f"{when}{counted(size, 'agent')} agree{'s' * (size == 1)} on plan {short(status.digest)}"
            self._injector.lines.append(LogLine("info", text))
        if self.is_held:
            return
        config, is_over = self._config, self._injector.is_done and fleet_status.is_idle
        self._split_since = min(self._split_since, now) if is_over else math.inf
        all_failed = self.clock.is_running and not any(trace.is_up for trace in self.recorder.traces)
        waiting_since = (
            min(c.agreed_at for c in fleet_status.sessions) if config.fly and fleet_status.living else self._met_at
        )
        if is_over and (status or all_failed):
            self._finish(True, now)
        elif not fleet_status.living and not self.clock.is_running:
            self._finish(False, now, "no agent answers")
        elif now > max(self._split_since, self._began_at + config.faults_end) + SPLIT_WAIT * config.slowness:
            self._finish(False, now, f"the fleet is split, and each part has its own plan: {fleet_status.groups}")
        elif fleet_status.living and now > waiting_since + config.timeout:
            self._finish(False, now, f"no agreement in {config.timeout:.0f} s: {fleet_status.groups}")

    def _await_first_agent(self, now: float) -> None:
        """A person may start the coordinator well before any agent, so nobody is late until one has called in."""
        if self._respawns or any(session.boot is not None for session in self._sessions):
            return
        if now < self._opened_at + self._config.timeout or self.is_held:
            self._met_at = now
            for session in self._sessions:
                session.heard_at = session.agreed_at = now

    @property
    def _dismissal(self) -> Order:
        return Order(stop="agreed" if self.recorder.converged else "not agreed")

    def _finish(self, converged: bool, now: float, reason: str = "") -> None:
        living = self._fleet_status(now).living
        for agent, trace in enumerate(self.recorder.traces):
            if trace.status and trace.is_current:
                self._log(Seen("status", agent, now - self._began_at, trace.status))
            if agent not in living:
                self._injector.lose(agent)
        self._log(Ended("end", converged))
        self._injector.lines += [LogLine("error", reason)] if reason else []
        self.finished, self._finished_at, self.wake_at = True, now, now
        for session in self._sessions:
            session.tell(self._dismissal)

    def stop(self, now: float) -> None:
        """End the run here. It counts as converged only if the fleet was merely waiting for more work."""
        if not self.finished:
            self._finish(self.view(now).idle, now)

    def view(self, now: float) -> FleetView:
        fleet_status, time = self._fleet_status(now), self.clock.read(now)
        return FleetView(
            name=self._scenario.name,
            agreed=fleet_status.agreement is not None,
            idle=fleet_status.agreement is not None and fleet_status.is_idle and self._injector.is_done,
            time=time and max(time, 0.0),
            images=sum(len(trace.visits) for trace in self.recorder.traces),
            agents=tuple(map(fleet_status.view_of, range(len(self._ids)))),
        )


def _gist(status: Status) -> tuple[object, ...]:
    return status.activity, status.digest, status.body.position
