"""Listen to the agents, cue the events, and say when the run is over. No I/O but the journal's, and no clock."""

import math
from dataclasses import dataclass, field

from covey.coordinator.event_log import FORMAT, Booted, Ended, Entry, EventLog, Happened, Header, Recorded, Seen
from covey.coordinator.fleet_status import FleetStatus
from covey.coordinator.injection_requests import InjectionRequest, is_repeat
from covey.coordinator.injector import EventInjector
from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent, in_words
from covey.coordinator.session import AgentSession
from covey.coordinator.view import FleetView
from covey.planning.digest import digest
from covey.planning.errors import InputError
from covey.planning.model import MAX_AGENTS, Agent
from covey.protocol.clock import MissionClock
from covey.protocol.codec import BadFrame, OtherVersion, decode, encode
from covey.protocol.config import FleetConfig, stranger_number
from covey.protocol.control import Failed, Fix, Imaged, Order, Orders, Report, Status, short
from covey.protocol.events import Cancel, Event, NewTask
from covey.protocol.keyset import size_of, task_key
from covey.protocol.log_lines import LogLine, OnceFilter, counted
from covey.scenarios.scenario import Scenario

# In seconds:
SILENCE = 6.0  # after which an agent that we did not start counts as dead
SPLIT_WAIT = 45.0  # for a fleet that has finished in separate groups to find itself again
STRANGERS_WAIT = 2.0  # for an agent that a resumed log knows
TWIN_WAIT = 1.5  # a little more than an agent's heartbeat
LOST_FLEET_WAIT = 600.0  # for a fleet in flight that no longer answers: it is more likely our own link that is bad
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
        self.finished = self.dismissed = False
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
        self._sessions = {agent: AgentSession(now) for agent in self.recorder.traces}
        self._injector = EventInjector(self.recorder, self._sessions, self._log, self._respawns)
        self.clock = MissionClock(self._config.settings.time_scale)
        self._began_at, self._opened_at, self._met_at = now - self.recorder.seconds, now, now
        # Names this process, and is the origin of the tasks injected through it.
        self._run_id, self._injected = 1 + digest((now, len(past))) % (2**30), 0
        self._is_resuming, self._strangers_since = (
            any(t.boot is not None for t in self.recorder.traces.values()),
            math.inf,
        )
        self._tickets: list[InjectionRequest] = []  # whose events have not happened yet
        self._ticked_at = now
        self._told: object = None
        self._split_since = self._finished_at = math.inf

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
            self._admit_stranger(report, report.newcomer, now)
        if not is_ours or report.agent not in self._sessions:
            name = self._name(report.agent) if report.agent in self._sessions else "an agent"
            self._complain(f"{name} runs a different scenario, method or mode: give it the same file and flags")
            return None
        if not self._is_this_run(report, now) or not self._admit(report, now):
            return None
        session = self._sessions[report.agent]
        session.hear(report.obeyed if report.session == self._run_id else 0, bool(report.entries), now)
        if not self.finished and not session.is_asleep:
            self._take_in(report, now)
        self.wake_at = min(self.wake_at, now if session.due <= now else now + REVIEW_GAP)
        return report.agent

    def _name(self, agent: int) -> str:
        return self.recorder.name_of(agent)

    def _is_plausible(self, report: Report, now: float) -> bool:
        status = report.status
        return status is None or (
            max(size_of(status.reach), size_of(status.neighbours)) <= 2 * MAX_AGENTS
            and self.clock.is_plausible(status.clock or 0.0, now)
        )

    def _admit_stranger(self, report: Report, agent: Agent, now: float) -> None:
        """It joined no later than its first move, which we may hear of late."""
        is_new = agent.id not in self.recorder.index and report.agent == stranger_number(agent.id)
        if is_new and self._config.fly and not self.finished and len(self._sessions) < 2 * MAX_AGENTS:
            moves = [entry.at for entry in report.entries if isinstance(entry, Fix)]
            self._injector.admit(report.agent, agent, max(min([self.clock.read(now) or 0.0, *moves]), 0.0))
            self._sessions[report.agent] = AgentSession(now)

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
                self._complain(f"two live agents have the id {self._name(agent)}: stop one, or give it its own --id")
            return False
        if report.boot != trace.boot and not self.finished:
            self._note_new_process(agent, report.boot, now)
        self._greet(agent, report.boot)
        return True

    def _note_new_process(self, agent: int, boot: int, now: float) -> None:
        session, trace = self._sessions[agent], self.recorder.traces[agent]
        if trace.boot is not None and (not session.is_expected or session.boot is None):
            self._injector.lose(agent)
        if not trace.is_up and trace.has_joined and not self._injector.will_restart(self._name(agent)):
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
        for number, record in enumerate(report.entries, report.first):
            if number >= trace.received:
                self._log(Recorded("record", agent, number, seconds, record))
                if isinstance(record, Failed):
                    self._injector.confirm(agent, record)
                elif isinstance(record, Imaged):
                    self._tell_of_image(agent, record)
        if status and report.first + len(report.entries) >= trace.received:
            self._log(Seen("status", agent, seconds, status), _gist(status) != (trace.status and _gist(trace.status)))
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
        cue = ScheduledEvent(event.model_copy(update={"at": max(self.clock.read(now) or 0.0, 0.0)}))
        if isinstance(event, NewTask):
            cue.key, self._injected = task_key(self._run_id, self._injected), self._injected + 1
        self._injector.inject(cue)
        self.wake_at = now
        self._tickets.append(ticket := InjectionRequest(in_words(event), cue))
        return ticket

    def tick(self, now: float) -> CoordinatorOutput:
        cues, injector, self._ticked_at = CoordinatorOutput(), self._injector, now
        if self._is_resuming and now > self._opened_at + self._config.timeout:
            self._open([], now)
        if not self.finished and not self._is_resuming:
            if (time := self.clock.read(now) if self._config.fly else 0.0) is not None:
                injector.perform(time)
            self._await_first_agent(now)
            fleet_status = self._fleet_status(now)
            listening = {self._name(agent): session for agent, session in fleet_status.living.items() if self._tickets}
            self._tickets = [ticket for ticket in self._tickets if not ticket.follow(listening)]
            self._review(fleet_status, now)
        for agent, session in self._sessions.items():
            if agent in injector.restarts and session.has_exited:
                injector.restarts.remove(agent)
                session.heard_at = now
                cues.restarts.append(agent)
            if now >= session.due and session.boot is not None:
                cues.orders.append((agent, self._orders(agent, session.boot, now)))
        if self.finished:
            sessions = self._fleet_status(now).living.values()
            self.dismissed = now > self._finished_at + FAREWELL or all(s.obeyed == s.issued for s in sessions)
        cues.lines, injector.lines = injector.lines, []
        next_event = (
            self.clock.when(injector.waiting[0].event.at) if injector.waiting and not self.finished else math.inf
        )
        self.wake_at = max(min(now + 0.5, next_event), now + 1e-6)
        return cues

    def _orders(self, agent: int, boot: int, now: float) -> bytes:
        session, trace = self._sessions[agent], self.recorder.traces[agent]
        time, state = self.clock.read(now), None
        if trace.status and not trace.is_current:
            _, x, y = trace.track[-1]
            last = trace.status.state
            state = last._replace(position=(x, y), failed=tuple(sorted(trace.failed)), time=max(last.time, time or 0.0))
        head = self._config.fingerprint, boot, self._run_id, trace.received, now - self._began_at, session.obeyed
        return encode(Orders(*head, session.take_orders(now), time, state, session.is_asleep and not self.finished))

    def _fleet_status(self, now: float) -> FleetStatus:
        return FleetStatus(self.recorder, self._sessions, self._config.grace, self._silence, now)

    def _announce(self, agreement: Status, size: int) -> None:
        """In flight the digest changes with every image, so only a change of members is worth a line."""
        if self._told != (news := agreement.reach if self._config.fly else agreement.digest):
            self._told = news
            when = f"t={max(agreement.clock, 0.0):.1f}: " if agreement.clock is not None else ""
            text = f"{when}{counted(size, 'agent')} agree{'s' * (size == 1)} on plan {short(agreement.digest)}"
            self._injector.lines.append(LogLine("info", text))

    def _review(self, fleet: FleetStatus, now: float) -> None:
        if agreement := fleet.agreement:
            self._announce(agreement, len(fleet.living))
        if self.is_held:
            return
        config, is_flying = self._config, self.clock.is_running
        all_failed = is_flying and not any(trace.is_up for trace in self.recorder.traces.values())
        is_over = self._injector.is_done and fleet.is_idle and (bool(fleet.living) or all_failed)
        self._split_since = min(self._split_since, now) if is_over else math.inf
        if is_over and (agreement or all_failed):
            self._finish(True, now)
        elif not fleet.living:
            if not is_flying or now > max(session.heard_at for session in self._sessions.values()) + LOST_FLEET_WAIT:
                self._finish(False, now, "no agent answers")
        elif now > max(self._split_since, self._began_at + config.faults_end) + SPLIT_WAIT * config.slowness:
            self._finish(False, now, f"the fleet is split, and each part has its own plan: {fleet.groups}")
        elif now > self._stalled_since(fleet) + config.timeout:
            self._finish(False, now, f"no agreement in {config.timeout:.0f} s: {fleet.groups}")

    def _stalled_since(self, fleet: FleetStatus) -> float:
        """A mission is never ended for want of agreement while a vehicle is at work."""
        if not self.clock.is_running:
            return self._met_at
        return math.inf if fleet.is_flying else min(session.agreed_at for session in fleet.living.values())

    def _await_first_agent(self, now: float) -> None:
        """A person may start the coordinator well before any agent, so nobody is late until one has called in."""
        if self._respawns or any(session.boot is not None for session in self._sessions.values()):
            return
        if now < self._opened_at + self._config.timeout or self.is_held:
            self._met_at = now
            for session in self._sessions.values():
                session.heard_at = session.agreed_at = now

    @property
    def _dismissal(self) -> Order:
        return Order(stop="agreed" if self.recorder.converged else "not agreed")

    def _finish(self, converged: bool, now: float, reason: str = "", *, cut_short: bool = False) -> None:
        living = self._fleet_status(now).living
        for agent, trace in self.recorder.traces.items():
            if trace.status and trace.is_current:
                self._log(Seen("status", agent, now - self._began_at, trace.status))
            if agent not in living:
                self._injector.lose(agent)
        self._log(Ended("end", converged, cut_short))
        self._injector.lines += [LogLine("error", reason)] if reason else []
        self.finished, self._finished_at, self.wake_at = True, now, now
        for agent, session in self._sessions.items():
            if agent in living or cut_short or not self.recorder.traces[agent].has_joined or session.is_asleep:
                session.tell(self._dismissal)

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
            images=sum(len(trace.visits) for trace in self.recorder.traces.values()),
            utility=sum(trace.status.outlook for trace in self.recorder.traces.values() if trace.status),
            agents=tuple(map(fleet_status.view_of, self._sessions)),
        )


def _gist(status: Status) -> tuple[object, ...]:
    return status.activity, status.digest, status.state.position, status.stuck_since
