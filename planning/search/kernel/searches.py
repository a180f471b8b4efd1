"""The two searches. Each runs in slices, and holds in `best` the routes that it would hand in."""

from collections.abc import Sequence

from covey.planning.plan import Plan, Problem, Visit
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp, log

    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.insertion import Inserter
    from covey.planning.search.kernel.moves import Mover
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.rebuild import Rebuilder
    from covey.planning.search.kernel.routes import Routes, clone, copy_routes
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.tables import Tables

SWEEP_LEADS = cython.declare(Int, 24)
SWEEP_PASSES = cython.declare(Int, 4)
REBUILD_CHANCE = cython.declare(cython.double, 0.15)  # rebuilds still take most of the time
DISTANCE_PRICE = cython.declare(cython.double, 0.2)  # the price of free travel, as a part of what a unit of it earns
COOLING = cython.declare(cython.double, 2.5)  # the temperature falls by e to this power
QUENCH_AT = cython.declare(cython.double, 0.93)
LET_GO_AT = cython.declare(cython.double, 0.6)


@cython.cclass
class Search:
    """A search over the routes of `agents`. `keys` has every task that they visit, and the `focus` to work on first."""

    problem: Problem
    agents: Sequence[int]
    keys: Sequence[int]
    focus: Int
    tables: Tables
    schedule: Schedule
    best: Routes
    finished: Flag

    def __init__(self, problem: Problem, plan: Plan, agents: Sequence[int], keys: Sequence[int], focus: int) -> None:
        self.problem, self.agents, self.keys, self.focus = problem, agents, keys, focus
        self.tables = Tables(problem, agents, keys)
        routes = Routes(self.tables)
        routes.read(problem, plan, agents, keys)
        self.schedule = Schedule(routes)
        self.finished = not self.schedule.update(self.tables.stops) or not focus
        self.schedule.keep()
        self.best = self.schedule.kept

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

    def visits(self, number: int) -> tuple[Visit, ...]:
        return self.best.visits(number, self.problem, self.agents, self.keys)


@cython.final
@cython.cclass
class Sweep(Search):
    """Gives each task in focus that lacks images its best team, if that gains more than `min_gain`. No chance in it."""

    inserter: Inserter
    min_gain: float
    turn: Int
    last_turn: Int

    def __init__(
        self, problem: Problem, plan: Plan, agents: Sequence[int], keys: Sequence[int], focus: int, min_gain: float
    ) -> None:
        Search.__init__(self, problem, plan, agents, keys, focus)
        self.inserter, self.min_gain = Inserter(self.schedule, RandomStream(0)), min_gain
        self.turn, self.last_turn = 0, focus
        # Only enough to choose the shortest among equal insertions.
        self.schedule.price_free_travel(1e-9 * self.tables.mean_score() / self.tables.extent())

    @cython.cfunc
    def _move(self) -> None:
        task = self.turn % self.focus
        # Estimates do not see what a delay does to mates. If the best team fails, one that delays nobody may do.
        if self.best.slots_filled(task) != self.tables.all_slots(task) and self._disappoints(task, False):
            self._disappoints(task, True)
        self.turn += 1
        self.finished = self.turn >= min(self.last_turn, SWEEP_PASSES * self.focus)

    @cython.cfunc
    def _disappoints(self, task: Int, gentle: Flag) -> Flag:
        """Try the task. True if a team looked good and was not."""
        self.inserter.openings.gentle = gentle
        self.schedule.drop(task)
        wanted = self.tables.all_slots(task)
        found: Flag = self.schedule.update(8) and self.inserter.insert(task, wanted, SWEEP_LEADS, 0.0)
        if found and self.schedule.update(8) and self.schedule.gain() > self.min_gain:
            self.schedule.keep()
            self.last_turn = self.turn + self.focus  # the new visits may make any other task pay
            return False
        self.schedule.undo()
        return found


@cython.final
@cython.cclass
class Annealing(Search):
    """Simulated annealing that cools over `work`. `heat` is its first temperature, in what a visit earns on average."""

    random: RandomStream
    nearby: Nearby
    mover: Mover
    rebuilder: Rebuilder
    work: float
    hottest: float
    lead: float  # how far the routes are ahead of `best`
    has_best: Flag  # `best` is no longer the start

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
        Search.__init__(self, problem, plan, agents, keys, focus)
        self.random = RandomStream(seed)
        self.nearby = Nearby(self.schedule, focus, self.random)
        self.mover = Mover(self.schedule, self.nearby, self.random)
        self.rebuilder = Rebuilder(self.schedule, self.nearby, self.random)
        self.work, self.lead, self.has_best = self.schedule.work + work, 0.0, False
        self.best = clone(self.schedule.now)
        self._take_scales(heat)

    @cython.cfunc
    def _take_scales(self, heat: float) -> None:
        """Scores and distances come in the user's units, so take their sizes from the plan."""
        now = self.schedule.now
        earned = distance = visits = 0.0
        for agent in range(self.tables.agents):
            earned += now.value[agent] + now.spent[agent]
            distance += now.distance[agent]
            visits += now.size[agent]
        if self.tables.waitless:  # with no windows or mates to keep in step, routes recover from more
            heat *= 2
        self.hottest = heat * (earned / visits if earned > 0 and visits > 0 else self.tables.mean_score())
        self.schedule.price_free_travel(DISTANCE_PRICE * earned / distance if distance > 0 else 0.0)

    @cython.cfunc
    def _move(self) -> None:
        progress = self.schedule.work / self.work
        self.finished = progress >= 1
        if progress > LET_GO_AT and not self.has_best:
            # It may never regain the value that it began with, and yet some group of its changes may help.
            self.lead = INFINITY
        if self._change():
            temperature = self.hottest * (exp(-COOLING * progress) if progress < QUENCH_AT else 0.001)
            gain, saving = self.schedule.gain(), self.schedule.saving()
            if gain + saving > temperature * log(self.random.fraction()):
                self._accept(gain + 1e-6 * saving)
                return
        self.schedule.undo()

    @cython.cfunc
    def _change(self) -> Flag:
        task = self.random.below(self.focus)
        if self.random.fraction() < REBUILD_CHANCE:
            return self.rebuilder.rebuild(task)
        stop = self.nearby.any_stop(task)
        return stop >= 0 and self.mover.move(stop) and self.schedule.update(2)

    @cython.cfunc
    def _accept(self, gain: float) -> None:
        self.schedule.keep()
        self.lead += gain
        if self.lead > 1e-10 * self.hottest:
            copy_routes(self.best, self.schedule.now)
            self.lead, self.has_best = 0.0, True
