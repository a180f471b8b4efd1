"""The small moves: one blind change to the routes, which the schedule then judges."""

from covey.agent.polish.kernel import cython

if not cython.compiled:
    from covey.agent.polish.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.agent.polish.kernel.dice import Dice
    from covey.agent.polish.kernel.routes import Routes
    from covey.agent.polish.kernel.schedule import Schedule
    from covey.agent.polish.kernel.tables import Tables, length


@cython.final
@cython.cclass
class Nearby:
    """Each task's nearest tasks, itself included. A list is made when it is first asked for."""

    schedule: Schedule
    tables: Tables
    dice: Dice
    focus: Int
    size: Int
    lists: Ints
    gaps: Floats

    def __init__(self, schedule: Schedule, focus: int, dice: Dice) -> None:
        self.schedule, self.tables, self.focus, self.dice = schedule, schedule.tables, focus, dice
        self.size = min(focus, 40)
        self.lists, self.gaps = ints([-1]) * (self.size * self.tables.tasks), floats([0.0]) * self.size

    @cython.cfunc
    @cython.inline
    def task(self, centre: Int, rank: Int) -> Int:
        if self.lists[centre * self.size] < 0:
            self._sort(centre)
        return self.lists[centre * self.size + rank]

    @cython.cfunc
    def _sort(self, centre: Int) -> None:
        row = centre * self.size
        for task in range(self.focus):
            gap = length(self.tables.x[task] - self.tables.x[centre], self.tables.y[task] - self.tables.y[centre])
            rank = min(task, self.size)
            while rank > 0 and self.gaps[rank - 1] > gap:
                if rank < self.size:
                    self.gaps[rank], self.lists[row + rank] = self.gaps[rank - 1], self.lists[row + rank - 1]
                rank -= 1
            if rank < self.size:
                self.gaps[rank], self.lists[row + rank] = gap, task
        self.schedule.work += 3 * self.focus + self.size * self.size

    @cython.cfunc
    def any_task(self, centre: Int) -> Int:
        """A random task, most often a close one."""
        return self.task(centre, min(1 + self.dice.below(1 + self.dice.below(min(self.size, 20))), self.size - 1))

    @cython.cfunc
    def any_stop(self, task: Int) -> Int:
        """The stop of a random member of the task's team, or -1."""
        width = self.tables.width(task)
        slot = self.dice.below(width)
        for _ in range(width):
            slot = slot + 1 if slot + 1 < width else 0
            if 0 <= self.schedule.now.owner[self.tables.first[task] + slot] < self.tables.agents:
                return self.tables.first[task] + slot
        return -1


@cython.final
@cython.cclass
class Mover:
    """Each move returns False if it does not apply, and may then leave edits to undo."""

    schedule: Schedule
    tables: Tables
    now: Routes
    dice: Dice
    nearby: Nearby
    behind: Ints  # the places of two teams, four each

    def __init__(self, schedule: Schedule, nearby: Nearby, dice: Dice) -> None:
        self.schedule, self.tables, self.now, self.dice = schedule, schedule.tables, schedule.now, dice
        self.nearby, self.behind = nearby, ints([0]) * 8

    @cython.cfunc
    def follow(self, stop: Int) -> Flag:
        """Give a nearby task to this stop's team, just before or after the stop."""
        task = self.tables.task[stop]
        other = self.nearby.any_task(task)
        if other == task or self.tables.pinned[other]:
            return False
        self.schedule.drop(other)
        return self._seat(other, 0, self._note_places(task, 0, self.dice.below(2)))

    @cython.cfunc
    def exchange(self, stop: Int) -> Flag:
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
    def reverse(self, stop: Int) -> Flag:
        """Go from this stop straight to a nearby task: everybody who visits both turns the stretch between round."""
        task = self.tables.task[stop]
        other = self.nearby.any_task(task)
        if other == task or self.now.stop_of(other, self.now.owner[stop]) < 0:
            return False
        shift = self.dice.below(3)
        for one in range(self.tables.first[task], self.tables.first[task + 1]):
            agent = self.now.owner[one]
            if 0 <= agent < self.tables.agents and self.now.stop_of(other, agent) >= 0:
                first, last = one, self.now.stop_of(other, agent)
                if self.now.start[first] > self.now.start[last]:
                    first, last = last, first
                if self.now.start[first] == self.now.start[last]:
                    return False
                self._turn(
                    self.now.after[first] if shift == 1 else first, self.now.before[last] if shift == 2 else last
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
    def cross(self, stop: Int) -> Flag:
        """Swap the rest of this route, or a stretch of it, with what another agent does at that time."""
        agent, rival = self.now.owner[stop], self._rival(stop)
        if rival < 0:
            return False
        since, until = self.now.start[stop], INFINITY
        if self.dice.fraction() < 0.3:
            until = since
        elif self.dice.fraction() < 0.3:
            stop, since = self.now.after[self.tables.origin[agent]], -INFINITY
        theirs = self.tables.origin[rival]
        while self.now.after[theirs] != self.tables.finish[rival] and self.now.start[self.now.after[theirs]] < since:
            theirs = self.now.after[theirs]
        if self.dice.fraction() < 0.3 and theirs != self.tables.origin[rival]:
            theirs = self.now.before[theirs]
        return self._trade(self.now.before[stop], theirs, until)

    @cython.cfunc
    def _rival(self, stop: Int) -> Int:
        """Another agent that has the sensors for this stop, or -1."""
        task = self.tables.task[stop]
        for _ in range(6):
            agent = self.dice.below(self.tables.agents)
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
    def shift(self, stop: Int) -> Flag:
        """Take this stop's image from somewhere else."""
        task = self.tables.task[stop]
        reach, gamma = self.tables.radius[task], self.tables.gamma[task]
        if gamma < INFINITY:
            offset = length(self.now.x[stop] - self.tables.x[task], self.now.y[stop] - self.tables.y[task])
            step = self.dice.fraction() * self.dice.fraction() * (offset + self.now.leg[stop] + reach)
            reach = offset + step * (2 * self.dice.fraction() - 1)
        elif reach == 0:
            return False
        self.schedule.stand(stop, reach, 2 * self.dice.fraction() - 1)
        self.schedule.reshape(self.now.owner[stop])
        return True
