"""The executive: it takes the built-in vehicle through its stops, in mission time.

Of the paper's states (Figure 9), move, wait and perform are here. Planning runs beside them, so nothing stops for it.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from enum import Enum

from covey.agent import timers
from covey.agent.flight.flight_model import Flight, FlightModel, Leg, Stop
from covey.planning.plan import visit_score
from covey.planning.travel import Point, distance, toward
from covey.protocol.control import Entry, Failed, Fix, Imaged, NamedVisit, Stopped
from covey.protocol.vehicle_state import VehicleState


class Phase(Enum):
    REST = "rest"
    MOVE = "move"
    WAIT = "wait"
    PERFORM = "perform"


class Executive:
    is_own_vehicle = False

    def __init__(self, model: FlightModel, state: VehicleState, second: float) -> None:
        """`second` is one second in mission time."""
        self.entries: list[Entry] = []  # for the coordinator
        self.finished: list[Stop] = []  # with the starts and sensors of the images that were really taken
        self.needs_plan = False  # the claims no longer fit the facts
        self.needs_stops = False  # it may now make some that it had dropped
        self.has_turned = False  # what the fleet knows of its motion is out of date
        self.is_down = False
        self.unavailable: str | None = None  # why the vehicle takes no commands
        self.stuck_since: float | None = None
        self.earned = self.expected = 0.0  # score so far, if its mates kept their word; utility by the route's end
        self._model, self._second = model, second
        self._state = state  # as of the last fix
        self._phase, self._time = Phase.REST, state.time
        self._stops: deque[Stop] = deque()  # those that can be made
        self._legs: deque[Leg] = deque()  # to the first of them, or home
        self._start = math.inf  # of the first of them
        self._imaging: Stop | None = None
        self._before_image = self._state
        self._regroup_at: Point | None = None

    # The state machine: for each phase, when it ends, and what happens then.

    def _departure(self) -> float:
        if self._legs:
            return max(self._state.time, self._legs[0].not_before)
        return self._state.time if self._stops else math.inf

    def _depart(self, time: float) -> Phase:
        if not self._legs:
            return Phase.WAIT
        self._state, self.has_turned = self._model.departed(self._state, time), True
        self._fix(time, self._state.position)
        return Phase.MOVE

    def _arrival(self) -> float:
        state = self._state
        return state.time + distance(state.position, self._legs[0].target) / self._model.speed(state)

    def _arrive(self, time: float) -> Phase:
        self._state = self._model.moved(self._state, self._legs[0].target, time)
        self._fix(time, self._state.position)
        return self._end_leg()

    def _beginning(self) -> float:
        stop = self._stops[0]
        if stop.awaits_word:
            overdue_at = min(self._start + timers.OVERDUE_CLAIM * self._second, stop.task.t_end)
            return max(self._state.time, min(self._model.last_start(self._state, stop), overdue_at))
        return max(self._state.time, self._start)

    def _begin(self, time: float) -> Phase:
        stop = self._stops.popleft()
        self._before_image = self._state = self._model.moved(self._state, self._state.position, time)
        if stop.awaits_word:  # it never came
            self.needs_plan = True
            return self._rest()
        visit = stop.visit._replace(start=time)
        self._imaging, self.has_turned = stop._replace(visit=visit), True
        named = NamedVisit(stop.task.id, visit.sensors, time, visit.position, visit.mates)
        self.entries.append(Imaged("imaged", visit.task, named))
        self._state = self._model.imaged(self._state, stop, time + stop.task.duration)
        return Phase.PERFORM

    def _end(self) -> float:
        return self._state.time

    def _finish(self, time: float) -> Phase:
        assert self._imaging
        visit = self._imaging.visit
        if lasted := tuple(sensor for sensor in visit.sensors if sensor not in self._state.failed):
            self.finished.append(self._imaging._replace(visit=visit._replace(sensors=lasted)))
            self.earned += visit_score(self._imaging.task, visit._replace(sensors=lasted))
        self._imaging, self.has_turned = None, True
        self._fix(time, self._state.position)
        return self._rest()

    def _end_of_phase(self) -> tuple[Callable[[], float], Callable[[float], Phase]]:
        match self._phase:
            case Phase.REST:
                return self._departure, self._depart
            case Phase.MOVE:
                return self._arrival, self._arrive
            case Phase.WAIT:
                return self._beginning, self._begin
            case Phase.PERFORM:
                return self._end, self._finish

    @property
    def due(self) -> float:
        return math.inf if self.is_down else self._end_of_phase()[0]()

    def advance(self, time: float) -> None:
        """Steps happen at their own times, not at the time of this call, so a late timer costs the plan nothing."""
        while (due := self.due) <= time:
            self._time = max(self._time, due)
            self._phase = self._end_of_phase()[1](due)
        if not self.is_down:
            self._time = max(self._time, time)

    def _end_leg(self) -> Phase:
        leg = self._legs.popleft()
        self._state = self._model.landed(self._state) if leg.lands else self._state
        self.has_turned |= not self._legs and not self._stops
        self.needs_stops |= leg.lands and not self._stops  # it can now wait for them on the ground
        return Phase.REST

    def _fix(self, time: float, position: Point) -> None:
        self.entries.append(Fix("fix", time, position))

    def _rest(self) -> Phase:
        """Make for the next stop that can still be made."""
        flight = None
        while self._stops and not (flight := self._model.flight(self._state, self._stops[0])):
            self._stops.popleft()
            self.needs_plan = True
        self._aim(self._state, flight)
        return Phase.REST

    def _aim(self, state: VehicleState, flight: Flight | None) -> None:
        if flight:
            self._legs, self._start, self._stops[0] = deque(flight.legs), flight.start, flight.stop
        elif self.unavailable:
            self._legs = deque()
        else:
            self._legs = deque(self._model.legs_to(state.position, self._regroup_at)) if self._regroup_at else deque()
            self._legs = self._legs or deque(self._model.legs_home(state))

    def position_at(self, time: float) -> Point:
        """Where the vehicle should be then, on its present leg."""
        state = self._state
        if self._phase is not Phase.MOVE:
            return state.position
        return toward(state.position, self._legs[0].target, max(time - state.time, 0.0) * self._model.speed(state))

    def _revise(self, stops: Sequence[Stop]) -> None:
        """Take on what can be made of `stops`, and turn the vehicle if its next leg has changed."""
        now, leg = self.state, self._legs[0] if self._phase is Phase.MOVE else None
        flights = self._model.powered_flights(now, stops) if self.takes_work else []
        self.needs_plan |= len(flights) < len(stops) or self._is_late(flights)
        self._stops = deque(flight.stop for flight in flights)
        to_earn = sum(visit_score(flight.stop.task, flight.stop.visit) for flight in flights)
        last = flights[-1].after if flights else now
        self.expected = self.earned + to_earn - self._model.travel(last, self._model.legs_home(last)).spent
        if self._phase is Phase.PERFORM or self.is_down:
            return
        goal = self.goal
        self._aim(now, flights[0] if flights else None)
        self.has_turned |= self.goal != goal
        if leg and self._legs and (self._legs[0].target, self._legs[0].lands) == (leg.target, leg.lands):
            return
        if leg:
            self._fix(self._time, now.position)
        self._state, self._phase = now, Phase.REST

    def _is_late(self, flights: Sequence[Flight]) -> bool:
        return any(flight.start > flight.stop.visit.start + timers.LATE * self._second for flight in flights)

    # What the agent asks of it.

    @property
    def state(self) -> VehicleState:
        """At this time, or at the end of the image or turnaround that it is in."""
        state = self._state
        return state if self._time <= state.time else self._model.moved(state, self.position_at(self._time), self._time)

    def state_to_publish(self) -> VehicleState:
        """What the others are to plan with."""
        return self.state

    @property
    def takes_work(self) -> bool:
        return not self.unavailable and self.stuck_since is None

    @property
    def stops(self) -> Sequence[Stop]:
        return self._stops

    @property
    def goal(self) -> Point | None:
        return self._legs[-1].target if self._legs else None

    @property
    def imaging(self) -> int | None:
        return self._imaging.visit.task if self._imaging else None

    @property
    def is_moving(self) -> bool:
        return self._phase is Phase.MOVE

    @property
    def is_idle(self) -> bool:
        return self._phase is Phase.REST and not self._legs and not self._stops

    @property
    def doing(self) -> str:
        if self.unavailable or self._imaging:
            return self.unavailable or f"imaging {self._imaging and self._imaging.task.id}"
        if self._stops:
            return f"{'flying to' if self.is_moving else 'waiting for'} {self._stops[0].task.id}"
        return "" if not self._legs else "flying home" if self._legs[-1].lands else "flying toward the fleet"

    def follow(self, stops: Sequence[Stop]) -> None:
        self.needs_stops, self._regroup_at = False, None if stops else self._regroup_at
        self._revise([stop for stop in stops if stop.visit.task != self.imaging])

    def regroup(self, place: Point | None) -> None:
        """While it has no stop, fly there."""
        if place != self._regroup_at:
            self._regroup_at = place
            self._revise(self._stops)

    def break_off(self) -> None:
        """Give up the image that it is taking. It is paid for all the same."""
        if self._imaging:
            self._state = self._model.imaged(self._before_image, self._imaging, self._time)._replace(
                failed=self._state.failed
            )
            self.entries.append(Stopped("stopped", self._time))
            self._fix(self._time, self._state.position)
            self._imaging, self.needs_plan = None, True
            self._phase = self._rest()

    def leave(self) -> None:
        """Hold the vehicle where it is, for good."""
        self.break_off()
        self.unavailable, self.needs_plan = self.unavailable or "stopped by its operator", True
        self._revise(())

    def fail_sensor(self, sensor: str) -> None:
        self.entries.append(Failed("failed", self._time, sensor))
        self._state, self.needs_plan = self._state._replace(failed=tuple(sorted({*self._state.failed, sensor}))), True
        self._revise(self._stops)

    def fail_bus(self) -> None:
        if self._phase is not Phase.PERFORM:
            self._state, self._phase = self.state, Phase.REST
            self._fix(self._time, self._state.position)
        self.entries.append(Failed("failed", self._time))
        self.is_down = True
