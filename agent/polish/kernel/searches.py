"""The two searches. Each runs in slices, and holds the best routes that it has seen in `best`."""

from collections.abc import Sequence

from covey.agent.polish.kernel import cython
from covey.protocol.plan import Plan, Problem, Visit

if not cython.compiled:
    from math import exp, log

    from covey.agent.polish.kernel.cython import INFINITY, Flag, Int, Ints, ints
    from covey.agent.polish.kernel.dice import Dice
    from covey.agent.polish.kernel.insertion import Inserter
    from covey.agent.polish.kernel.moves import Mover, Nearby
    from covey.agent.polish.kernel.rebuild import Rebuilder
    from covey.agent.polish.kernel.routes import Routes
    from covey.agent.polish.kernel.schedule import Schedule
    from covey.agent.polish.kernel.tables import Tables


@cython.cclass
class Search:
    """A search over the routes of `agents` and the tasks `keys`, which include all that those routes visit."""

    problem: object
    agents: object
    keys: object
    tables: Tables
    schedule: Schedule
    best: Routes
    finished: Flag

    def __init__(self, problem: Problem, plan: Plan, agents: Sequence[int], keys: Sequence[int]) -> None:
        self.problem, self.agents, self.keys = problem, agents, keys
        self.tables = Tables(problem, agents, keys)
        routes = Routes(self.tables)
        routes.read(problem, plan, agents, keys)
        self.schedule, self.best = Schedule(routes), Routes(self.tables)
        self.finished = not self.schedule.update(self.tables.stops) or not self.tables.tasks
        self.schedule.keep()
        self.best.copy_all(routes)

    @property
    def done(self) -> bool:
        return self.finished

    def advance(self, work: Int) -> int:
        """Search until about `work` is done or the search is over. Returns the work done."""
        begun = self.schedule.work
        while not self.finished and self.schedule.work - begun < work:
            self.schedule.work += 20
            self._move()
        return self.schedule.work - begun

    @cython.cfunc
    def _move(self) -> None:
        raise NotImplementedError

    def values(self) -> list[float]:
        return [self.best.value[number] for number in range(self.tables.agents)]

    def visits(self, number: int) -> tuple[Visit, ...]:
        return self.best.visits(number, self.problem, self.agents, self.keys)


@cython.final
@cython.cclass
class Sweep(Search):
    """Tries the first `count` tasks in turn, and keeps each insertion that gains more than `min_gain`."""

    inserter: Inserter
    count: Int
    turn: Int
    min_gain: float

    def __init__(
        self, problem: Problem, plan: Plan, agents: Sequence[int], keys: Sequence[int], count: int, min_gain: float
    ) -> None:
        Search.__init__(self, problem, plan, agents, keys)
        self.inserter, self.best = Inserter(self.schedule, Dice(0)), self.schedule.kept
        self.count, self.turn, self.min_gain = count, 0, min_gain
        self.finished = self.finished or not count

    @cython.cfunc
    def _move(self) -> None:
        # Estimates do not see what a delay does to mates. If the best team fails, one that delays nobody may do.
        if not self._try(self.turn, False):
            self._try(self.turn, True)
        self.turn += 1
        self.finished = self.turn >= self.count

    @cython.cfunc
    def _try(self, task: Int, gentle: Flag) -> Flag:
        """False if a team looked good and was not."""
        self.inserter.openings.gentle = gentle
        self.schedule.drop(task)
        found = self.schedule.update(8) and self.inserter.insert(task, self.tables.all_slots(task), 24, 0.0)
        if found and self.schedule.update(8) and self.schedule.gain() > self.min_gain:
            self.schedule.keep()
            return True
        self.schedule.undo()
        return not found


@cython.final
@cython.cclass
class Annealing(Search):
    """Simulated annealing that cools over `work`. `heat` is its first temperature, in visits of average worth."""

    dice: Dice
    nearby: Nearby
    mover: Mover
    rebuilder: Rebuilder
    work: float
    hottest: float
    cooling: float
    lead: float  # how far the routes are ahead of the best
    removals: Int
    stands_off: Flag
    has_moved: Flag

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        agents: Sequence[int],
        keys: Sequence[int],
        focus: int,
        work: int,
        heat: float,
        seed: int,
    ) -> None:
        Search.__init__(self, problem, plan, agents, keys)
        self.dice = Dice(seed)
        self.nearby = Nearby(self.schedule, focus, self.dice)
        self.finished = self.finished or not focus
        self.mover = Mover(self.schedule, self.nearby, self.dice)
        self.rebuilder = Rebuilder(self.schedule, self.nearby, self.dice)
        self.work, self.lead, self.has_moved = max(work, 1), 0.0, False
        self._scale(heat)

    def _scale(self, heat: float) -> None:
        tables, now = self.tables, self.schedule.now
        served, earned, distance, visits = 0, 0.0, 0.0, 0
        for agent in range(tables.agents):
            earned += now.value[agent] + now.spent[agent]
            distance += now.distance[agent]
            visits += now.size[agent]
        total = 0.0
        self.stands_off = False
        for task in range(tables.tasks):
            served += now.slots_filled(task) > 0
            total += tables.score[task]
            self.stands_off |= tables.radius[task] > 0 or tables.gamma[task] < INFINITY
        worth = earned / visits if earned > 0 else total / max(tables.tasks, 1)
        self.hottest, self.cooling = heat * worth, log(0.1)
        self.removals = max(3, min(int(25), int(0.8 * served), int(24 * served / max(visits, 1))))
        for agent in range(tables.agents):
            if tables.travel_cost[agent] == 0 and distance > 0:
                self.schedule.thrift[agent] = 0.2 * earned / distance

    @cython.cfunc
    def _move(self) -> None:
        progress = self.schedule.work / self.work
        temperature = self.hottest * exp(self.cooling * progress)
        self.finished = progress >= 1
        if progress > 0.6 and not self.has_moved:
            # It may never get back to the value it began with. Some group of its changes may still help.
            self.lead, self.has_moved = 1e300, True
        if self._change(temperature):
            gain = self.schedule.gain()
            if gain + self.schedule.saving() > temperature * log(self.dice.fraction()):
                self.schedule.keep()
                self.lead += gain
                if self.lead > 1e-9 * self.hottest:
                    self.best.copy_all(self.schedule.now)
                    self.lead, self.has_moved = 0.0, True
                return
        self.schedule.undo()

    @cython.cfunc
    def _change(self, temperature: float) -> Flag:
        task = self.dice.below(self.nearby.focus)
        if self.dice.fraction() < 0.15:
            return self.rebuilder.rebuild(task, self.removals, temperature)
        stop = self.nearby.any_stop(task)
        return stop >= 0 and self._small_move(stop) and self.schedule.update(2)

    @cython.cfunc
    def _small_move(self, stop: Int) -> Flag:
        if self.stands_off and self.dice.below(2):
            return self.mover.shift(stop)
        draw = self.dice.fraction() * (1 + 1 + 1 + 1)
        if draw < 1:
            return self.mover.follow(stop)
        if draw < 1 + 1:
            return self.mover.exchange(stop)
        if draw < 1 + 1 + 1:
            return self.mover.reverse(stop)
        return self.mover.cross(stop)
