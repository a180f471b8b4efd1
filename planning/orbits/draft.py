"""A plan in the form that the kernel works on, and the way back to routes."""

from collections import defaultdict
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from covey.planning.model import Task
from covey.planning.orbits.kernel.tables import ints
from covey.planning.orbits.options import Options, options_at
from covey.planning.orbits.sky import Flags, Indices
from covey.planning.orbits.world import Orbits
from covey.planning.plan import Plan, Problem, Route, Visit, route_value, with_team

if TYPE_CHECKING:
    from covey.planning.orbits.kernel import annealing
else:
    try:
        annealing = import_module("covey.planning.orbits.kernel.compiled")
    except ImportError:
        annealing = import_module("covey.planning.orbits.kernel.annealing")

SLICE = 100_000 if annealing.__name__.endswith("compiled") else 3_000  # the work of about 10 ms


class Draft:
    """Tasks are numbered by their place in `tasks`. `plan` and `gain` are as of the last `keep_gains`."""

    def __init__(self, problem: Problem, world: Orbits, plan: Plan, seed: int) -> None:
        self._problem, self._plan = problem, plan
        self._keys, self.tasks = list(problem.tasks), list(problem.tasks.values())
        self.options = usable_options(problem, world)
        visitors = [agent for agent, route in plan.items() for _ in route.visits]
        self.annealer = annealing.Annealer(problem, world, self.tasks, self.options, visitors, seed)
        self._load()
        self._kept = self._exported = self.annealer.snapshot()
        self._first_value, self.gain = self.annealer.value(), 0.0

    @property
    def plan(self) -> Plan:
        if self._kept is not self._exported:
            self._plan, self._exported = {**self._plan, **self._changed_routes()}, self._kept
        return self._plan

    def lacking(self) -> Flags:
        """By task: whether it has an option, and might earn more or cost less."""
        has_option = np.bincount(self.options.tasks, minlength=len(self.tasks)) > 0
        lacks: Flags = has_option & self.annealer.lacking()
        return lacks

    def anneal(self, options: Indices, heat: float, work: int) -> None:
        self.annealer.anneal(ints(options), heat, work)

    def keep_gains(self, least_gain: float) -> None:
        """Of the changes since the last call, undo all but the groups that gain this much."""
        self.annealer.keep_gains(self._kept, least_gain)
        self._kept, self.gain = self.annealer.snapshot(), self.annealer.value() - self._first_value

    def _load(self) -> None:
        numbers = {key: number for number, key in enumerate(self._keys)}
        pinned = {key: dict(team) for key, team in self._problem.pinned.items() if key in numbers}
        for key in pinned:
            self.annealer.lock(numbers[key])
        for agent, route in self._plan.items():
            for visit in route.visits:
                self.annealer.load(numbers[visit.task], agent, visit.sensors, visit.start, True)
                pinned.get(visit.task, {}).pop(agent, None)
        for key, others in pinned.items():
            for agent, visit in others.items():
                # A member that is not coming is still named as a mate, but takes no image.
                sensors = () if agent in self._problem.members else visit.sensors
                self.annealer.load(numbers[key], agent, sensors, visit.start, False)

    def _changed_routes(self) -> dict[int, Route]:
        changed, stops = self._kept.differences(self._exported), self._kept.table()
        added: dict[int, list[Visit]] = defaultdict(list)
        for number in changed:
            key, task = self._keys[number], self.tasks[number]
            parts = ((int(agent), int(part), start) for agent, part, start in stops[number].tolist() if agent >= 0)
            team = {agent: Visit(key, _sensors(task, part), start) for agent, part, start in parts}
            for agent, visit in team.items():
                added[agent].append(with_team(agent, visit, team))
        gone, routes = {self._keys[number] for number in changed}, {}
        for agent, route in self._plan.items():
            staying = [visit for visit in route.visits if visit.task not in gone]
            if agent in added or len(staying) < len(route.visits):
                visits = self._in_order(staying + added[agent])
                routes[agent] = Route(route_value(self._problem, agent, visits), visits)
        return routes

    def _in_order(self, visits: Sequence[Visit]) -> tuple[Visit, ...]:
        tasks = self._problem.tasks
        return tuple(sorted(visits, key=lambda visit: (visit.start, tasks[visit.task].duration, visit.task)))


def _sensors(task: Task, part: int) -> tuple[str, ...]:
    return tuple(sensor for slot, sensor in enumerate(task.sensors) if part >> slot & 1)


def usable_options(problem: Problem, world: Orbits) -> Options:
    """Those of members that have a sensor for the task, where no pinned claim rules the task out."""
    tasks, members = list(problem.tasks.values()), problem.members
    taken = problem.pinned_groups - {None}
    needs: dict[tuple[str, ...], int] = {(): 0}
    need_numbers = [
        needs.setdefault(() if key in problem.pinned or task.group in taken else task.sensors, len(needs))
        for key, task in problem.tasks.items()
    ]
    helps, limits = np.zeros((len(needs), len(world.agents)), bool), np.zeros((2, len(world.agents)))
    for agent, member in members.items():
        helps[:, agent] = [not member.sensors.isdisjoint(sensors) for sensors in needs]
        limits[:, agent] = member.free_at, member.return_by
    options = options_at(world.passes, tasks, world.time_step, limits)
    return options.select(helps[np.array(need_numbers)[options.tasks], options.satellites])
