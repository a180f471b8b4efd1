"""Which tasks lie close together."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.tables import Tables, length


@cython.final
@cython.cclass
class Nearby:
    """The nearest tasks in focus to each of them, itself included. A list is made when first asked for."""

    schedule: Schedule
    tables: Tables
    random: RandomStream
    focus: Int
    size: Int
    lists: Ints
    gaps: Floats

    def __init__(self, schedule: Schedule, focus: int, random: RandomStream) -> None:
        self.schedule, self.tables, self.focus, self.random = schedule, schedule.tables, focus, random
        self.size = min(focus, 40)
        self.lists, self.gaps = ints([-1]) * (self.size * focus), floats([0.0]) * self.size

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
        return self.task(centre, min(1 + self.random.below(1 + self.random.below(min(self.size, 20))), self.size - 1))

    @cython.cfunc
    def any_stop(self, task: Int) -> Int:
        """The stop of a random member of the task's team, or -1."""
        width = self.tables.width(task)
        slot = self.random.below(width)
        for _ in range(width):
            slot = slot + 1 if slot + 1 < width else 0
            if 0 <= self.schedule.now.owner[self.tables.first[task] + slot] < self.tables.agents:
                return self.tables.first[task] + slot
        return -1
