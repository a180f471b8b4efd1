"""The executive: it takes a vehicle through its agenda, in mission time.

Of the paper's states (Figure 9), move, wait and perform are here. Request, plan and replan are the mind's, and run
meanwhile, so the fleet need not stop to think.
"""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from enum import Enum
from typing import ClassVar, NamedTuple

from covey.agent.flight.agenda import Imaging, Progress, Waypoint, at_moment, feasible, starts, way_home
from covey.agent.flight.vehicle import StraightLine, Telemetry, Vehicle
from covey.planning.model import Agent
from covey.planning.plan import Member, Visit
from covey.planning.travel import Point, distance, toward
from covey.protocol.control import Failed, Fix, Imaged, NamedVisit, Record
from covey.protocol.messages import Body

SLOWEST = 0.05  # of the promised speed: a stalled vehicle is still expected some day
CAUTION = 0.97  # a vehicle that has been slow plans a little slower still


class Phase(Enum):
    REST = "rest"
    MOVE = "move"
    WAIT = "wait"
    PERFORM = "perform"


class Promise(NamedTuple):
    progress: Progress
    busy: tuple[int, ...]
    tail: tuple[Visit, ...]


class Executive:
    def __init__(self, agent: Agent, body: Body, vehicle: Vehicle | None, second: float) -> None:
        """`second` is one second in mission time."""
        self.records: list[Record] = []
        self.finished: list[Imaging] = []
        self.is_upset = False  # the plan no longer fits the facts
        self.is_down = False
        self._agent, self._second = agent, second
        self._vehicle = vehicle or StraightLine(body.position, agent.speed)
        position = self._vehicle.report(body.busy_until).position
        fresh = Member.fresh(agent)
        state = replace(fresh, position=position, free_at=body.busy_until, sensors=fresh.sensors - set(body.failed))
        self._progress = Progress(replace(state, mates=body.mates, away=body.away), body.spent, 0.0)
        self._phase, self._time = Phase.REST, body.busy_until
        self._agenda: list[Waypoint] = []
        self._stop: Waypoint = Waypoint(position, 0.0)  # the one that the phase is about
        self._busy: tuple[int, ...] = ()  # the tasks that the last promise keeps for us
        self._begun: set[int] = set()  # since that promise
        self._is_holding = True  # until its first plan
        self._is_wanted: Callable[[Imaging], bool] = lambda _: True
        self._is_behind = False
        self._flown = self._flown_for = 0.0

    # The state machine: for each phase, when it ends, and what happens then.

    def _departure(self) -> float:
        stop = self._next_stop()
        return max(self._progress.state.free_at, stop.leave) if stop else math.inf

    def _depart(self, time: float) -> Phase:
        self._stop = self._next_stop() or self._stop
        self._fix(self._progress.state.position, time)
        self._vehicle.go_to(self._stop.place, time)
        self._is_behind = False
        return Phase.MOVE

    def _arrival(self) -> float:
        state = self._progress.state
        expected = state.free_at + distance(state.position, self._stop.place) / state.speed
        # A vehicle that was just found short of its target is not asked again at once.
        return max(expected, state.free_at + self._second / 20) if self._is_behind else expected

    def _arrive(self, time: float) -> Phase:
        self._observe(self._vehicle.report(time), time, is_due=True)
        return self._phase

    def _start(self) -> float:
        return max(self._progress.state.free_at, self._stop.earliest)

    def _begin(self, time: float) -> Phase:
        stop = self._stop
        self._agenda = [other for other in self._agenda if other is not stop]
        self._progress = self._progress.moved(self._progress.state.position, time)
        if not isinstance(stop, Imaging):
            return Phase.REST
        visit = stop.visit
        self._begun.add(visit.task)
        self._vehicle.take_image(stop.task, visit.sensors, time)
        self.records.append(
            Imaged("imaged", visit.task, NamedVisit(stop.task.id, visit.sensors, time, visit.position, visit.mates))
        )
        self._progress = self._progress.imaged(stop)
        return Phase.PERFORM

    def _end(self) -> float:
        return self._progress.state.free_at

    def _finish(self, time: float) -> Phase:
        assert isinstance(self._stop, Imaging)
        lasted = tuple(sensor for sensor in self._stop.visit.sensors if sensor in self._progress.state.sensors)
        if lasted:
            self.finished.append(replace(self._stop, visit=self._stop.visit._replace(sensors=lasted)))
        self._fix(self._progress.state.position, time)
        return Phase.REST

    _PHASES: ClassVar[dict[Phase, tuple[Callable[["Executive"], float], Callable[["Executive", float], Phase]]]] = {
        Phase.REST: (_departure, _depart),
        Phase.MOVE: (_arrival, _arrive),
        Phase.WAIT: (_start, _begin),
        Phase.PERFORM: (_end, _finish),
    }

    @property
    def due(self) -> float:
        return math.inf if self.is_down else self._PHASES[self._phase][0](self)

    def advance(self, time: float) -> None:
        """Steps happen at their own times, not at the time of this call, so a late timer costs the plan nothing."""
        while (due := self.due) <= time:
            self._time = max(self._time, due)
            self._phase = self._PHASES[self._phase][1](self, due)
        if time > self._time and not self.is_down:
            self._time = time
            self._observe(self._vehicle.report(time), time, is_due=False)

    def _next_stop(self) -> Waypoint | None:
        if self._agenda:
            return self._agenda[0]
        is_home = self._phase is Phase.REST and self._stop.place == self._progress.state.home  # as near as it gets
        return None if is_home else way_home(self._progress.state, self._is_holding)

    def _fix(self, position: Point, time: float) -> None:
        self._progress = self._progress.moved(position, time)
        self.records.append(Fix("fix", time, position))

    def _observe(self, telemetry: Telemetry, time: float, is_due: bool) -> None:
        position = float(telemetry.position[0]), float(telemetry.position[1])
        is_moving, noise = self._phase is Phase.MOVE, 1e-6 * self._agent.speed * self._second
        is_off_course = is_moving and distance(position, self._position) > noise
        if is_due or is_off_course:
            self._measure_speed(position, time)
            self._fix(position, time)
            self._phase = Phase.WAIT if telemetry.arrived else Phase.MOVE
            self._is_behind = not telemetry.arrived
            if is_off_course or not telemetry.arrived:
                self._revise(self._agenda)
        for sensor in sorted(self._progress.state.sensors.intersection(telemetry.failed_sensors)):
            self.fail_sensor(sensor)
        if telemetry.bus_failed:
            self.fail_bus()

    def _measure_speed(self, position: Point, time: float) -> None:
        state, promised = self._progress.state, self._agent.speed
        self._flown += distance(state.position, self._stop.place) - distance(position, self._stop.place)
        self._flown_for += time - state.free_at
        if self._flown_for >= self._second / 2:
            measured = max(self._flown / self._flown_for, SLOWEST * promised)
            speed = promised if measured > 0.995 * promised else CAUTION * measured
            if measured < 0.995 * state.speed or speed > 1.1 * state.speed:
                self._progress = replace(self._progress, state=replace(state, speed=speed))
                self.is_upset = True

    @property
    def _position(self) -> Point:
        """Where the vehicle should be at this time."""
        state = self._progress.state
        if self._phase is not Phase.MOVE:
            return state.position
        return toward(state.position, self._stop.place, (self._time - state.free_at) * state.speed)

    @property
    def _now(self) -> Progress:
        is_ahead = self._time <= self._progress.state.free_at
        return self._progress if is_ahead else self._progress.moved(self._position, self._time)

    def _revise(self, agenda: Sequence[Waypoint]) -> None:
        """Take on what can be made of `agenda`, and turn the vehicle if its next stop has changed."""
        now = self._now
        self._agenda = feasible(now, agenda, self._is_wanted)
        self.is_upset |= len(self._agenda) < len(agenda)
        if self._phase is Phase.PERFORM or self.is_down:
            return
        first = self._agenda[0] if self._agenda else way_home(now.state, self._is_holding)
        if self._phase is not Phase.REST and first and first.place == self._stop.place and first.leave <= self._time:
            self._stop = first
            if self._phase is Phase.WAIT:
                self._progress = now
            return
        if self._phase is Phase.MOVE:
            self._fix(now.state.position, self._time)
            self._vehicle.go_to(now.state.position, self._time)
        self._progress, self._phase, self._stop = now, Phase.REST, Waypoint(now.state.position, self._time)

    # What the mind asks of it.

    @property
    def visits(self) -> list[Imaging]:
        return [stop for stop in self._agenda if isinstance(stop, Imaging)]

    @property
    def last_start(self) -> float:
        """When its last visit starts; -inf if there is none."""
        return max(starts(self._now, self.visits), default=-math.inf)

    @property
    def is_idle(self) -> bool:
        return self._phase is Phase.REST and self._next_stop() is None

    @property
    def body(self) -> Body:
        now = self._now
        failed = tuple(sorted(set(self._agent.sensors) - now.state.sensors))
        return Body(now.state.position, now.spent, now.state.mates, now.state.away, failed, now.state.free_at)

    def promise(self, moment: float) -> Promise:
        """Say how `moment` will find the vehicle, and see to it that it does."""
        self._revise(self.visits)
        visits = self.visits
        progress, made = at_moment(self._now, visits, moment, self._is_holding)
        self._revise([*visits[:made], Waypoint(progress.state.position, moment), *visits[made:]])
        under_way = [self._stop] if self._phase is Phase.PERFORM and isinstance(self._stop, Imaging) else []
        self._busy, self._begun = tuple(stop.visit.task for stop in (*under_way, *visits[:made])), set()
        return Promise(progress, self._busy, tuple(stop.visit for stop in visits[made:]))

    def adopt(self, stops: Sequence[Imaging]) -> None:
        """Fly an agreed plan, after the visits that it left standing. The direct way beats the promised place.

        If the word came late, the last plan has been flown past the moment, and may have begun some of these stops.
        """
        self._is_holding = False
        standing = [stop for stop in self.visits if stop.visit.task in self._busy]
        self._revise([*standing, *(stop for stop in stops if stop.visit.task not in self._begun)])

    def reconsider(self, is_wanted: Callable[[Imaging], bool]) -> None:
        self._is_wanted = is_wanted
        if not all(map(is_wanted, self.visits)):
            self._revise(self._agenda)

    def fail_sensor(self, sensor: str) -> None:
        self.records.append(Failed("failed", self._time, sensor))
        self._lose([sensor])

    def _lose(self, sensors: Collection[str]) -> None:
        state = self._progress.state
        self._progress = replace(self._progress, state=replace(state, sensors=state.sensors.difference(sensors)))
        self.is_upset = True
        self._revise(self._agenda)

    def fail_bus(self) -> None:
        position = self._now.state.position
        if self._phase is not Phase.PERFORM:
            self._fix(position, self._time)
            self._phase = Phase.REST
        self._vehicle.go_to(position, self._time)
        self.records.append(Failed("failed", self._time))
        self.is_down = True
