"""One search over a whole problem, as the rest of covey sees it. It runs in slices, and reads no clock."""

from collections.abc import Iterator, Mapping

from covey.planning.links import firsts_first
from covey.planning.plan import Plan, Problem, Team, Visit
from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.annealing import Annealing
    from covey.planning.search.kernel.cython import Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.openings import Openings
    from covey.planning.search.kernel.placement import Placer
    from covey.planning.search.kernel.prices import Prices
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.sweep import Sweep
    from covey.planning.search.kernel.transcription import best_visits, read_plan
    from covey.planning.search.kernel.ways import WAY_WORK

JOB_WORK = cython.declare(Int, 2_000)  # to set one up


@cython.final
@cython.cclass
class Search:
    """Go through `set_up`. If it is then `ready`, begin a sweep or an annealing, `advance` until `done`, and so on."""

    instance: Instance
    schedule: Schedule
    placer: Placer
    sweep: Sweep
    annealing: Annealing
    is_ready: Flag
    is_sweeping: Flag
    is_done: Flag
    first_value: float

    def __init__(self, problem: Problem, teams: Mapping[int, Team]) -> None:
        """`teams` are those of the plan to begin with. The problem must have a member."""
        self.instance, self.is_ready, self.is_done = Instance(problem, teams), False, True

    def set_up(self, plan: Plan, seed: int) -> Iterator[int]:
        """Yields the work done, in small parts."""
        problem = self.instance.problem
        for key in firsts_first(problem.tasks, problem.links.firsts):
            self.instance.add_job(key, problem.tasks[key])
            yield JOB_WORK if self.instance.ways.straight else WAY_WORK
        self.instance.close()
        self.schedule = Schedule(self.instance)
        if not self.instance.jobs or not read_plan(self.schedule, plan):
            return
        yield from self.instance.ways.tabulate()
        if not self.schedule.update():
            return
        self.schedule.keep()
        self.schedule.journal.save()
        yield self.instance.work + JOB_WORK * len(self.instance.teams) // 3
        self.placer = Placer(Openings(self.schedule, Nearby(self.instance), Prices(self.instance), RandomStream(seed)))
        self.annealing = Annealing(self.placer, 1e-9 * self.instance.mean_score)
        self.is_ready, self.first_value = True, self._value()

    @property
    def ready(self) -> bool:
        return self.is_ready

    @property
    def done(self) -> bool:
        return self.is_done

    @property
    def version(self) -> int:
        """It rises whenever the best routes change."""
        return self.schedule.journal.saves if self.is_ready else 0

    @property
    def gain(self) -> float:
        """What the best routes have gained since the set-up."""
        return self._value() - self.first_value if self.is_ready else 0.0

    @property
    def keys(self) -> list[int]:
        """The tasks that it works on."""
        return list(self.instance.by_key)

    @property
    def visit_count(self) -> int:
        return sum([tour.best.size for tour in self.instance.tours])

    @cython.cfunc
    def _value(self) -> float:
        value = 0.0
        for tour in self.instance.tours:
            value += tour.best.earned - tour.best.charges - tour.travel_cost * tour.best.distance
        return value

    def begin_sweep(self, spare_work: int) -> None:
        self.sweep = Sweep(self.placer, self.annealing.least_gain, spare_work)
        self.is_sweeping, self.is_done = True, False

    def begin_annealing(self, centre: int, size: int, work: float, heat: float, for_ties: bool = False) -> None:
        """On `size` tasks round the task `centre`. With `for_ties` it is too cool to give up any value."""
        self.annealing.begin(self.instance.by_key[centre], size, work, heat, for_ties)
        self.is_sweeping = self.is_done = False

    def advance(self, work: Int) -> int:
        """Search until about `work` is done, or the sweep or annealing is over. Returns the work done."""
        begun = self.instance.work
        while not self.is_done and self.instance.work - begun < work:
            self.instance.work += 50 + self.instance.ways.work
            self.instance.ways.work = 0
            self.is_done = not (self.sweep.move() if self.is_sweeping else self.annealing.move())
        return self.instance.work - begun

    def routes(self) -> dict[int, tuple[Visit, ...]]:
        """The best so far."""
        return {tour.agent: best_visits(self.instance, tour) for tour in self.instance.tours}
