"""The search as Python sees it: greedy filling, and simulated annealing whose move forces one pass into the plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from covey.planning.model import Task
from covey.planning.orbits.options import Options
from covey.planning.orbits.world import Orbits
from covey.planning.plan import Problem
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import log

    from covey.planning.orbits.kernel.crossover import Crossover, Snapshot
    from covey.planning.orbits.kernel.pointing import Pointing
    from covey.planning.orbits.kernel.rules import Rules
    from covey.planning.orbits.kernel.schedule import NO_OPTION, OFF_ROUTE, SLACK, Schedule
    from covey.planning.orbits.kernel.shifts import SPARE_SIGHTS, Shifts
    from covey.planning.orbits.kernel.tables import Tables
    from covey.planning.orbits.kernel.teams import Teams
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, Ints
    from covey.planning.search.kernel.random_stream import RandomStream

TRIES = cython.declare(Int, 24)  # options that a move tries for each task that it serves
GREEDY_TRIES = cython.declare(Int, 1000)
NEIGHBOURS = cython.declare(Int, 6)  # options on each side that may take the room of an ejected task
SERVED_ODDS = cython.declare(Int, 3)  # an option of a task that is served is tried once in so many draws


@cython.final
@cython.cclass
class Annealer:
    """Between its calls the schedule is valid."""

    tasks: Sequence[Task]
    tables: Tables
    schedule: Schedule
    rules: Rules
    teams: Teams
    random: RandomStream

    def __init__(
        self, problem: Problem, world: Orbits, tasks: Sequence[Task], options: Options, visitors: list[int], seed: int
    ) -> None:
        self.tables, self.random = Tables(problem, world, tasks, options), RandomStream(seed)
        self.schedule = Schedule(self.tables, Pointing(problem, world, tasks, self.tables, SPARE_SIGHTS), visitors)
        self.tasks, self.rules = tasks, Rules(self.schedule)
        self.teams = Teams(Shifts(self.rules), self.random)

    def lock(self, task: Int) -> None:
        self.tables.lock(task)

    def load(self, task: Int, agent: Int, sensors: Sequence[str], start: float, is_routed: Flag) -> None:
        """Put in a visit of the plan to begin from: after all locks, and for each agent in order of time."""
        found = NO_OPTION if is_routed else OFF_ROUTE
        if is_routed and self.schedule.begun_task[agent] < 0:
            self.schedule.begun_task[agent], self.schedule.begun_start[agent] = task, start
        if is_routed and not self.tables.locked[task]:
            for option in range(self.tables.first_option[task], self.tables.first_option[task + 1]):
                is_within = self.tables.earliest[option] - SLACK <= start <= self.tables.latest[option] + SLACK
                if is_within and self.tables.option_agent[option] == agent:
                    found = option
        part: Int = 0
        for slot, sensor in enumerate(self.tasks[task].sensors):
            if sensor in sensors and not self.schedule.filled[task] >> slot & 1:
                part, sensors = part | 1 << slot, [other for other in sensors if other != sensor]
        self.schedule.write(self.schedule.stop_of(task, -1), agent, found, part, start)

    def value(self) -> float:
        return self.schedule.value

    def lacking(self) -> Any:
        """By task: whether another way to serve it might pay better."""
        is_short = np.array(self.schedule.worth) < np.array(self.tables.score) * (1 - 1e-12)
        return (is_short | self.tables.pays_for_mates) & ~np.array(self.tables.locked, bool)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.schedule)

    def keep_gains(self, before: Snapshot, least_gain: float) -> None:
        """Go back to `before`, but for the groups of changes that gain this much."""
        self.prune()
        offer = Snapshot(self.schedule)
        changed = offer.differences(before)
        before.copy_to(self.schedule, changed)
        self.schedule.changes = 0
        # The last group is all of them, since a battery or a horizon may tie together changes that lie far apart.
        for group in [*Crossover(self.schedule, offer).groups(changed), changed]:
            enough = self.schedule.value + least_gain
            offer.copy_to(self.schedule, group)
            self.conclude(True, enough)

    def fill(self, tasks: Iterator[int], least_gain: float, work: Int) -> Flag:
        """Serve each task, or serve it better, without ejecting others. False if the work runs out first."""
        work += self.schedule.pointing.work
        task: Int
        for task in tasks:
            self.schedule.pointing.work += 1
            self.teams.in_order, enough = True, self.schedule.value + least_gain
            if self.teams.eject(task):
                self.refill(task, GREEDY_TRIES)
                self.refill_ejected()
                self.conclude(True, enough)
            if self.schedule.pointing.work >= work:
                return False
        return True

    def anneal(self, options: Ints, heat: float, work: Int) -> None:
        """Try moves at one temperature, on options drawn from these, which are in order of agent and then of time."""
        self.teams.in_order = False
        work += self.schedule.pointing.work
        while self.schedule.pointing.work < work:
            self.schedule.pointing.work += 1
            drawn = self.random.below(len(options))
            task = self.tables.option_task[options[drawn]]
            enough = self.schedule.value + heat * log(self.random.fraction())
            if (self.schedule.filled[task] and self.random.below(SERVED_ODDS)) or not self.teams.eject(task):
                continue
            self.teams.tries_left = TRIES
            is_served = self.teams.serve_by(options[drawn], -INFINITY, INFINITY, True, False)
            if is_served and not self.refill_ejected():
                self.fill_around(options, drawn)
            self.conclude(is_served, enough)

    @cython.cfunc
    def fill_around(self, options: Ints, middle: Int) -> None:
        """Use the room that ejections have left. Without this, one task would replace two more easily than two one."""
        agent = self.tables.option_agent[options[middle]]
        for index in range(max(middle - NEIGHBOURS, 0), min(middle + NEIGHBOURS + 1, len(options))):
            option, mark, before = options[index], self.schedule.changes, self.schedule.value
            task = self.tables.option_task[option]
            is_free = not (self.schedule.filled[task] or self.teams.is_listed[task])
            if is_free and self.tables.option_agent[option] == agent:
                self.teams.tries_left = TRIES
                if self.teams.serve_by(option, -INFINITY, INFINITY, False, False) and self.schedule.value < before:
                    self.schedule.undo(mark)

    @cython.cfunc
    def prune(self) -> None:
        """Drop what does not pay, such as a task whose only use was to lead one that is gone."""
        task: Int
        while True:
            dropped = False
            for task in range(self.tables.tasks):
                cost = self.tables.cost[task] * self.tables.needed[task]
                is_in_doubt = self.tables.pays_for_mates or self.schedule.worth[task] <= cost
                if self.schedule.filled[task] and is_in_doubt:
                    before = self.schedule.value
                    dropped |= self.conclude(self.teams.eject(task), before - 1e-12)
            if not dropped:
                return

    @cython.cfunc
    def refill_ejected(self) -> Flag:
        """Find other places for the ejected tasks. False if one has none."""
        all_placed: Flag = True
        for index in range(self.teams.ejections):
            task = self.teams.ejected[index]
            if not self.schedule.filled[task]:
                self.refill(task, TRIES)
                all_placed = all_placed and self.schedule.filled[task] != 0
        return all_placed

    @cython.cfunc
    def refill(self, task: Int, tries: Int) -> None:
        """With a whole team if there is one, and only if that pays."""
        mark, before = self.schedule.changes, self.schedule.value
        self.teams.tries_left = tries
        if not self.teams.serve(task, -INFINITY, INFINITY, False, True) and self.tables.needed[task] > 1:
            self.teams.tries_left = tries
            self.teams.serve(task, -INFINITY, INFINITY, False, False)
        if self.schedule.value < before:
            self.schedule.undo(mark)

    @cython.cfunc
    def conclude(self, is_done: Flag, enough: float) -> Flag:
        """Let the changes stand if they are valid and worth enough, and undo them if not."""
        stands = is_done and self.schedule.value >= enough and self.rules.hold_since(0)
        if not stands:
            self.schedule.undo(0)
        self.schedule.changes = 0
        self.teams.forget_ejected()
        return stands
