"""Orbits as the planners see them: passes for windows, slews for legs, and a battery."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from covey.planning.environment import Environment
from covey.planning.errors import InputError
from covey.planning.model import Agent, Task
from covey.planning.orbits.contacts import Contacts
from covey.planning.orbits.ephemeris import Ephemeris
from covey.planning.orbits.options import options_at
from covey.planning.orbits.passes import Passes
from covey.planning.orbits.power import Load, PowerBudget, initial_charge, shadow_edges
from covey.planning.orbits.sky import Sky, Vector
from covey.planning.orbits.slews import PROBE_STEP, catch_up, line_of_sight, nadir, slew_time
from covey.planning.plan import Member
from covey.planning.travel import SLACK, Point
from covey.planning.worlds.arrays import Table
from covey.planning.worlds.world import Departure, Window, World

# When its last image ended, its charge then, and the three parts of its line of sight then. Empty before any image.
State = tuple[float, ...]
Image = tuple[Task, float, float]  # with its start and its end

KEPT_WINDOWS = 20_000  # tasks
CHARGE_SLACK = 1e-6  # watt-hours


class Orbits(World):
    is_orbital = True
    is_open_plane = has_stand_off = False

    def __init__(self, environment: Environment, agents: Sequence[Agent]) -> None:
        if environment.start is None or not environment.until:
            raise InputError("a scenario with orbits needs `start`, a date and time, and `until`, in seconds")
        self.agents, self.until, self.time_step = tuple(agents), environment.until, environment.time_step
        self.ephemeris = Ephemeris(agents, Sky(environment.start), self.until)
        self._contacts = Contacts(agents, self.ephemeris)
        self._budgets: dict[int, PowerBudget] = {}
        self._windows: dict[tuple[object, ...], dict[int, list[Window]]] = {}

    @cached_property
    def passes(self) -> Passes:
        return Passes(self.agents, self.ephemeris)

    def expect(self, tasks: Iterable[Task]) -> None:
        self.passes.expect(tasks)

    def length(self, origin: Point, target: Point) -> float:
        return 0.0

    def lengths(self, origins: Sequence[Point], targets: Sequence[Point]) -> Table:
        return np.zeros((len(origins), len(targets)))

    def stand_off(self, task: Task, origin: Point, offset: float) -> Point | None:
        return task.position

    def windows(self, agent: int, task: Task) -> Sequence[Window]:
        key = task.position, task.alt, task.sun, task.duration, task.t_start, task.t_end, task.windows
        if key not in self._windows:
            if len(self._windows) >= KEPT_WINDOWS:
                self._windows.clear()
            _, satellites, earliest, latest = options_at(self.passes, [task], self.time_step)
            by_satellite = self._windows[key] = {}
            for satellite, *window in zip(satellites.tolist(), earliest.tolist(), latest.tolist(), strict=True):
                by_satellite.setdefault(satellite, []).append((window[0], window[1]))
        return self._windows[key].get(agent, ())

    def earliest_start(
        self, agent: int, member: Member, departure: Departure, task: Task, spot: Point, not_before: float = -math.inf
    ) -> float:
        """A first slew may have begun before the member's `free_at`, at any time since its last image."""
        slew, step, soonest = self.agents[agent].slew, self.time_step, max(departure.time, not_before)
        since, origin = self._attitude(member.world_state)
        if departure.task:
            since, origin = departure.time, line_of_sight(self.ephemeris, agent, departure.task, departure.time)
        for opens, closes in self.windows(agent, task):
            start = max(opens, _step_up(soonest, step) if step and soonest <= closes + SLACK else soonest)
            while start <= closes + SLACK / 2:
                lateness = since + self._slew_time(agent, origin, task, start) - start
                if lateness <= SLACK:
                    return start
                if start >= closes:
                    break
                wait = lateness / catch_up(self.ephemeris, agent, slew) if slew else lateness
                start = min(_step_up(start + max(wait, 2 * SLACK), step or PROBE_STEP), closes)
        return math.inf

    def first_unpowered(self, agent: int, member: Member, images: Sequence[tuple[Task, float]]) -> int | None:
        if not images or not self.agents[agent].battery:
            return None
        loads = self.loads(agent, [(task, start, start + task.duration) for task, start in images], member.world_state)
        for time, charge in self.charge_curve(agent, loads, member.world_state):
            if charge < -CHARGE_SLACK:
                return max(bisect_left([slew.begins for slew in loads[::2]], time) - 1, 0)
        return None

    def state_after(self, agent: int, images: Sequence[Image], state: State = ()) -> State:
        """A member's `world_state` once it has taken these images, those that it broke off included."""
        if not images:
            return state
        task, _, end = images[-1]
        curve = self.charge_curve(agent, self.loads(agent, images, state), state, end)
        return end, curve[-1][1] if curve else 0.0, *line_of_sight(self.ephemeris, agent, task, end)

    @property
    def contacts(self) -> Contacts:
        return self._contacts

    def loads(self, agent: int, images: Iterable[Image], state: State = ()) -> list[Load]:
        """The slew to each image and the image itself, by turns."""
        battery, loads, (_, origin) = self.agents[agent].battery, [], self._attitude(state)
        slewing, imaging = (battery.slewing, battery.imaging) if battery else (0.0, 0.0)
        for task, start, end in images:
            loads += [
                Load(start - self._slew_time(agent, origin, task, start), start, slewing),
                Load(start, end, imaging),
            ]
            origin = line_of_sight(self.ephemeris, agent, task, end)
        return loads

    def charge_curve(
        self, agent: int, loads: Iterable[Load], state: State = (), until: float | None = None
    ) -> list[tuple[float, float]]:
        """Times and watt-hours, to be joined by straight lines. Empty if it has no battery."""
        budget = self.power_budget(agent)
        if not budget:
            return []
        since, charge = state[:2] or (0.0, initial_charge(budget.battery))
        return list(budget.curve(since, charge, loads, self.until if until is None else until))

    def power_budget(self, agent: int) -> PowerBudget | None:
        if agent not in self._budgets and (battery := self.agents[agent].battery):
            self._budgets[agent] = PowerBudget(battery, shadow_edges(self.ephemeris, agent))
        return self._budgets.get(agent)

    @staticmethod
    def _attitude(state: State) -> tuple[float, Vector | None]:
        """Since when it is free to slew, and from where; None is nadir."""
        return (state[0], (state[2], state[3], state[4])) if state else (0.0, None)

    def _slew_time(self, agent: int, origin: Vector | None, task: Task, start: float) -> float:
        slew = self.agents[agent].slew
        if not slew:
            return 0.0
        target = line_of_sight(self.ephemeris, agent, task, start)
        return slew_time(slew, origin or nadir(self.ephemeris, agent, start), target)


def _step_up(time: float, step: float) -> float:
    return math.ceil((time - SLACK) / step) * step
