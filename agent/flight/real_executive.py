"""The executive of a user's own vehicle, which climbs, brakes, is held up, runs low and is taken away.

While the vehicle keeps to the model it is flown as the built-in one is. Once it has strayed, it drops a stop only if
the model itself could not make it, and tells the fleet a more careful arrival.
"""

import math
from collections import deque
from collections.abc import Sequence

from covey.agent import timers
from covey.agent.flight import progress
from covey.agent.flight.executive import Executive, Phase
from covey.agent.flight.flight_model import Flight, FlightModel, Stop
from covey.agent.flight.progress import SpeedEstimator, StallDetector
from covey.agent.flight.vehicle import FullVehicle, Telemetry
from covey.planning.model import LARGEST
from covey.planning.travel import Point, distance
from covey.protocol.vehicle_state import VehicleState

ENERGY_NOISE = 0.02  # of the time left: a smaller change is not looked into
ENERGY_NEWS = 0.25  # of the time left: so much more than the fleet was told may pay for more work


class RealExecutive(Executive):
    is_own_vehicle = True

    def __init__(self, model: FlightModel, state: VehicleState, vehicle: FullVehicle, second: float) -> None:
        self._vehicle, speed = vehicle, model.agent.speed
        self._speed, self._stall = SpeedEstimator(speed, second), StallDetector(speed, second)
        self._seen, self._seen_at = vehicle.report(state.time).position, state.time
        super().__init__(model, state._replace(position=self._counted_as(state.position)), second)
        self._fixed_at = self._reviewed_at = self._keeps_goal_until = -math.inf
        self._is_behind = False  # it was not there when last asked
        self._needs_hold = False  # it was under way when it stopped taking commands
        self._has_new_claims = False  # or a new leg, since it last asked for a plan
        self._told_arrival = -math.inf  # at the end of this leg
        self._told_endurance = math.inf
        self._notice = timers.MOVE_MEETING * second + progress.REVIEW

    def _counted_as(self, place: Point) -> Point:
        """A vehicle that stands a little off a place counts as being there."""
        return place if distance(place, self._seen) <= self._stall.least_progress else self._seen

    # The commands, each given when its phase begins.

    def _depart(self, time: float) -> Phase:
        if (phase := super()._depart(time)) is Phase.MOVE:
            leg, self._is_behind, self._has_new_claims = self._legs[0], False, True
            self._told_arrival = super()._arrival()
            self._seen_at = min(max(self._seen_at, time), self._time)
            self._stall.set_off(distance(self._seen, leg.target), time)
            (self._vehicle.land_at if leg.lands else self._vehicle.go_to)(leg.target, time)
        return phase

    def _begin(self, time: float) -> Phase:
        if (phase := super()._begin(time)) is Phase.PERFORM and self._imaging:
            self._vehicle.take_image(self._imaging.task, self._imaging.visit.sensors, time)
        return phase

    def break_off(self) -> None:
        if self._imaging and not self.unavailable:
            self._vehicle.abandon_image(self._time)
        super().break_off()

    def _revise(self, stops: Sequence[Stop]) -> None:
        was_moving, self._reviewed_at = self.is_moving, self._time
        super()._revise(stops)
        if was_moving and not self.is_moving:
            self._speed.end_leg(has_arrived=False)
            self._needs_hold = True
        if self._needs_hold and not self.unavailable:
            self._needs_hold = False
            if not self._legs or self._departure() > self._time:
                self._stall.rest()
                self._vehicle.hold_position(self._time)

    def _aim(self, state: VehicleState, flight: Flight | None) -> None:
        """One that is held up keeps its goal when it loses its work: only so will it show that it can move again."""
        is_watched = self._speed.is_held_up or self.stuck_since is not None or self._time < self._keeps_goal_until
        goes_home = self._is_given_up and self._model.legs_home(state)
        if self.is_moving and is_watched and not (flight or goes_home or self.unavailable):
            self._legs = deque([self._legs[0]])
        else:
            super()._aim(state, flight)

    def leave(self) -> None:
        must_hold = self._is_out and not self.unavailable
        super().leave()
        if must_hold:
            self._vehicle.hold_position(self._time)

    def fail_bus(self) -> None:
        if self._is_out and not self.unavailable:
            self._vehicle.hold_position(self._time)
        super().fail_bus()

    @property
    def _is_out(self) -> bool:
        """One that is parked gets no order, on which it might take off."""
        return self.is_moving or (self._state.away and self._state.position != self._model.agent.home)

    # What it reports.

    def advance(self, time: float) -> None:
        is_timer_late = self.is_moving and self._has_strayed and self.due < time - timers.ARRIVAL_POLL * self._second
        if is_timer_late:  # a real vehicle says where it is now, whatever time it is asked for
            self._observe(time)
        super().advance(time)
        if time > self._seen_at and not self.is_down:
            self._observe(time)

    def _arrival(self) -> float:
        next_poll = self._state.time + timers.ARRIVAL_POLL * self._second if self._is_behind else -math.inf
        return max(super()._arrival(), next_poll)

    def _arrive(self, time: float) -> Phase:
        self._observe(time, is_due=True)
        return self._phase

    def _fix(self, time: float, position: Point) -> None:
        """The track is what the vehicle reported."""
        self._fixed_at = time
        super()._fix(time, self._seen)

    def _observe(self, time: float, *, is_due: bool = False) -> None:
        telemetry, before = self._vehicle.report(time), self._seen
        elapsed, self._time, self._seen = time - self._seen_at, max(self._time, time), telemetry.position
        if telemetry.bus_failed:
            self.fail_bus()
            return
        if telemetry.unavailable != self.unavailable or self.unavailable:
            self._note_availability(telemetry.unavailable)
        elif self.is_moving:
            target = self._legs[0].target
            self._speed.note(distance(before, target) - distance(self._seen, target), elapsed)
            self._note_motion(telemetry, is_due)
        self._seen_at = time
        if telemetry.time_left < math.inf and self._state.time <= time and self.takes_work:
            self._note_energy(min(telemetry.time_left, LARGEST))
        for sensor in sorted(set(self._model.agent.sensors).intersection(telemetry.failed_sensors)):
            if sensor not in self._state.failed:
                self.fail_sensor(sensor)

    def _note_availability(self, reason: str | None) -> None:
        was_available, has_work = not self.unavailable, bool(self._legs or self._stops or self._imaging)
        self.unavailable = reason
        if reason and was_available:
            self.stuck_since = self._time if has_work and self.stuck_since is None else self.stuck_since
            self.break_off()
            self._revise(())
            self._stall.rest()
        if self._state.time <= self._time:
            self._state = self._model.moved(self._state, self._counted_as(self._state.position), self._time)
        if not reason:
            self.stuck_since, self.needs_stops = None, True
            self._fix(self._time, self._seen)
            self._revise(())
        self.needs_plan |= was_available or not reason

    def _note_motion(self, telemetry: Telemetry, is_due: bool) -> None:
        time, target, noise = self._time, self._legs[0].target, 1e-6 * self._model.agent.speed * self._second
        if distance(self._seen, self.position_at(time)) > noise or (is_due and not telemetry.arrived):
            self._state = self._state._replace(speed=self._model.speed(self._state))
        self._stall.note(distance(self._seen, target), telemetry.height, time)
        if not (self._has_strayed or telemetry.arrived):
            return
        self._state, self._is_behind = self._model.moved(self._state, self._seen, time), True
        if telemetry.arrived or time >= self._fixed_at + timers.TRACK_FIX * self._second:
            self._fix(time, self._seen)
        if telemetry.arrived:
            self._speed.end_leg(has_arrived=True)
            self._stall.rest()
            self._state = self._state._replace(position=target)
            self._phase = self._end_leg()
        self._note_pace()
        if telemetry.arrived or self.needs_plan or time >= self._reviewed_at + progress.REVIEW:
            self._revise(self._stops)

    def _note_pace(self) -> None:
        planned, is_stuck = self._state.speed, self._time - self._stall.since > self._stall.patience
        if planned and (speed := self._speed.speed_to_plan_with(planned)) != planned:
            self._state, self.needs_plan = self._state._replace(speed=speed), True
            self.needs_stops |= speed > planned
        if is_stuck != (self.stuck_since is not None):
            self.stuck_since, self.needs_plan, self.needs_stops = self._stall.since if is_stuck else None, True, True
            self._keeps_goal_until = self._time + timers.KEEP_GOAL * self._second

    def _note_energy(self, time_left: float) -> None:
        state = self.state
        endurance = state.airborne + time_left
        if state.endurance is None or abs(endurance - state.endurance) > ENERGY_NOISE * time_left:
            self._state = state._replace(endurance=endurance)
            if endurance > self._told_endurance + ENERGY_NEWS * time_left:
                self.needs_plan = self.needs_stops = True
            self._revise(self._stops)

    # What it tells the fleet.

    @property
    def _has_strayed(self) -> bool:
        return self._state.speed is not None

    def _delayed(self, *, is_padded: bool = False) -> VehicleState:
        """The state from which the model arrives when the vehicle should.

        A guess must not cost a stop that can still be made. Only a meeting that is next outweighs those after it.
        """
        state = self.state
        if not (self.is_moving and self._has_strayed and self._stops):
            return state
        gap, stop = distance(state.position, self._legs[0].target), self._stops[0]
        room = (
            0.0 if stop.is_timed else min(stop.task.t_corr, progress.MEETING_MARGIN) if stop.visit.mates else math.inf
        )
        # With little room, it stays ahead of its arrival by as long as it takes to move the meeting.
        caution = max(self._notice + progress.LEAST_LEEWAY * is_padded - room, 0.0)
        delay = self._speed.time_for(gap) - gap / self._model.speed(state) + caution
        later = (self._model.moved(state, state.position, state.time + part * delay) for part in (1, 0.5, 0.25))
        kept = [_without_mates(one) for one in (self._stops if room == math.inf else [stop])]
        return next((late for late in later if len([*self._model.flights(late, kept)]) == len(kept)), state)

    def _arrival_from(self, state: VehicleState) -> float:
        return self._model.travel(state, [*self._legs][:1]).time

    def _is_late(self, flights: Sequence[Flight]) -> bool:
        """Also if it is early for a meeting. It asks again only if there is something new to say."""
        if not self._has_strayed:
            return super()._is_late(flights)
        state = self._delayed()
        early_by = self._told_arrival - self._arrival_from(state)
        if early_by > progress.MUCH_EARLIER and flights and flights[0].stop.earliest > self._arrival_from(state):
            return True
        if early_by >= 0 and not self._has_new_claims:
            return False
        last_starts = {stop.visit.task: stop.visit.start + self._leeway(stop) for stop in self._stops}
        expected = self._model.flights(state, map(_without_mates, self._stops))
        return any(flight.start > last_starts[flight.stop.visit.task] for flight in expected)

    def _leeway(self, stop: Stop) -> float:
        room = 0.0 if stop.is_timed else stop.latest - stop.visit.start
        return max(min(room - self._notice, room / 2, progress.MUCH_LATER), 1e-3 * self._second)

    def state_to_publish(self) -> VehicleState:
        state = self._delayed(is_padded=True)
        if self.needs_plan:
            self._has_new_claims, self._told_arrival = False, self._arrival_from(state)
        self._told_endurance = math.inf if state.endurance is None else state.endurance
        return state

    def follow(self, stops: Sequence[Stop]) -> None:
        self._has_new_claims = True
        self._stops = deque(stop for stop in stops if stop.visit.task != self.imaging)
        super().follow(stops)

    @property
    def _is_given_up(self) -> bool:
        if self.stuck_since is None:
            return False
        waits_from = max(self.stuck_since, self._state.time if self._state.time > self._time else -math.inf)
        return self._time > waits_from + max(progress.GIVE_UP_AFTER, 4 * self._stall.patience)

    @property
    def is_idle(self) -> bool:
        """One that is in a turnaround may come out of it with energy for more."""
        if self.stuck_since is not None:
            return self._is_given_up
        return super().is_idle and (self._state.endurance is None or self._state.time <= self._time)

    @property
    def doing(self) -> str:
        if self.stuck_since is not None and not self.unavailable:
            return f"stuck since {self.stuck_since:.1f}"
        return super().doing + ", held up" * (self.is_moving and self._speed.is_held_up)


def _without_mates(stop: Stop) -> Stop:
    return stop._replace(latest=math.inf)
