"""One plan: each agent's stops in order of time, what they are worth, and a journal by which changes are undone."""

import numpy as np

from covey.planning import travel
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp

    from covey.planning.orbits.kernel.pointing import Pointing
    from covey.planning.orbits.kernel.tables import TEAM, Tables, count_slots, floats, ints, offsets
    from covey.planning.search.kernel.cython import Flag, Floats, Int, Ints

SLACK = cython.declare(cython.double, travel.SLACK)
OFF_ROUTE = cython.declare(Int, -2)  # the option of a pinned visit that is in no route of this plan
NO_OPTION = cython.declare(Int, -1)  # of a visit that cannot be shifted


@cython.final
@cython.cclass
class Schedule:
    """It may break the rules between one change and the next: see `Rules`."""

    tables: Tables
    pointing: Pointing
    value: float

    # By stop: what is chosen.
    agent: Ints  # -1 while the stop is unused
    option: Ints
    part: Ints  # a bit for each of the task's sensors that it takes
    start: Floats

    # By stop: what follows from that. Its lines of sight are in the places 2 * stop and 2 * stop + 1.
    slew: Floats
    is_late: Ints

    # By task, and by group.
    filled: Ints  # the parts of all its stops
    worth: Floats
    group_holder: Ints

    # By agent.
    routes: Ints
    route_begins: Ints
    route_ends: Ints
    late_stops: Ints
    energy: Floats  # of its slews and images
    image_costs: Floats
    mate_costs: Floats
    is_checked: Ints  # its route has not changed since `Rules` passed it
    begun_task: Ints  # its first visit as the search found it, to which it may be slewing already
    begun_start: Floats

    # For each change: the stop, with its agent, option and part, and apart from those its start, as they were.
    journal: Ints
    journal_starts: Floats
    changes: Int

    def __init__(self, tables: Tables, pointing: Pointing, visitors: list[int]) -> None:
        """`visitors` has the agent of each visit that will be put in before the search."""
        self.tables, self.pointing, self.value, self.changes = tables, pointing, 0.0, 0
        stops, tasks, agents = TEAM * tables.tasks, tables.tasks, tables.agents
        self.agent, self.group_holder = ints(np.full(stops, -1)), ints(np.full(tasks, -1))
        self.option, self.part, self.is_late = map(ints, np.zeros((3, stops)))
        self.start, self.slew = map(floats, np.zeros((2, stops)))
        self.filled, self.worth = ints(np.zeros(tasks)), floats(np.zeros(tasks))
        self.route_begins = offsets(np.concatenate([tables.option_agent, visitors]), agents)
        self.route_ends, self.routes = ints(np.array(self.route_begins)), ints(np.zeros(self.route_begins[agents] + 1))
        self.late_stops, self.is_checked = map(ints, np.zeros((2, agents)))
        self.energy, self.image_costs, self.mate_costs, self.begun_start = map(floats, np.zeros((4, agents)))
        self.begun_task = ints(np.full(agents, -1))
        self.journal, self.journal_starts = ints(np.zeros(4)), floats(np.zeros(1))

    @cython.cfunc
    def put(self, stop: Int, agent: Int, option: Int, part: Int, start: float) -> None:
        """Change a stop; the agent -1 clears it."""
        if self.changes == len(self.journal_starts):
            self.journal, self.journal_starts = ints(np.tile(self.journal, 2)), floats(np.tile(self.journal_starts, 2))
        entry = 4 * self.changes
        self.journal[entry], self.journal[entry + 1] = stop, self.agent[stop]
        self.journal[entry + 2], self.journal[entry + 3] = self.option[stop], self.part[stop]
        self.journal_starts[self.changes] = self.start[stop]
        self.changes += 1
        self.write(stop, agent, option, part, start)

    @cython.cfunc
    def undo(self, mark: Int) -> None:
        """Go back to when `changes` was `mark`."""
        while self.changes > mark:
            self.changes -= 1
            entry, start = 4 * self.changes, self.journal_starts[self.changes]
            agent, option, part = self.journal[entry + 1], self.journal[entry + 2], self.journal[entry + 3]
            self.write(self.journal[entry], agent, option, part, start)

    @cython.cfunc
    def write(self, stop: Int, agent: Int, option: Int, part: Int, start: float) -> None:
        former = self.agent[stop] if self.is_routed(stop) else -1
        if former >= 0:
            self.unlink(stop)
        self.agent[stop], self.option[stop], self.part[stop], self.start[stop] = agent, option, part, start
        if self.is_routed(stop):
            self.link(stop)
        self.appraise(stop // TEAM)
        if self.tables.pays_for_mates and former != agent:
            if former >= 0:
                self.price_mates(former)
            for mate in range(stop - stop % TEAM, stop - stop % TEAM + TEAM):
                if self.is_routed(mate):
                    self.price_mates(self.agent[mate])

    @cython.cfunc
    @cython.inline
    def is_routed(self, stop: Int) -> Flag:
        return self.agent[stop] >= 0 and self.option[stop] != OFF_ROUTE

    @cython.cfunc
    @cython.inline
    def end(self, stop: Int) -> float:
        return self.start[stop] + self.tables.duration[stop // TEAM]

    @cython.cfunc
    @cython.inline
    def is_complete(self, task: Int) -> Flag:
        return self.filled[task] == (1 << self.tables.needed[task]) - 1

    @cython.cfunc
    def position(self, agent: Int, start: float) -> Int:
        """In `routes`, that of the agent's first stop from `start` on."""
        low, high = self.route_begins[agent], self.route_ends[agent]
        while low < high:
            middle = (low + high) >> 1
            if self.start[self.routes[middle]] < start:
                low = middle + 1
            else:
                high = middle
        return low

    @cython.cfunc
    def stop_of(self, task: Int, agent: Int) -> Int:
        """The agent's stop at the task, or -1. For the agent -1 that is an unused one."""
        for stop in range(task * TEAM, task * TEAM + TEAM):
            if self.agent[stop] == agent:
                return stop
        return -1

    @cython.cfunc
    def link(self, stop: Int) -> None:
        agent, task, start, end = self.agent[stop], stop // TEAM, self.start[stop], self.end(stop)
        position = self.route_ends[agent]
        self.route_ends[agent] += 1
        while position > self.route_begins[agent] and self.comes_after(self.routes[position - 1], stop):
            self.routes[position] = self.routes[position - 1]
            position -= 1
        self.routes[position] = stop
        self.pointing.look(2 * stop, agent, task, start)
        self.pointing.look(2 * stop + 1, agent, task, end)
        self.account(stop, 1)
        self.time_slew(agent, position)
        self.time_slew(agent, position + 1)

    @cython.cfunc
    def unlink(self, stop: Int) -> None:
        agent = self.agent[stop]
        position = self.position(agent, self.start[stop])
        while self.routes[position] != stop:
            position += 1
        self.route_ends[agent] -= 1
        for later in range(position, self.route_ends[agent]):
            self.routes[later] = self.routes[later + 1]
        self.set_slew(stop, 0.0, False)
        self.account(stop, -1)
        self.time_slew(agent, position)

    @cython.cfunc
    @cython.inline
    def comes_after(self, stop: Int, other: Int) -> Flag:
        """Images that take no time may share a start."""
        if self.start[stop] != self.start[other]:
            return self.start[stop] > self.start[other]
        return self.end(stop) > self.end(other) or (self.end(stop) == self.end(other) and stop > other)

    @cython.cfunc
    def account(self, stop: Int, sign: Int) -> None:
        agent, task = self.agent[stop], stop // TEAM
        cost = sign * self.tables.cost[task] * count_slots(self.part[stop])
        self.image_costs[agent] += cost
        self.value -= cost
        self.energy[agent] += sign * self.tables.duration[task] * self.tables.imaging[agent]
        self.is_checked[agent] = False

    @cython.cfunc
    def time_slew(self, agent: Int, position: Int) -> None:
        if position == self.route_ends[agent]:
            return
        stop = self.routes[position]
        if position == self.route_begins[agent]:
            is_begun: Flag = stop // TEAM == self.begun_task[agent] and self.start[stop] == self.begun_start[agent]
            origin = self.pointing.first_initial + agent
            free = self.tables.since[agent] if is_begun else self.tables.free_at[agent]
        else:
            origin, free = 2 * self.routes[position - 1] + 1, self.end(self.routes[position - 1])
        slew = self.pointing.slew_from(agent, origin, 2 * stop, self.start[stop])
        self.set_slew(stop, slew, free + slew > self.start[stop] + SLACK)

    @cython.cfunc
    @cython.inline
    def set_slew(self, stop: Int, slew: float, is_late: Flag) -> None:
        agent = self.agent[stop]
        self.energy[agent] += (slew - self.slew[stop]) * self.tables.slewing[agent]
        self.late_stops[agent] += is_late - self.is_late[stop]
        self.slew[stop], self.is_late[stop] = slew, is_late

    @cython.cfunc
    def appraise(self, task: Int) -> None:
        filled: Int = 0
        worth, decay, group = 0.0, self.tables.decay[task], self.tables.group[task]
        for stop in range(task * TEAM, task * TEAM + self.tables.needed[task]):
            if self.agent[stop] >= 0:
                filled |= self.part[stop]
                kept = exp(-decay * max(self.start[stop] - self.tables.t_start[task], 0.0)) if decay else 1.0
                worth += count_slots(self.part[stop]) * kept
        if filled:
            worth *= self.tables.share[task * TEAM + count_slots(filled) - 1]
        self.value += worth - self.worth[task]
        self.filled[task], self.worth[task] = filled, worth
        if group >= 0 and (filled or self.group_holder[group] == task):
            self.group_holder[group] = task if filled else -1

    @cython.cfunc
    def price_mates(self, agent: Int) -> None:
        """Its merge and split costs, along its whole route."""
        cost = 0.0
        previous: Int = -1
        mates_before: Int = 0
        for slot in range(TEAM):
            mates_before += self.tables.last_mates[agent * TEAM + slot] >= 0
        for position in range(self.route_begins[agent], self.route_ends[agent]):
            task = self.routes[position] // TEAM
            mates: Int = 0
            kept: Int = 0
            for stop in range(task * TEAM, task * TEAM + self.tables.needed[task]):
                if self.agent[stop] >= 0 and self.agent[stop] != agent:
                    mates += 1
                    kept += self.was_mate(agent, previous, self.agent[stop])
            cost += self.tables.merge_cost[agent] * (mates - kept) + self.tables.split_cost[agent] * (
                mates_before - kept
            )
            previous, mates_before = task, mates
        self.pointing.work += (self.route_ends[agent] - self.route_begins[agent]) >> 2
        self.value -= cost - self.mate_costs[agent]
        self.mate_costs[agent], self.is_checked[agent] = cost, False

    @cython.cfunc
    def was_mate(self, agent: Int, task: Int, mate: Int) -> Flag:
        """At that task, or for -1 at the agent's last visit before this plan."""
        for slot in range(TEAM):
            if mate == (self.agent[task * TEAM + slot] if task >= 0 else self.tables.last_mates[agent * TEAM + slot]):
                return True
        return False
