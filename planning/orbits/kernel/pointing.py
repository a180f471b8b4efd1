"""Lines of sight and slews, as `slews.py` defines them, and the starts that they allow."""

from collections.abc import Sequence

import numpy as np

from covey.planning.model import Task
from covey.planning.orbits import ephemeris, sky, slews
from covey.planning.orbits.world import Orbits
from covey.planning.plan import Problem
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import acos, ceil, cos, floor, sin, sqrt

    from covey.planning.orbits.kernel.tables import TEAM, Tables, floats
    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int

ROW_STEP = cython.declare(cython.double, ephemeris.STEP)
EARTH_SPIN = cython.declare(cython.double, sky.EARTH_SPIN)
ANGLE_MARGIN = cython.declare(cython.double, slews.ANGLE_MARGIN)
DEGREES = cython.declare(cython.double, 180 / np.pi)
ROUNDING = cython.declare(cython.double, 1e-7)  # seconds, well within the slack of the reference rules


@cython.final
@cython.cclass
class Pointing:
    """Lines of sight are kept in numbered places: two for each stop, one for each agent, and a few spare."""

    sights: Floats
    first_initial: Int  # the place of agent 0's line of sight before this plan; all zeros if that is nadir
    first_spare: Int
    work: Int  # lines of sight and slews worked out so far: the search's measure of time

    rows: Int
    path_x: Floats
    path_y: Floats
    path_z: Floats
    sidereal_angle: float
    targets: Floats
    step: float  # between the starts that are tried
    on_grid: Flag

    # By agent.
    rate: Floats  # 0 if it turns in no time
    acceleration: Floats
    settle: Floats
    longest_slew: Floats
    catch_up: Floats

    def __init__(self, problem: Problem, world: Orbits, tasks: Sequence[Task], tables: Tables, spare: int) -> None:
        self.first_initial = 2 * TEAM * tables.tasks
        self.first_spare = self.first_initial + tables.agents
        sights, rows = np.zeros((self.first_spare + spare, 3)), np.zeros((tables.agents, 5))
        for agent, member in problem.members.items():
            sights[self.first_initial + agent] = member.world_state[2:] or 0.0
            slew, rows[agent, 4] = world.agents[agent].slew, 1.0
            if slew:
                longest = slews.slew_time(slew, (1.0, 0.0, 0.0), (-1.0, 0.0, 0.0))
                catch_up = slews.catch_up(world.ephemeris, agent, slew)
                rows[agent] = slew.rate, slew.acceleration or INFINITY, slew.settle, longest, catch_up
        self.sights, self.work = floats(sights), 0
        self.rate, self.acceleration, self.settle, self.longest_slew, self.catch_up = map(floats, rows.T)
        self.rows, self.sidereal_angle = world.ephemeris.rows, world.ephemeris.sky.sidereal_angle
        self.path_x, self.path_y, self.path_z = map(floats, world.ephemeris.table)
        self.targets = floats([sky.earth_fixed(task) for task in tasks])
        self.step, self.on_grid = world.time_step or slews.PROBE_STEP, bool(world.time_step)

    @cython.cfunc
    def look(self, place: Int, agent: Int, task: Int, time: float) -> None:
        """Put the line of sight to the task, or for -1 to nadir, in that place."""
        self.work += 1
        steps: Int = int(time / ROW_STEP)
        steps = min(max(steps, 0), self.rows - 4)
        row, part = agent * self.rows + steps, time / ROW_STEP - steps
        inner, outer = part * (part - 1) / 6, (part + 1) * (part - 2) / 2
        a, b, c, d = inner * (2 - part), outer * (part - 1), -outer * part, inner * (part + 1)
        x = -(a * self.path_x[row] + b * self.path_x[row + 1] + c * self.path_x[row + 2] + d * self.path_x[row + 3])
        y = -(a * self.path_y[row] + b * self.path_y[row + 1] + c * self.path_y[row + 2] + d * self.path_y[row + 3])
        z = -(a * self.path_z[row] + b * self.path_z[row + 1] + c * self.path_z[row + 2] + d * self.path_z[row + 3])
        if task >= 0:
            angle = self.sidereal_angle + EARTH_SPIN * time
            cosine, sine = cos(angle), sin(angle)
            x += cosine * self.targets[3 * task] - sine * self.targets[3 * task + 1]
            y += sine * self.targets[3 * task] + cosine * self.targets[3 * task + 1]
            z += self.targets[3 * task + 2]
        length = sqrt(x * x + y * y + z * z)
        self.sights[3 * place], self.sights[3 * place + 1] = x / length, y / length
        self.sights[3 * place + 2] = z / length

    @cython.cfunc
    def slew_time(self, agent: Int, origin: Int, target: Int) -> float:
        """Between the lines of sight in two places."""
        self.work += 1
        rate, acceleration, a, b = self.rate[agent], self.acceleration[agent], 3 * origin, 3 * target
        if rate == 0:
            return 0.0
        cosine = self.sights[a] * self.sights[b] + self.sights[a + 1] * self.sights[b + 1]
        cosine += self.sights[a + 2] * self.sights[b + 2]
        angle = acos(max(-1.0, min(cosine, 1.0))) * DEGREES + ANGLE_MARGIN
        if angle * acceleration < rate * rate:
            return 2 * sqrt(angle / acceleration) + self.settle[agent]
        return angle / rate + rate / acceleration + self.settle[agent]

    @cython.cfunc
    def slew_from(self, agent: Int, origin: Int, target: Int, start: float) -> float:
        """To an image at `start`. The origin may be an agent's initial place, which may stand for nadir."""
        first = 3 * origin
        if self.sights[first] == 0 and self.sights[first + 1] == 0 and self.sights[first + 2] == 0:
            origin = self.first_spare
            self.look(origin, agent, -1, start)
        return self.slew_time(agent, origin, target)

    @cython.cfunc
    def first_start(
        self, agent: Int, origin: Int, free: float, task: Int, place: Int, start: float, latest: float
    ) -> float:
        """The first start up to `latest` after a slew from `origin`, or infinity. Its line of sight goes in `place`."""
        start = max(start, self.round_up(free + self.settle[agent]))
        while start <= latest:
            self.look(place, agent, task, start)
            lateness = free + self.slew_from(agent, origin, place, start) - start
            if lateness <= ROUNDING:
                return start
            if start == latest:
                break
            wait = max(lateness / self.catch_up[agent], 4 * ROUNDING)
            start = min(ceil((start + wait - ROUNDING) / self.step) * self.step, latest)
        return INFINITY

    @cython.cfunc
    def last_start(
        self, agent: Int, target: Int, due: float, task: Int, duration: float, earliest: float, start: float
    ) -> float:
        """The last start down to `earliest` that leaves time to slew to `target` by `due`, or minus infinity."""
        start = min(start, self.round_down(due - self.settle[agent] - duration))
        while start >= earliest:
            self.look(self.first_spare, agent, task, start + duration)
            lateness = start + duration + self.slew_time(agent, self.first_spare, target) - due
            if lateness <= ROUNDING:
                return start
            if start == earliest:
                break
            advance = max(lateness / self.catch_up[agent], 4 * ROUNDING)
            start = max(floor((start - advance + ROUNDING) / self.step) * self.step, earliest)
        return -INFINITY

    @cython.cfunc
    @cython.inline
    def round_up(self, time: float) -> float:
        """To a time at which an image may start."""
        return ceil((time - ROUNDING) / self.step) * self.step + 0.0 if self.on_grid and time > -INFINITY else time

    @cython.cfunc
    @cython.inline
    def round_down(self, time: float) -> float:
        return floor((time + ROUNDING) / self.step) * self.step if self.on_grid and time < INFINITY else time
