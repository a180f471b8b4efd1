"""Serving a task: its team, the tasks that it must follow, and, by force, ejecting those that are in the way."""

import numpy as np

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.orbits.kernel.rules import Rules
    from covey.planning.orbits.kernel.schedule import Schedule
    from covey.planning.orbits.kernel.shifts import CHAIN, Shifts
    from covey.planning.orbits.kernel.tables import TEAM, Tables, ints
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, Ints
    from covey.planning.search.kernel.random_stream import RandomStream

VICTIM_DRAWS = cython.declare(Int, 4)  # of these, the one with the least score per second is ejected
MOST_NESTED = cython.declare(Int, 40)  # leaders of leaders that are served in one go


@cython.final
@cython.cclass
class Teams:
    """Whatever fails leaves the schedule as it was. What succeeds must still be put to `Rules.hold_since`."""

    tables: Tables
    schedule: Schedule
    rules: Rules
    shifts: Shifts
    random: RandomStream

    tries_left: Int  # of options; the caller sets it, to bound the work
    in_order: Flag  # options are tried from the first in time, and not from one drawn at random
    nested: Int
    ejected: Ints
    ejections: Int
    is_listed: Ints  # by task: it is in `ejected`

    def __init__(self, shifts: Shifts, random: RandomStream) -> None:
        self.shifts, self.rules, self.schedule, self.tables = shifts, shifts.rules, shifts.schedule, shifts.tables
        self.random, self.tries_left, self.in_order, self.nested, self.ejections = random, 0, False, 0, 0
        self.ejected, self.is_listed = map(ints, np.zeros((2, self.tables.tasks)))

    @cython.cfunc
    def serve(self, task: Int, opens: float, closes: float, force: Flag, whole: Flag) -> Flag:
        """By any option that starts in this range. A part of a team will do, unless `whole`."""
        first = self.tables.first_option[task]
        count = self.tables.first_option[task + 1] - first
        offset = 0 if self.in_order or self.tables.decay[task] else self.random.below(count)
        for index in range(count):
            if self.tries_left <= 0:
                break
            if self.serve_by(first + (offset + index) % count, opens, closes, force, whole):
                return True
        return False

    @cython.cfunc
    def serve_by(self, option: Int, opens: float, closes: float, force: Flag, whole: Flag) -> Flag:
        task, mark = self.tables.option_task[option], self.schedule.changes
        first, last = max(opens, self.tables.earliest[option]), min(closes, self.tables.latest[option])
        if first > last:
            return False
        self.tries_left -= 1
        is_served = (
            self.serve_leaders(task, first, last, force)
            and self.clear_group(task, force)
            and self.join(option, first, last, force)
            and self.recruit(task, closes, force, whole)
            and (force or self.rules.hold_since(mark))
        )
        if not is_served:
            self.schedule.undo(mark)
        return is_served

    @cython.cfunc
    def serve_leaders(self, task: Int, opens: float, closes: float, force: Flag) -> Flag:
        """Complete the tasks that this one comes after, at times that let it start in this range."""
        for rule in range(self.tables.first_rule[task], self.tables.first_rule[task + 1]):
            leader = self.tables.leader[rule]
            soonest, latest = opens - self.tables.most_lag[rule], closes - self.tables.least_lag[rule]
            if soonest <= self.rules.completion(leader) <= latest:
                continue
            if self.tables.locked[leader] or leader == task or self.nested >= MOST_NESTED:
                return False
            if self.schedule.filled[leader] and not (force and self.eject(leader)):
                return False
            duration = self.tables.duration[leader]
            self.nested += 1
            is_served = self.serve(leader, soonest - duration, latest - duration, force, True)
            self.nested -= 1
            if not is_served:
                return False
        return True

    @cython.cfunc
    def clear_group(self, task: Int, force: Flag) -> Flag:
        group = self.tables.group[task]
        rival = self.schedule.group_holder[group] if group >= 0 else -1
        return rival < 0 or (force and self.eject(rival))

    @cython.cfunc
    def recruit(self, task: Int, closes: float, force: Flag, whole: Flag) -> Flag:
        """Add mates to a task's first visit. Unless it must be whole, keep as many as pay best."""
        if self.tables.needed[task] == 1:
            return True
        best, best_mark = -INFINITY, self.schedule.changes
        while True:
            if self.team_counts(task, whole) and self.schedule.value > best:
                best, best_mark = self.schedule.value, self.schedule.changes
            if self.schedule.is_complete(task):
                break
            if not (self.add_mate(task, closes, False) or (force and self.add_mate(task, closes, True))):
                break
        # A mate that was forced in may pay only once those that it ejected have found other places.
        if not (force and self.team_counts(task, whole) and self.random.below(2)):
            self.schedule.undo(best_mark)
        return best > -INFINITY

    @cython.cfunc
    def team_counts(self, task: Int, whole: Flag) -> Flag:
        earns = self.schedule.is_complete(task) or (not whole and self.schedule.worth[task] > 0)
        return earns and not (self.tables.minimal and self.rules.has_spare_member(task))

    @cython.cfunc
    def add_mate(self, task: Int, closes: float, force: Flag) -> Flag:
        first = self.tables.first_option[task]
        count = self.tables.first_option[task + 1] - first
        offset = 0 if self.in_order else self.random.below(count)
        self.rules.bound(task, -1)
        opens, closes = self.rules.opens, min(closes, self.rules.closes)
        self.schedule.pointing.work += count >> 3
        for index in range(count):
            option = first + (offset + index) % count
            is_in_time = self.tables.earliest[option] <= closes and self.tables.latest[option] >= opens
            if is_in_time and self.join(option, opens, closes, force):
                return True
        return False

    @cython.cfunc
    def join(self, option: Int, opens: float, closes: float, force: Flag) -> Flag:
        """Have the option's agent take all that it can of what the task still lacks."""
        task, agent, mark = self.tables.option_task[option], self.tables.option_agent[option], self.schedule.changes
        part, filled = self.part_for(task, agent), self.schedule.filled[task]
        if part == 0 or not self.shifts.bound(task, -1, option, opens, closes):
            return False
        if force:
            start = self.force_room(agent, task, self.rules.opens, self.rules.closes)
        elif self.schedule.route_ends[agent] - self.schedule.route_begins[agent] < self.tables.horizon[agent]:
            start = self.shifts.fit(agent, task, self.rules.opens, self.rules.closes)
        else:
            return False
        if start < INFINITY and self.schedule.filled[task] == filled:
            self.schedule.put(self.schedule.stop_of(task, -1), agent, option, part, start)
            if self.relieve(agent, task) if force else self.rules.can_fly(agent):
                return True
        self.schedule.undo(mark)
        return False

    @cython.cfunc
    def part_for(self, task: Int, agent: Int) -> Int:
        """The open slots that it has sensors for, one of each kind; none if it is in the team."""
        first = task * TEAM
        part: Int = 0
        if self.schedule.stop_of(task, agent) >= 0:
            return 0
        for slot in range(self.tables.needed[task]):
            is_open: Flag = not self.schedule.filled[task] >> slot & 1 and self.tables.can_take(agent, first + slot)
            for taken in range(slot):
                if part >> taken & 1 and self.tables.sensor[first + taken] == self.tables.sensor[first + slot]:
                    is_open = False
            if is_open:
                part |= 1 << slot
        return part

    @cython.cfunc
    def force_room(self, agent: Int, task: Int, opens: float, closes: float) -> float:
        """Draw a start, and eject the neighbours that cannot be shifted away from it. Infinity if one is locked."""
        span = closes - opens
        drawn = opens + span * (1.4 * self.random.fraction() - 0.2)  # the ends of a pass leave the most room
        start = min(max(self.schedule.pointing.round_up(drawn - self.schedule.pointing.step / 2), opens), closes)
        while True:
            gap = self.schedule.position(agent, start)
            if not self.shifts.clear_after(agent, gap, task, start, CHAIN):
                blocker = gap
            elif not self.shifts.clear_before(agent, gap, task, start, CHAIN):
                blocker = gap - 1
            else:
                return start
            if blocker < self.schedule.route_begins[agent] or not self.eject(self.schedule.routes[blocker] // TEAM):
                return INFINITY

    @cython.cfunc
    def relieve(self, agent: Int, task: Int) -> Flag:
        """Eject other tasks until the agent is within its horizon, its resources and its battery."""
        while self.rules.is_overdrawn(agent):
            victim: Int = -1
            poorest = INFINITY
            culprits = self.rules.last_culprit + 1 - self.rules.first_culprit
            for _ in range(VICTIM_DRAWS):
                stop = self.schedule.routes[self.rules.first_culprit + self.random.below(culprits)]
                other = stop // TEAM
                density = self.schedule.worth[other] / (self.tables.duration[other] + self.schedule.slew[stop] + 1)
                if other != task and not self.tables.locked[other] and density < poorest:
                    victim, poorest = other, density
            if victim < 0 or not self.eject(victim):
                return False
        return self.schedule.stop_of(task, agent) >= 0

    @cython.cfunc
    def eject(self, task: Int) -> Flag:
        """Remove its team, and the tasks that come after it, and list them in `ejected`."""
        if self.tables.locked[task]:
            return False
        if not self.is_listed[task]:
            self.ejected[self.ejections], self.is_listed[task] = task, True
            self.ejections += 1
        for stop in range(task * TEAM, task * TEAM + self.tables.needed[task]):
            if self.schedule.agent[stop] >= 0:
                self.schedule.put(stop, -1, 0, 0, 0.0)
        for index in range(self.tables.first_led[task], self.tables.first_led[task + 1]):
            follower = self.tables.follower[self.tables.led_rules[index]]
            if self.schedule.filled[follower]:
                self.eject(follower)
        return True

    @cython.cfunc
    def forget_ejected(self) -> None:
        for index in range(self.ejections):
            self.is_listed[self.ejected[index]] = False
        self.ejections = 0
