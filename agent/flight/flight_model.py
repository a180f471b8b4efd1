"""How a vehicle gets through its stops. Its own agent flies by this, and the others forecast it by the same."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from covey.planning.model import Agent, Task
from covey.planning.plan import Member, Visit
from covey.planning.travel import SLACK, Point, distance, toward
from covey.planning.worlds import Departure, World
from covey.protocol.vehicle_state import VehicleState


class Stop(NamedTuple):
    task: Task
    visit: Visit
    stamp: int  # of its claim
    earliest: float
    latest: float
    awaits_word: bool = False  # that a task which it comes after has begun
    is_timed: bool = False  # `after` links it to another task, so its start must be the one that was claimed

    @property
    def place(self) -> Point:
        return self.visit.position or self.task.position


class Leg(NamedTuple):
    target: Point
    not_before: float = -math.inf
    lands: bool = False  # at home


class Flight(NamedTuple):
    """From one stop to the end of the next."""

    stop: Stop
    legs: Sequence[Leg]
    start: float
    after: VehicleState


class FlightModel:
    def __init__(self, number: int, agent: Agent, world: World) -> None:
        self.number, self.agent, self.world = number, agent, world
        self._fresh = Member.fresh(agent)

    def speed(self, state: VehicleState) -> float:
        return state.speed or self.agent.speed

    def endurance(self, state: VehicleState) -> float:
        return self.agent.endurance if state.endurance is None else min(self.agent.endurance, state.endurance)

    def member(self, state: VehicleState) -> Member:
        return replace(
            self._fresh,
            position=state.position,
            free_at=state.time,
            sensors=self._fresh.sensors.difference(state.failed),
            speed=self.speed(state),
            resources=self._fresh.resources - state.spent,
            mates=state.mates,
            away=state.away,
            endurance=self.endurance(state),
            airborne=state.airborne,
            world_state=state.world_state,
        )

    def moved(self, state: VehicleState, place: Point, time: float) -> VehicleState:
        """In a straight line, or not at all. Waiting at home uses no endurance."""
        agent, way = self.agent, distance(state.position, place)
        is_flying = self.endurance(state) < math.inf and (way > 0 or place != agent.home)
        airborne = state.airborne + max(time - state.time, 0.0) if is_flying else state.airborne
        spent, away = state.spent + agent.travel_cost * way, state.away or way > 0
        return state._replace(position=place, spent=spent, away=away, time=time, airborne=airborne)

    def departed(self, state: VehicleState, time: float) -> VehicleState:
        return self.moved(state, state.position, time) if time > state.time else state

    def landed(self, state: VehicleState) -> VehicleState:
        """A vehicle that can renew its endurance does so whenever it is home. Even no time at all must be some."""
        if self.agent.turnaround is None or not state.airborne:
            return state
        ready_at = max(state.time + self.agent.turnaround, math.nextafter(state.time, math.inf))
        return state._replace(time=ready_at, airborne=0.0)

    def imaged(self, state: VehicleState, stop: Stop, end: float) -> VehicleState:
        """It began at `state.time`."""
        visit, began = stop.visit, state.time
        cost = stop.task.cost * len(visit.sensors) + self._fresh.engagement_cost(state.mates, visit.mates)
        world_state = self.world.state_after(self.number, [(stop.task, began, end)], state.world_state)
        state = self.moved(state, state.position, end)
        return state._replace(spent=state.spent + cost, mates=visit.mates, world_state=world_state)

    def travel(self, state: VehicleState, legs: Iterable[Leg], until: float = math.inf) -> VehicleState:
        """At the end of the legs or, if it is given, at `until`."""
        speed = self.speed(state)
        for leg in legs:
            if (leave := max(state.time, leg.not_before)) >= until:
                break
            state = self.departed(state, leave)
            if (arrival := leave + distance(state.position, leg.target) / speed) > until:
                return self.moved(state, toward(state.position, leg.target, (until - leave) * speed), until)
            state = self.moved(state, leg.target, arrival)
            state = self.landed(state) if leg.lands else state
        return self.moved(state, state.position, until) if state.time < until < math.inf else state

    def legs_to(self, origin: Point, target: Point, *, lands: bool = False) -> list[Leg]:
        if self.world.is_orbital or (origin == target and not lands) or self.world.length(origin, target) == math.inf:
            return []
        return [*map(Leg, self.world.path(origin, target)), Leg(target, lands=lands)]

    def legs_home(self, state: VehicleState) -> list[Leg]:
        home = self.agent.home
        return self.legs_to(state.position, home, lands=True) if home and state.away and state.position != home else []

    def last_start(self, there: VehicleState, stop: Stop) -> float:
        """For a vehicle that is at the stop: any later, and it misses its mates or cannot get home."""
        agent = self.agent
        to_finish = stop.task.duration + self._fresh.way_home(stop.place, self.world) / self.speed(there)
        is_grounded = stop.place == agent.home and not stop.task.duration
        flat_at = math.inf if is_grounded else there.time + self.endurance(there) - there.airborne
        return min(stop.latest, min(agent.return_by, flat_at) - to_finish) if to_finish < math.inf else -math.inf

    def flight(self, state: VehicleState, stop: Stop) -> Flight | None:
        """With the sensors that still work. None if the stop cannot be made."""
        working = tuple(s for s in stop.visit.sensors if s in self._fresh.sensors and s not in state.failed)
        if not working or self.world.length(state.position, stop.place) == math.inf:
            return None
        if working != stop.visit.sensors:
            stop = stop._replace(visit=stop.visit._replace(sensors=working))
        if self.agent.turnaround is None or (state.position == self.agent.home and not state.airborne):
            return self._flight(state, stop, by_home=False)
        # A claim cannot know whether we have turned round already, so the other way is taken if only that is on time.
        claimed = self._flight(state, stop, by_home=stop.visit.turnaround)
        if claimed and claimed.start <= stop.visit.start + 2 * SLACK:
            return claimed
        other = self._flight(state, stop, by_home=not stop.visit.turnaround)
        return other if other and (not claimed or other.start < claimed.start) else claimed

    def _flight(self, state: VehicleState, stop: Stop, *, by_home: bool) -> Flight | None:
        legs, start = self._approach(state, stop, by_home)
        to_home = self._fresh.way_home(state.position, self.world) / self.speed(state) if by_home else -math.inf
        if start == math.inf or state.airborne + to_home > self.endurance(state) + 2 * SLACK:
            return None
        there = self.travel(state, legs)
        there = self.moved(there, there.position, max(start, there.time))
        after = self.imaged(there, stop, there.time + stop.task.duration)
        spent = after.spent + self.agent.travel_cost * self._fresh.way_home(stop.place, self.world)
        # A real vehicle that will be late for its mates flies on, since the meeting can be moved until it is over.
        may_be_moved = state.speed is not None and stop.visit.mates and state.time <= stop.latest
        last_start = self.last_start(there, stop._replace(latest=math.inf) if may_be_moved else stop)
        can_be_made = there.time <= last_start + 2 * SLACK and spent <= self.agent.resources + 2 * SLACK
        return Flight(stop, legs, there.time, after) if can_be_made else None

    def _approach(self, state: VehicleState, stop: Stop, by_home: bool) -> tuple[list[Leg], float]:
        """The legs and the start. With an endurance, it takes off late."""
        agent = self.agent
        legs = self.legs_to(state.position, agent.home, lands=True) if by_home and agent.home else []
        state = self.travel(state, legs)
        outward = self.legs_to(state.position, stop.place)
        flying = self.world.length(state.position, stop.place) / self.speed(state)
        member = replace(self._fresh, world_state=state.world_state) if state.world_state else self._fresh
        arrival = Departure(stop.place, state.time + flying - SLACK)
        opens = self.world.earliest_start(self.number, member, arrival, stop.task, stop.place, stop.earliest - SLACK)
        start = max(opens, state.time + flying, stop.earliest)
        if outward and state.position == agent.home and self.endurance(state) < math.inf:
            outward[0] = outward[0]._replace(not_before=start - flying)
        return legs + outward, start

    def flights(self, state: VehicleState, stops: Iterable[Stop]) -> Iterator[Flight]:
        """To each stop in turn that can still be made."""
        for stop in stops:
            if flight := self.flight(state, stop):
                yield flight
                state = flight.after

    def powered_flights(self, state: VehicleState, stops: Sequence[Stop]) -> list[Flight]:
        """The same, less those that a satellite's battery cannot bear."""
        while True:
            flights = list(self.flights(state, stops))
            images = [(flight.stop.task, flight.start) for flight in flights]
            if (unpowered := self.world.first_unpowered(self.number, self.member(state), images)) is None:
                return flights
            stops = [flight.stop for flight in flights if flight is not flights[unpowered]]
