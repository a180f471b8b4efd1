"""Whether a copter is ours to command."""

from covey.agent.vehicles.mavlink.autopilots import Autopilot
from covey.agent.vehicles.mavlink.status import CopterStatus


class Authority:
    """A copter is ours once it is in the guided mode, and armed or about to be. Whoever then takes it keeps it."""

    def __init__(self, autopilot: Autopilot, may_arm: bool) -> None:
        self._autopilot = autopilot
        self.may_arm = may_arm
        self.taken_over: str | None = None  # how
        self.is_ours = False
        self.has_sent_takeoff = self.has_sent_land = False  # in this flight
        self._was_armed = self._was_landing = False

    def review(self, status: CopterStatus, wants_to_fly: bool) -> None:
        """Call it at each heartbeat."""
        has_disarmed, self._was_armed = self._was_armed and not status.is_armed, status.is_armed
        if has_disarmed:
            if self.is_ours and not self.has_sent_land and (wants_to_fly or self.has_sent_takeoff):
                self.taken_over = self.taken_over or "it was disarmed"
            self.is_ours = self.has_sent_takeoff = self.has_sent_land = self._was_landing = False
        elif self.is_ours:
            self.taken_over = self.taken_over or self._intervention(status)
            self._was_landing = status.mode == self._autopilot.land_mode
            self.is_ours = status.is_armed or wants_to_fly
        elif status.mode == self._autopilot.guided_mode and not status.is_in_failsafe:
            self.is_ours = status.is_armed or (wants_to_fly and self.may_arm)
        elif status.is_armed:
            self.may_arm = False  # somebody is handling it, and would not expect it to start by itself afterwards

    def _intervention(self, status: CopterStatus) -> str | None:
        autopilot = self._autopilot
        is_expected = (
            status.mode == autopilot.guided_mode
            or (status.mode == autopilot.takeoff_mode and self.has_sent_takeoff)
            or (status.mode == autopilot.land_mode and self.has_sent_land)
        )
        is_landing_broken_off = self._was_landing and status.is_flying and status.mode != autopilot.land_mode
        if is_landing_broken_off or not is_expected:
            return f"{'a failsafe' if status.is_in_failsafe else 'a pilot or a failsafe'} chose {status.mode}"
        return "a failsafe has begun" if status.is_in_failsafe and autopilot.failsafe_holds else None
