"""The small moves: one blind change to the routes, which the schedule then judges."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, Ints, ints
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.routes import Routes
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.tables import Tables, length


@cython.final
@cython.cclass
class Mover:
    """Each move returns False if it does not apply, and may then leave edits to undo."""

    schedule: Schedule
    tables: Tables
    now: Routes
    random: RandomStream
    nearby: Nearby
    behind: Ints  # the places of two teams, four each

    def __init__(self, schedule: Schedule, nearby: Nearby, random: RandomStream) -> None:
        self.schedule, self.tables, self.now, self.random = schedule, schedule.tables, schedule.now, random
        self.nearby, self.behind = nearby, ints([0]) * 8

    @cython.cfunc
    def move(self, stop: Int) -> Flag:
        """Make a random move at a stop whose task is in focus."""
        task = self.tables.task[stop]
        may_stand_off: Flag = self.tables.radius[task] > 0 or self.tables.gamma[task] < INFINITY
        if may_stand_off and not self.tables.pinned[task] and self.random.below(3):
            return self._shift(stop)
        kind = self.random.below(4)
        if kind == 0:
            return self._follow(stop)
        if kind == 1:
            return self._exchange(stop)
        return self._reverse(stop) if kind == 2 else self._cross(stop)

    @cython.cfunc
    def _follow(self, stop: Int) -> Flag:
        """Give a nearby task to this stop's team, just before or after the stop."""
        task = self.tables.task[stop]
        other = self.nearby.any_task(task)
        if other == task or self.tables.pinned[other]:
            return False
        self.schedule.drop(other)
        return self._seat(other, 0, self._note_places(task, 0, self.random.below(2) == 1))

    @cython.cfunc
    def _exchange(self, stop: Int) -> Flag:
        """This stop's task and a nearby one take each other's teams and places. The other may have none."""
        task = self.tables.task[stop]
        other = self.nearby.any_task(task)
        if other == task or self.tables.pinned[task] or self.tables.pinned[other]:
            return False
        mine, theirs = self._note_places(task, 0, False), self._note_places(other, 4, False)
        for index in range(4 + theirs):
            if (index < mine or index >= 4) and self.tables.task[self.behind[index]] in (task, other):
                return False
        self.schedule.drop(task)
        self.schedule.drop(other)
        return self._seat(other, 0, mine) and (not theirs or self._seat(task, 4, theirs))

    @cython.cfunc
    def _note_places(self, task: Int, offset: Int, after: Flag) -> Int:
        count: Int = 0
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if 0 <= self.now.owner[stop] < self.tables.agents:
                self.behind[offset + count] = stop if after else self.now.before[stop]
                count += 1
        return count

    @cython.cfunc
    def _seat(self, task: Int, offset: Int, count: Int) -> Flag:
        missing = self.tables.all_slots(task)
        for index in range(offset, offset + count):
            part = self.tables.part_for(task, self.now.owner[self.behind[index]], missing)
            if part:
                self.schedule.add(task, part, self.behind[index])
                missing &= ~part
        return missing != self.tables.all_slots(task) and not self.schedule.has_spare(task)

    @cython.cfunc
    def _reverse(self, stop: Int) -> Flag:
        """Go from this stop straight to a nearby task: everybody who visits both turns the stretch between round."""
        task = self.tables.task[stop]
        other = self.nearby.any_task(task)
        if other == task or self.now.stop_of(other, self.now.owner[stop]) < 0:
            return False
        spared = self.random.below(3)  # neither end, the first or the last stays in place
        for one in range(self.tables.first[task], self.tables.first[task + 1]):
            agent = self.now.owner[one]
            if 0 <= agent < self.tables.agents and self.now.stop_of(other, agent) >= 0:
                first, last = one, self.now.stop_of(other, agent)
                if self.now.start[first] > self.now.start[last]:
                    first, last = last, first
                if self.now.start[first] == self.now.start[last]:
                    return False
                self._turn(
                    self.now.after[first] if spared == 1 else first, self.now.before[last] if spared == 2 else last
                )
        return True

    @cython.cfunc
    def _turn(self, first: Int, last: Int) -> None:
        while first != last:
            following = self.now.after[first]
            self.schedule.unlink(first)
            self.schedule.link(first, last)
            first = following

    @cython.cfunc
    def _cross(self, stop: Int) -> Flag:
        """Swap this stop, the whole route or the rest of it with what another agent does at that time."""
        agent, rival = self.now.owner[stop], self._rival(stop)
        if rival < 0:
            return False
        since, until = self.now.start[stop], INFINITY
        if self.random.fraction() < 0.3:
            until = since
        elif self.random.fraction() < 0.3:
            stop, since = self.now.after[self.tables.origin[agent]], -INFINITY
        theirs = self.tables.origin[rival]
        while self.now.after[theirs] != self.tables.finish[rival] and self.now.start[self.now.after[theirs]] < since:
            theirs = self.now.after[theirs]
        if self.random.fraction() < 0.3 and theirs != self.tables.origin[rival]:  # the times need not match exactly
            theirs = self.now.before[theirs]
        return self._trade(self.now.before[stop], theirs, until)

    @cython.cfunc
    def _rival(self, stop: Int) -> Int:
        """Another agent that has the sensors for this stop, or -1."""
        task = self.tables.task[stop]
        for _ in range(6):
            agent = self.random.below(self.tables.agents)
            if agent != self.now.owner[stop] and not self.now.part[stop] & ~self.tables.slots_for(task, agent):
                return agent
        return -1

    @cython.cfunc
    def _trade(self, mine: Int, theirs: Int, until: float) -> Flag:
        """Swap the stops behind `mine` and `theirs` that start no later than `until`."""
        given, taken = self._count_until(mine, until), self._count_until(theirs, until)
        for _ in range(given):
            stop = self.now.after[mine]
            if not self._hand_over(stop, theirs):
                return False
            theirs = stop
        for _ in range(taken):
            stop = self.now.after[theirs]
            if not self._hand_over(stop, mine):
                return False
            mine = stop
        return True

    @cython.cfunc
    def _count_until(self, behind: Int, until: float) -> Int:
        count: Int = 0
        stop, finish = self.now.after[behind], self.tables.finish[self.now.owner[behind]]
        while stop != finish and self.now.start[stop] <= until:
            count += 1
            stop = self.now.after[stop]
        return count

    @cython.cfunc
    def _hand_over(self, stop: Int, behind: Int) -> Flag:
        task, agent = self.tables.task[stop], self.now.owner[behind]
        self.schedule.work += 12
        if self.tables.pinned[task] or self.now.part[stop] & ~self.tables.slots_for(task, agent):
            return False
        if self.now.stop_of(task, agent) >= 0:
            return False
        self.schedule.unlink(stop)
        self.schedule.link(stop, behind)
        self.schedule.reshape_team(task)
        return not self.schedule.has_spare(task)

    @cython.cfunc
    def _shift(self, stop: Int) -> Flag:
        """Take this stop's image from somewhere else."""
        task = self.tables.task[stop]
        reach, gamma = self.tables.radius[task], self.tables.gamma[task]
        if gamma < INFINITY:
            offset = length(self.now.x[stop] - self.tables.x[task], self.now.y[stop] - self.tables.y[task])
            step = self.random.fraction() * self.random.fraction() * (offset + self.now.leg[stop] + reach)
            reach = offset + step * (2 * self.random.fraction() - 1)
        self.now.stand(stop, reach, 2 * self.random.fraction() - 1)
        self.schedule.reshape(self.now.owner[stop])
        return True
