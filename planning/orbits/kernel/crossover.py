"""Taking from one schedule only the changes that pay.

Annealing moves many visits for no gain, and gains in some places what it loses in others. So its changes are split
into groups that do not touch, and each is judged alone.
"""

from typing import Any

import numpy as np

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.orbits.kernel.pointing import Pointing
    from covey.planning.orbits.kernel.schedule import Schedule
    from covey.planning.orbits.kernel.tables import TEAM, Tables, floats, ints
    from covey.planning.search.kernel.cython import Flag, Floats, Int, Ints


@cython.final
@cython.cclass
class Snapshot:
    """The choices of a schedule at one moment."""

    agent: Ints
    option: Ints
    part: Ints
    start: Floats

    def __init__(self, schedule: Schedule) -> None:
        self.agent, self.option, self.part = map(ints, np.array([schedule.agent, schedule.option, schedule.part]))
        self.start = floats(np.array(schedule.start))

    def table(self) -> Any:
        """By task and stop: the agent or -1, its part, and its start."""
        return np.stack([self.agent, self.part, self.start], axis=1).reshape(-1, TEAM, 3)

    def differences(self, other: "Snapshot") -> list[int]:
        """The tasks whose stops differ."""
        tasks: list[int] = np.flatnonzero((self.table() != other.table()).any(axis=(1, 2))).tolist()
        return tasks

    @cython.cfunc
    def copy_to(self, schedule: Schedule, tasks: list[int]) -> None:
        task: Int
        for task in tasks:
            for stop in range(task * TEAM, task * TEAM + TEAM):
                if schedule.agent[stop] >= 0:
                    schedule.put(stop, -1, 0, 0, 0.0)
        for task in tasks:
            for stop in range(task * TEAM, task * TEAM + TEAM):
                if self.agent[stop] >= 0:
                    schedule.put(stop, self.agent[stop], self.option[stop], self.part[stop], self.start[stop])


@cython.final
@cython.cclass
class Crossover:
    """Two tasks are in one group if the visits of one in `offer` cannot go with those of the other in `schedule`."""

    tables: Tables
    pointing: Pointing
    schedule: Schedule
    offer: Snapshot
    parent: Ints  # by task, a forest with a tree for each group; -1 for a task that is the same in both

    def __init__(self, schedule: Schedule, offer: Snapshot) -> None:
        self.tables, self.pointing, self.schedule, self.offer = schedule.tables, schedule.pointing, schedule, offer
        self.parent = ints(np.full(self.tables.tasks, -1))

    @cython.cfunc
    def groups(self, changed: list[int]) -> list[list[int]]:
        task: Int
        for task in changed:
            self.parent[task] = task
        for task in changed:
            for stop in range(task * TEAM, task * TEAM + TEAM):
                if self.offer.agent[stop] >= 0:
                    self.join_clashes(task, self.offer.agent[stop], self.offer.start[stop])
            for rule in range(self.tables.first_rule[task], self.tables.first_rule[task + 1]):
                self.join(task, self.tables.leader[rule])
            if self.tables.group[task] >= 0 and self.schedule.group_holder[self.tables.group[task]] >= 0:
                self.join(task, self.schedule.group_holder[self.tables.group[task]])
        groups: dict[int, list[int]] = {}
        for task in changed:
            groups.setdefault(self.root(task), []).append(task)
        return list(groups.values())

    @cython.cfunc
    def join_clashes(self, task: Int, agent: Int, start: float) -> None:
        end, longest, place = (
            start + self.tables.duration[task],
            self.pointing.longest_slew[agent],
            self.pointing.first_spare,
        )
        self.pointing.look(place, agent, task, start)
        self.pointing.look(place + 1, agent, task, end)
        position = max(self.schedule.position(agent, start - longest) - 1, self.schedule.route_begins[agent])
        while position < self.schedule.route_ends[agent]:
            stop = self.schedule.routes[position]
            if self.schedule.start[stop] > end + longest:
                return
            goes_before: Flag = self.schedule.end(stop) + self.pointing.slew_time(agent, 2 * stop + 1, place) <= start
            if (
                not goes_before
                and end + self.pointing.slew_time(agent, place + 1, 2 * stop) > self.schedule.start[stop]
            ):
                self.join(task, stop // TEAM)
            position += 1

    @cython.cfunc
    def join(self, task: Int, other: Int) -> None:
        if self.parent[other] >= 0:
            self.parent[self.root(other)] = self.root(task)

    @cython.cfunc
    def root(self, task: Int) -> Int:
        while self.parent[task] != task:
            self.parent[task] = self.parent[self.parent[task]]
            task = self.parent[task]
        return task
