"""When a run is over, and whether the fleet agreed."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from covey.coordinator.fleet_status import FleetStatus
from covey.coordinator.recorder import Recorder
from covey.coordinator.session import AgentSession
from covey.protocol.config import FleetConfig

# In seconds:
SPLIT_WAIT = 45.0  # for a fleet that has finished in separate groups to find itself again
LOST_FLEET_WAIT = 600.0  # for a fleet in flight that no longer answers: it is more likely our own link that is bad
CONTACT_WAIT = 7200.0  # in mission time: for satellites, which may need a whole orbit to meet


class End(NamedTuple):
    converged: bool
    reason: str = ""


class EndDetector:
    def __init__(
        self, config: FleetConfig, recorder: Recorder, sessions: Mapping[int, AgentSession], now: float
    ) -> None:
        self.met_at = now  # when the wait for a first plan began
        self._config, self._recorder, self._sessions = config, recorder, sessions
        self._split_since = math.inf

    def check(
        self, fleet: FleetStatus, *, has_set_off: bool, has_events_left: bool, faults_end: float, now: float
    ) -> End | None:
        """`faults_end` is when the last scheduled link fault does."""
        config = self._config
        all_failed = has_set_off and not any(recording.is_up for recording in self._recorder.recordings.values())
        is_over = not has_events_left and fleet.is_idle and (bool(fleet.living) or all_failed)
        # Contacts go on for ever, and each may unsettle a satellite for a moment.
        is_at_rest = is_over or (config.contacts is not None and not has_events_left and not fleet.is_flying)
        self._split_since = min(self._split_since, now) if is_at_rest else math.inf
        if is_over and (fleet.agreement or all_failed):
            return End(True)
        if not fleet.living:
            is_lost = now > max(session.heard_at for session in self._sessions.values()) + LOST_FLEET_WAIT
            return End(False, "no agent answers") if is_lost or not has_set_off else None
        wait = max(SPLIT_WAIT * config.slowness, CONTACT_WAIT / config.settings.time_scale if config.contacts else 0.0)
        if now > max(self._split_since, faults_end) + wait:
            return End(False, f"the fleet is split, and each part has its own plan: {fleet.groups}")
        if now > (_stalled_since(fleet) if has_set_off else self.met_at) + config.timeout:
            return End(False, f"no agreement in {config.timeout:.0f} s: {fleet.groups}")
        return None


def _stalled_since(fleet: FleetStatus) -> float:
    """A mission is never ended for want of agreement while a vehicle is at work."""
    return math.inf if fleet.is_flying else min(session.agreed_at for session in fleet.living.values())
