"""The greedy search, which makes the first plan: each job that lacks images gets its best team in the whole fleet."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import Job
    from covey.planning.search.kernel.placement import Placer
    from covey.planning.search.kernel.schedule import Schedule

SWEEP_LEADS = cython.declare(Int, 24)
SWEEP_PASSES = cython.declare(Int, 4)


@cython.final
@cython.cclass
class Sweep:
    """One pass is always made. Further passes, and trials of clusters, go on only until `spare_work` is done."""

    instance: Instance
    schedule: Schedule
    placer: Placer
    jobs: list[Job]
    least_gain: float
    spare_work: Int
    stop_at: Int
    turn: Int
    last_turn: Int
    seeds: list[Job]  # of clusters still to try
    tried: set[Job]

    def __init__(self, placer: Placer, least_gain: float, spare_work: Int) -> None:
        self.instance, self.schedule, self.placer = placer.instance, placer.schedule, placer
        self.least_gain, self.spare_work, self.stop_at = least_gain, spare_work, 0
        self.jobs = self._unfinished()
        self.turn, self.last_turn, self.seeds, self.tried = 0, len(self.jobs), self.jobs[::-1], set()
        placer.inserter.leads, placer.inserter.one_each = SWEEP_LEADS, False
        placer.inserter.attempts = 3 if self.instance.has_traps else 1
        placer.openings.blink, placer.openings.thorough = 0.0, True
        self._set_prices()

    @cython.cfunc
    def _unfinished(self) -> list[Job]:
        """The open ones first, by score. Equal scores come in random order, so that a route's outline forms early."""
        jobs: list[Job] = []
        keys = []
        for job in self.instance.jobs:
            if not job.pinned and not job.is_complete():
                keys.append((job.slots_filled() > 0, -job.score, self.placer.openings.random.fraction(), len(jobs)))
                jobs.append(job)
        self.instance.work += 10 * len(self.instance.jobs) + 500 * len(jobs)
        return [jobs[key[3]] for key in sorted(keys)]

    @cython.cfunc
    def _set_prices(self) -> None:
        """Only enough to choose among insertions of equal value."""
        first_free = first_open = INFINITY
        for tour in self.instance.tours:
            self.placer.openings.activate(tour)
            first_free = min(first_free, tour.origin.opens)
        span = self.instance.extent / self.instance.speed
        for job in self.instance.jobs:
            first_open, span = min(first_open, job.opens), max(span, job.duration)
        price = 1e-9 * self.instance.mean_score / span
        self.placer.openings.prices.set(price / self.instance.speed, price / span, max(first_free, first_open))

    @cython.cfunc
    def move(self) -> Flag:
        """False when it is over."""
        if self.turn < len(self.jobs):
            self._try_job()
            self.stop_at = self.instance.work + self.spare_work
            return True
        if self.turn < min(self.last_turn, SWEEP_PASSES * len(self.jobs)):
            self._try_job()
        elif self.seeds:
            self._try_cluster(self.seeds.pop())
        else:
            return False
        return self.instance.work < self.stop_at

    @cython.cfunc
    def _try_job(self) -> None:
        job = self.jobs[self.turn % len(self.jobs)]
        self.turn += 1
        # Estimates do not see what a delay does to mates. If the best team fails, one that delays nobody may do.
        if not job.is_complete() and self._disappoints(job, False):
            self._disappoints(job, True)

    @cython.cfunc
    def _disappoints(self, job: Job, gentle: Flag) -> Flag:
        """Try the job. True if a team looked good and was not."""
        self.placer.openings.gentle, self.placer.inserter.misjudged = gentle, False
        self.placer.clear()
        self.schedule.drop(job)
        self.placer.remove_rival(job)
        found: Flag = self.schedule.update() and self.placer.put(job, job.kind.all_slots, 0.0)
        if self._keep_if_better(found):
            self.last_turn = self.turn + len(self.jobs) - 1  # the new visits may make any other job pay
            return False
        return found or self.placer.inserter.misjudged

    @cython.cfunc
    def _try_cluster(self, seed: Job) -> None:
        if seed in self.tried or seed.slots_filled():
            return
        self.placer.openings.gentle = False
        self.placer.clear()
        self._keep_if_better(self.placer.put_cluster(seed, len(self.instance.jobs)))
        if self.placer.count > 20:  # another seed would only find the same again
            self.tried.update(self.placer.waiting[: self.placer.count])

    @cython.cfunc
    def _keep_if_better(self, is_valid: Flag) -> Flag:
        if not is_valid or self.schedule.gain() <= self.least_gain:
            self.schedule.undo()
            return False
        self.schedule.keep()
        self.schedule.journal.save()
        return True
