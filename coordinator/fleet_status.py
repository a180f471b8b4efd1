"""Who is alive, and whether they agree, as far as the coordinator can tell."""

from collections.abc import Sequence

from covey.coordinator.recorder import AgentRecording
from covey.coordinator.session import AgentSession
from covey.coordinator.view import AgentView
from covey.protocol.config import FleetConfig
from covey.protocol.control import Status, short
from covey.protocol.masks import agents_in, mask_of, unpack


class FleetStatus:
    """The fleet at one moment."""

    def __init__(
        self,
        config: FleetConfig,
        sessions: Sequence[AgentSession],
        traces: Sequence[AgentRecording],
        silence: float,
        now: float,
    ) -> None:
        self._ids, self._sessions, self._traces = config.ids, sessions, traces
        self.living = [
            agent
            for agent, (session, trace) in enumerate(zip(sessions, traces, strict=True))
            if trace.is_up and now < session.heard_at + (config.grace if session.is_expected else silence)
        ]
        self.sessions = [sessions[agent] for agent in self.living]
        self._statuses = [self._status(agent) for agent in self.living]

    def _status(self, agent: int) -> Status | None:
        trace = self._traces[agent]
        return trace.status if trace.is_current and not self._sessions[agent].is_expected else None

    @property
    def agreement(self) -> Status | None:
        """One agent's status, if all the living have agreed on one plan, among exactly themselves."""
        first = self._statuses[0] if self._statuses else None
        if first is None or unpack(first.members) != mask_of(self.living):
            return None
        views = {status and (status.activity, status.digest, status.members) for status in self._statuses}
        return first if views == {("agreed", first.digest, first.members)} else None

    @property
    def is_idle(self) -> bool:
        has_obeyed = all(session.obeyed == session.issued and not session.unconfirmed for session in self.sessions)
        return has_obeyed and all(status and status.idle for status in self._statuses)

    @property
    def groups(self) -> str:
        """The fleets that the living agents believe themselves to be in."""
        masks = dict.fromkeys(status.members for status in self._statuses if status)
        return " | ".join(" ".join(self._names(mask)) for mask in masks) or "no agent answers"

    def _names(self, mask: bytes) -> tuple[str, ...]:
        return tuple(self._ids[agent] for agent in agents_in(unpack(mask)))

    def view_of(self, agent: int) -> AgentView:
        name, is_living = self._ids[agent], agent in self.living
        if is_living and (status := self._status(agent)):
            hears, dropped = self._names(status.hears), status.traffic.dropped
            return AgentView(
                id=name, alive=True, hears=hears, stage=status.activity, digest=short(status.digest), dropped=dropped
            )
        stage = "starting" if is_living else "silent" if self._traces[agent].is_up else "failed"
        return AgentView(id=name, alive=False, hears=(), stage=stage, digest="", dropped=0)
