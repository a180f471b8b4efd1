"""The large move: take out some tasks that lie together, and fill the gap again."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.insertion import Inserter
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.routes import Routes
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.tables import Tables, length

MOST_VISITS = cython.declare(Int, 24)  # that one move removes
LEADS = cython.declare(Int, 3)
BLINK_CHANCE = cython.declare(cython.double, 0.01)
STRETCH_CHANCE = cython.declare(cython.double, 0.6)  # of following routes from the nearest tasks
WHOLE_ROUTE_CHANCE = cython.declare(
    cython.double, 0.6
)  # of emptying a short route, so that its agent can join another team
BOLD_CHANCE = cython.declare(
    cython.double, 0.1
)  # of taking the first task at a loss: a far cluster pays only as a whole
ODD_TEAM_CHANCE = cython.declare(cython.double, 0.01)  # of one image for each member, and of leaving sensors out


@cython.final
@cython.cclass
class Rebuilder:
    schedule: Schedule
    tables: Tables
    now: Routes
    random: RandomStream
    nearby: Nearby
    inserter: Inserter
    most_removals: Int

    count: Int
    waiting: Ints  # the tasks to put in, in order
    priority: Floats
    listed: Ints  # by task

    def __init__(self, schedule: Schedule, nearby: Nearby, random: RandomStream) -> None:
        self.schedule, self.tables, self.now, self.random = schedule, schedule.tables, schedule.now, random
        self.nearby, self.inserter = nearby, Inserter(schedule, random)
        self.inserter.openings.blink = BLINK_CHANCE
        self.waiting, self.listed = ints([0]) * self.tables.tasks, ints([0]) * self.tables.tasks
        self.priority, self.count = floats([0.0]) * self.tables.tasks, 0
        served = sum([self.now.slots_filled(task) > 0 for task in range(self.tables.tasks)])
        visits = sum([self.now.size[agent] for agent in range(self.tables.agents)])
        self.most_removals = max(3, min(served * 4 // 5, MOST_VISITS * served // max(visits, 1)))

    @cython.cfunc
    def rebuild(self, centre: Int) -> Flag:
        """False if that left the routes invalid."""
        for index in range(self.count):
            self.listed[self.waiting[index]] = False
        self.count = 0
        self._ruin(centre, 1 + self.random.below(self.most_removals))
        if not self.schedule.update(2):
            return False
        for _ in range(2):  # what is saved here may be better spent far away
            task = self.random.below(self.nearby.focus)
            if not self.listed[task] and not self.now.slots_filled(task):
                self._list(task)
        self._order(centre)
        allowance = 0.0
        if self.count and self.random.fraction() < BOLD_CHANCE:
            allowance = self.tables.score[self.waiting[0]] * (1 + self.random.below(1 + self.random.below(self.count)))
        for index in range(self.count):  # noqa: SIM110 (a generator would run at the speed of Python)
            if not self._put(self.waiting[index], 0.0 if index else allowance):
                return False
        return True

    @cython.cfunc
    def _ruin(self, centre: Int, removals: Int) -> None:
        """Remove the served tasks nearest the centre, and list them with the nearest open ones."""
        stretch = 1 + self.random.below(removals) if self.random.fraction() < STRETCH_CHANCE else 1
        extras = 3 + removals * 2 // 5
        for rank in range(self.nearby.size):
            task = self.nearby.task(centre, rank)
            if self.listed[task] or self.tables.pinned[task]:
                continue
            if not self.now.slots_filled(task):
                if extras > 0:
                    self._list(task)
                    extras -= 1
            elif removals > 0:
                removals -= self._remove_stretch(self.nearby.any_stop(task), min(stretch, removals))
            elif extras <= 0:
                break

    @cython.cfunc
    def _remove_stretch(self, stop: Int, most: Int) -> Int:
        """Remove tasks along a route from this stop, or the whole route if that is not much more. Returns how many."""
        agent, forward = self.now.owner[stop], self.random.below(2)
        if self.now.size[agent] <= most + 3 and self.random.fraction() < WHOLE_ROUTE_CHANCE:
            stop, forward, most = self.now.after[self.tables.origin[agent]], 1, self.now.size[agent]
        for removed in range(most):
            task = self.tables.task[stop]
            if task >= self.tables.tasks or self.tables.pinned[task]:
                return removed
            stop = self.now.after[stop] if forward else self.now.before[stop]
            self.schedule.drop(task)
            self._list(task)
        return most

    @cython.cfunc
    @cython.inline
    def _list(self, task: Int) -> None:
        self.waiting[self.count], self.listed[task] = task, True
        self.count += 1

    @cython.cfunc
    def _order(self, centre: Int) -> None:
        """Sort the waiting tasks: mostly by blurred score, else by nearness to the centre, or at random."""
        tables, rule = self.tables, self.random.fraction()
        for index in range(self.count):
            task, priority = self.waiting[index], self.random.fraction()
            if rule < 0.7:
                priority = tables.score[task] * (1 + 0.8 * priority)
            elif rule < 0.85:
                priority = -length(tables.x[task] - tables.x[centre], tables.y[task] - tables.y[centre])
            place = index
            while place > 0 and self.priority[place - 1] < priority:
                self.waiting[place], self.priority[place] = self.waiting[place - 1], self.priority[place - 1]
                place -= 1
            self.waiting[place], self.priority[place] = task, priority
        self.schedule.work += 20 * self.count

    @cython.cfunc
    def _put(self, task: Int, allowance: float) -> Flag:
        wanted = self.tables.all_slots(task)
        if wanted > 1:
            self.inserter.one_each = self.random.fraction() < ODD_TEAM_CHANCE
            if self.random.fraction() < ODD_TEAM_CHANCE:
                wanted = 1 + self.random.below(wanted)
        if not self.inserter.insert(task, wanted, LEADS, allowance) or self.schedule.update(2):
            return True
        self.schedule.drop(task)
        return self.schedule.update(2)
