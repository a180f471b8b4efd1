"""Which process speaks for which agent: first calls, restarts, twins, and agents that the scenario does not name."""

from collections.abc import Callable

from covey.coordinator.event_log import Booted, Entry
from covey.coordinator.injector import EventInjector
from covey.coordinator.recorder import Recorder
from covey.coordinator.session import AgentSession
from covey.planning.model import MAX_AGENTS, Agent
from covey.protocol.config import stranger_number
from covey.protocol.control import Fix, Order, Report

TWIN_WAIT = 1.5  # seconds: a little more than an agent's heartbeat


class Admission:
    def __init__(
        self,
        recorder: Recorder,
        sessions: dict[int, AgentSession],
        injector: EventInjector,
        log: Callable[[Entry], None],
        complain: Callable[[str], None],
    ) -> None:
        self.stop_order: Order | None = None  # once the run is over, for whoever calls in
        self._recorder, self._sessions, self._injector = recorder, sessions, injector
        self._log, self._complain = log, complain

    def add_stranger(self, report: Report, agent: Agent, time: float, now: float) -> None:
        """It joined no later than its first move, which we may hear of late."""
        is_new = agent.id not in self._recorder.index and report.agent == stranger_number(agent.id)
        if is_new and self._recorder.fly and not self.stop_order and len(self._sessions) < 2 * MAX_AGENTS:
            moves = [entry.at for entry in report.entries if isinstance(entry, Fix)]
            self._injector.admit(report.agent, agent, max(min([time, *moves]), 0.0))
            self._sessions[report.agent] = AgentSession(now)

    def admits(self, report: Report, time: float, now: float) -> bool:
        """A new boot number means a restart, once the process that we knew has had the time to speak again."""
        agent, session, recording = report.agent, self._sessions[report.agent], self._recorder.recordings[report.agent]
        if report.boot == session.boot:
            if session.is_asleep and recording.is_up:
                self._greet(agent, report.boot)
            return True
        is_taken = session.boot is not None and recording.is_up and not session.is_expected
        if is_taken and now < session.heard_at + TWIN_WAIT:
            self._note_twin(report, now)
            return False
        if report.boot != recording.boot and not self.stop_order:
            self._note_new_process(agent, report.boot, time)
        self._greet(agent, report.boot)
        return True

    def _note_twin(self, report: Report, now: float) -> None:
        session = self._sessions[report.agent]
        if not session.rival or session.rival[0] != report.boot:
            session.rival = report.boot, now
        if session.heard_at > session.rival[1] + TWIN_WAIT:
            name = self._recorder.name_of(report.agent)
            self._complain(f"two live agents have the id {name}: stop one, or give it its own --id")

    def _note_new_process(self, agent: int, boot: int, time: float) -> None:
        session, recording = self._sessions[agent], self._recorder.recordings[agent]
        if recording.boot is not None and (not session.is_expected or session.boot is None):
            self._injector.lose(agent)
        is_restart_scripted = self._injector.will_restart(self._recorder.name_of(agent))
        if not recording.is_up and recording.has_joined and not is_restart_scripted:
            self._injector.revive(agent, time)
        self._log(Booted("boot", agent, boot))

    def _greet(self, agent: int, boot: int) -> None:
        session, recording = self._sessions[agent], self._recorder.recordings[agent]
        session.is_asleep = not recording.is_up and not recording.is_current
        session.greet(boot, self._injector.first_orders(agent))
        if self.stop_order:
            session.tell(self.stop_order)
