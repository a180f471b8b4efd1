"""Who is alive, and whether they agree, as far as the coordinator can tell."""

from collections.abc import Iterable, Mapping

from covey.coordinator.recorder import Recorder
from covey.coordinator.session import AgentSession
from covey.coordinator.view import AgentView
from covey.protocol.config import FleetConfig
from covey.protocol.control import Status, short
from covey.protocol.keyset import from_runs, to_runs


class FleetStatus:
    """The fleet at one moment."""

    def __init__(
        self, config: FleetConfig, recorder: Recorder, sessions: Mapping[int, AgentSession], silence: float, now: float
    ) -> None:
        self._config, self._recorder, self._sessions, self._now = config, recorder, sessions, now
        grace = config.grace
        self.living = {
            agent: session
            for agent, session in sessions.items()
            if recorder.recordings[agent].is_up and now < session.heard_at + (grace if session.is_expected else silence)
        }
        self._statuses = [self._status(agent) for agent in self.living]

    def _status(self, agent: int) -> Status | None:
        recording = self._recorder.recordings[agent]
        return recording.status if recording.is_current and not self._sessions[agent].is_expected else None

    @property
    def agreement(self) -> Status | None:
        """One agent's status, if all the living have agreed on one plan, among exactly themselves."""
        first = self._statuses[0] if self._statuses else None
        if first is None or not all(status and status.activity == "agreed" for status in self._statuses):
            return None
        if self._config.contacts:  # satellites pass a plan on from contact to contact
            return first if all(status and status.digest == first.digest for status in self._statuses) else None
        views = {status and (status.digest, status.reach) for status in self._statuses}
        return first if views == {(first.digest, to_runs(self.living))} else None

    @property
    def is_idle(self) -> bool:
        """An agent that the fleet hears, and we do not, may still be at work."""
        if not all(status and status.idle for status in self._statuses):
            return False
        heard_of = frozenset().union(*map(from_runs, {status.reach for status in self._statuses if status}))
        recordings, sessions = self._recorder.recordings, self.living.values()
        is_unheard = any(agent in recordings and recordings[agent].is_up for agent in heard_of - self.living.keys())
        return not is_unheard and all(s.obeyed == s.issued and not s.unconfirmed for s in sessions)

    @property
    def is_flying(self) -> bool:
        return any(status and status.doing and not status.idle for status in self._statuses)

    @property
    def groups(self) -> str:
        """The fleets that the living agents believe themselves to be in."""
        fleets = dict.fromkeys(status.reach for status in self._statuses if status)
        return " | ".join(" ".join(self._names(from_runs(reach))) for reach in fleets) or "no agent answers"

    def _names(self, numbers: Iterable[int]) -> tuple[str, ...]:
        agents = self._recorder.agents
        return tuple(agents[number].id for number in sorted(numbers) if number in agents)

    def view_of(self, agent: int) -> AgentView:
        recording, session, is_living = self._recorder.recordings[agent], self._sessions[agent], agent in self.living
        status = self._status(agent) if is_living else None
        absence = (
            "starting"
            if is_living
            else "silent"
            if recording.is_up
            else "failed"
            if recording.has_joined
            else "to join"
        )
        geo, has_place = self._recorder.scenario.geo, self._recorder.scenario.notation.is_plane
        position = recording.status.state.position if recording.status and has_place else None
        return AgentView(
            id=self._recorder.agents[agent].id,
            alive=status is not None,
            hears=self._names(from_runs(status.neighbours)) if status else (),
            stage=status.activity if status else absence,
            digest=short(status.digest) if status else "",
            dropped=status.traffic.dropped if status else 0,
            position=position,
            lat_lon=geo.to_lat_lon(position) if geo and position else None,
            activity=status.doing if status else "",
            heard_s=None if session.boot is None else self._now - session.heard_at,
        )
