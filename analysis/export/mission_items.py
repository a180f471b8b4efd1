"""One agent's route as the items of a MAVLink mission."""

import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from covey.agent.vehicles.separation import altitude_of, separation_warnings
from covey.analysis.check.motion import Leg, legs_of
from covey.analysis.export.selection import Selection
from covey.analysis.result import AgentRecord
from covey.planning.errors import InputError
from covey.planning.travel import Point
from covey.scenarios.reading.spelling import listed

ACCEPTANCE_RADIUS = 1.0  # metres
LONGEST_HOLD = 65_535  # seconds: ArduPilot keeps a waypoint's hold as a whole number, in 16 bits


class Command(IntEnum):
    """MAV_CMD, by MAVLink's own names."""

    NAV_WAYPOINT = 16
    NAV_RETURN_TO_LAUNCH = 20
    NAV_LAND = 21
    NAV_TAKEOFF = 22
    NAV_DELAY = 93
    DO_CHANGE_SPEED = 178
    DO_DIGICAM_CONTROL = 203
    IMAGE_START_CAPTURE = 2000


class Item(NamedTuple):
    command: Command
    parameters: tuple[float, ...] = ()  # those left out are 0
    place: Point | None = None
    height: float = 0.0  # above home


class Mission:
    """The clock follows the plan's model, in which a vehicle is at full speed at once."""

    def __init__(self, selection: Selection, ending: str, trigger: Item) -> None:
        self._selection, self._trigger, self._warn = selection, trigger, selection.warnings.append
        self._record = _record_to_fly(selection, ending)
        self.agent = selection.agents[self._record.id]
        self.altitude = altitude_of(self.agent)
        self.items: list[Item] = []
        self._clock = 0.0
        sorties = self._chosen(list(_sorties(legs_of(self.agent, self._record, selection.found.timeline))))
        self.start = sorties[0][0].path[0]
        for legs in sorties:
            self._take_off(legs[0])
            for leg in legs:
                self._fly(leg)
        if not self.agent.home:
            self.items.append(Item(Command.NAV_RETURN_TO_LAUNCH))
        selection.warnings += self._caveats([leg for legs in sorties for leg in legs])

    def _chosen(self, sorties: list[list[Leg]]) -> list[list[Leg]]:
        number = self._selection.sortie
        if number and number > len(sorties):
            raise InputError(f"--sortie {number}: {self.agent.id} flies only {len(sorties)}.")
        if not number and sorties[1:]:
            self._warn(
                f"{self.agent.id} lands between its {len(sorties)} sorties, and an autopilot then disarms."
                " Resume the mission by hand, or write a file for each with --sortie N"
            )
        return [sorties[number - 1]] if number else sorties

    def _take_off(self, first: Leg) -> None:
        """Where endurance is short, the wait for the first visit is spent on the ground."""
        visit, leaves = first.visit, 0.0
        if visit and first.path[0] == self.agent.home and (self.agent.endurance < math.inf or visit.turnaround):
            leaves = visit.start - self._flight_time(first)
        if leaves >= self._clock + 1:
            when = self._selection.clock(round(leaves)) or f"{leaves:.0f} s after the fleet's start"
            if self._selection.sortie:
                self._warn(f"start this mission at {when}")
                self._clock = leaves
            else:
                self._warn(f"{self.agent.id} waits on the ground until {when}. An idle autopilot may disarm by then")
                self._delay(self._wait_until(leaves))
        self.items.append(Item(Command.NAV_TAKEOFF, (), first.path[0], self.altitude))
        self.items.append(Item(Command.DO_CHANGE_SPEED, (1, self.agent.speed, -1)))

    def _fly(self, leg: Leg) -> None:
        self._clock += self._flight_time(leg)
        self.items += [self._waypoint(point, 0) for point in leg.path[1:-1]]
        if not leg.visit:
            self.items.append(Item(Command.NAV_LAND, (), leg.path[-1]))
            return
        wait = self._wait_until(leg.visit.start)
        self.items.append(self._waypoint(leg.path[-1], min(wait, LONGEST_HOLD)))
        self._delay(wait - LONGEST_HOLD)
        self.items.append(self._trigger)
        self._delay(duration := self._selection.found.timeline.tasks[leg.visit.task].duration)
        self._clock += duration

    def _flight_time(self, leg: Leg) -> float:
        return self._selection.found.ground.length(leg.path) / self.agent.speed

    def _wait_until(self, time: float) -> int:
        """In whole seconds. What is rounded off is made up at the next wait."""
        wait = max(round(time - self._clock), 0)
        self._clock += wait
        return wait

    def _waypoint(self, place: Point, hold: int) -> Item:
        return Item(Command.NAV_WAYPOINT, (hold, ACCEPTANCE_RADIUS), place, self.altitude)

    def _delay(self, seconds: float) -> None:
        if seconds > 0:
            self.items.append(Item(Command.NAV_DELAY, (seconds, -1, -1, -1)))

    def _caveats(self, legs: Sequence[Leg]) -> Iterator[str]:
        selection, agent = self._selection, self.agent
        flying = [selection.agents[record.id] for record in selection.result.agents if record.visits]
        yield from separation_warnings(agent, flying)
        if meetings := [leg.visit.task for leg in legs if leg.visit and selection.mates(self._record, leg.visit)]:
            yield (
                f"the meetings at {listed(meetings, 5)} hold only if all drones start"
                " together and keep their speed. The file's waits are fixed: no drone waits for a late mate, and"
                " climbing, braking and wind are not counted"
            )
        if selection.scenario.zones:
            yield "the route may touch a zone's edge, and a drone cuts corners: draw zones with a margin"
        if not agent.home:
            yield f"{agent.id} has no home, so it ends with a straight return to launch, which was not planned for"


def _sorties(legs: Iterator[Leg]) -> Iterator[list[Leg]]:
    sortie: list[Leg] = []
    for leg in legs:
        sortie.append(leg)
        if not leg.visit:
            if sortie[1:] or leg.path[0] != leg.path[-1]:
                yield sortie
            sortie = []
    if sortie:
        yield sortie


def _record_to_fly(selection: Selection, ending: str) -> AgentRecord:
    if selection.is_in_orbit:
        raise InputError(f"{ending} is a mission for a drone, and these are satellites. Export it as .csv or .kml.")
    selection.require_earth(ending)
    busy = [record.id for record in selection.result.agents if record.visits]
    choices = f"one that has visits: {listed(busy)}" if busy else "one, in a result that has visits"
    record, *others = selection.records
    if others:
        raise InputError(f"{ending} holds one agent's mission. Give --agent ID, with {choices}.")
    if not record.visits:
        raise InputError(f"--agent: {record.id} has no visits, and stays on the ground. Choose {choices}.")
    if selection.result.kind == "mission" and (selection.scenario.zones or selection.agents[record.id].turnaround):
        raise InputError(f"{ending} needs turning points and turnarounds, so export the result of `covey plan`.")
    return record
