"""The large move: take out some tasks that lie together, and fill the gap again."""

from covey.agent.polish.kernel import cython

if not cython.compiled:
    from covey.agent.polish.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.agent.polish.kernel.dice import Dice
    from covey.agent.polish.kernel.insertion import Inserter
    from covey.agent.polish.kernel.moves import Nearby
    from covey.agent.polish.kernel.routes import Routes
    from covey.agent.polish.kernel.schedule import Schedule
    from covey.agent.polish.kernel.tables import Tables, length


@cython.final
@cython.cclass
class Rebuilder:
    schedule: Schedule
    tables: Tables
    now: Routes
    dice: Dice
    nearby: Nearby
    inserter: Inserter

    count: Int
    waiting: Ints  # the tasks to put in, in order
    priority: Floats
    listed: Ints  # by task

    def __init__(self, schedule: Schedule, nearby: Nearby, dice: Dice) -> None:
        self.schedule, self.tables, self.now, self.dice = schedule, schedule.tables, schedule.now, dice
        self.nearby, self.inserter = nearby, Inserter(schedule, dice)
        self.inserter.openings.blink = 0.01
        self.waiting, self.listed = ints([0]) * self.tables.tasks, ints([0]) * self.tables.tasks
        self.priority, self.count = floats([0.0]) * self.tables.tasks, 0

    @cython.cfunc
    def rebuild(self, seed: Int, most: Int, temperature: float) -> Flag:
        """False if that left the routes invalid."""
        for index in range(self.count):
            self.listed[self.waiting[index]] = False
        self.count = 0
        self._ruin(seed, 1 + self.dice.below(most))
        if not self.schedule.update(2):
            return False
        self._order(seed)
        bold: Flag = self.dice.fraction() < 0.1
        for index in range(self.count):
            task = self.waiting[index]
            if not self._put(task, self.tables.score[task] if bold and not index else 0.0):
                return False
        return True

    @cython.cfunc
    def _ruin(self, seed: Int, removals: Int) -> None:
        """Remove the served tasks nearest the seed, or stretches of route that begin there. List them with open ones."""
        stretch = 1 + self.dice.below(removals) if self.dice.fraction() < 0.6 else 1
        if self.dice.fraction() < 0:
            stretch = removals
        extras = 2 + 0.4 * removals
        for rank in range(self.nearby.size):
            task = self.nearby.task(seed, rank)
            if self.listed[task] or self.tables.pinned[task]:
                continue
            if not self.now.slots_filled(task):
                if extras > 0:
                    self._list(task)
                    extras -= 1
            elif removals > 0:
                removals -= self._remove_stretch(task, min(stretch, removals))
            elif extras <= 0:
                break
        far: Int = 0
        while far < 2:
            far += 1
            task = self.dice.below(self.nearby.focus)
            if not self.listed[task] and not self.now.slots_filled(task):
                self._list(task)

    @cython.cfunc
    def _remove_stretch(self, task: Int, most: Int) -> Int:
        stop = self.nearby.any_stop(task)
        forward = self.dice.below(2)
        removed: Int = 0
        if self.dice.fraction() < 0.6 and self.now.size[self.now.owner[stop]] <= most + 3:
            stop, forward, most = self.now.after[self.tables.origin[self.now.owner[stop]]], 1, most + 3
            task = self.tables.task[stop]
        while removed < most and task < self.tables.tasks and not self.tables.pinned[task]:
            stop = self.now.after[stop] if forward else self.now.before[stop]
            self.schedule.drop(task)
            self._list(task)
            removed += 1
            task = self.tables.task[stop]
        return removed

    @cython.cfunc
    @cython.inline
    def _list(self, task: Int) -> None:
        self.waiting[self.count], self.listed[task] = task, True
        self.count += 1

    @cython.cfunc
    def _order(self, seed: Int) -> None:
        """Sort the waiting tasks by one of several rules."""
        rule = self.dice.fraction()
        for index in range(self.count):
            task, priority = self.waiting[index], self.dice.fraction()
            if rule < 0.7:
                priority = self.tables.score[task] * (1 + 0.8 * priority)
            elif rule < 0.7 + 0.15:
                priority = -length(self.tables.x[task] - self.tables.x[seed], self.tables.y[task] - self.tables.y[seed])
            place = index
            while place > 0 and self.priority[place - 1] < priority:
                self.waiting[place], self.priority[place] = self.waiting[place - 1], self.priority[place - 1]
                place -= 1
            self.waiting[place], self.priority[place] = task, priority
        self.schedule.work += 20 * self.count

    @cython.cfunc
    def _put(self, task: Int, allowance: float) -> Flag:
        wanted = self.tables.all_slots(task)
        if wanted > 1 and self.dice.fraction() < 0.01:
            wanted = 1 + self.dice.below(wanted)
        leads: Int = 1
        while leads < 3:
            leads += 1
        if not self.inserter.insert(task, wanted, leads, allowance) or self.schedule.update(2):
            return True
        self.schedule.drop(task)
        return self.schedule.update(2)
