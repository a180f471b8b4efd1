"""Which jobs lie close together."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import Job, Stop
    from covey.planning.search.kernel.ways import length

NEIGHBOURS = cython.declare(Int, 40)


@cython.final
@cython.cclass
class Nearby:
    """The nearest jobs to each, itself first, of those that one agent could serve as well. Listed on first use.

    Jobs are sorted along the longer side of the area, so that a scan outward from one of them can stop early.
    """

    instance: Instance
    jobs: list[Job]
    along: Floats
    across: Floats
    kits: Ints

    # The nearest found so far.
    count: Int
    ranks: Ints
    gaps: Floats

    def __init__(self, instance: Instance) -> None:
        self.instance, self.ranks, self.gaps = instance, ints([0]) * NEIGHBOURS, floats([0.0]) * NEIGHBOURS
        xs, ys = [job.x for job in instance.jobs], [job.y for job in instance.jobs]
        if xs and max(xs) - min(xs) < max(ys) - min(ys):
            xs, ys = ys, xs
        order = sorted(range(len(xs)), key=xs.__getitem__)
        self.jobs = [instance.jobs[index] for index in order]
        self.along, self.across = floats([xs[index] for index in order]), floats([ys[index] for index in order])
        self.kits = ints([job.kind.kits for job in self.jobs])
        for rank in range(len(order)):
            job = self.jobs[rank]
            job.rank = rank

    @cython.cfunc
    @cython.inline
    def of(self, job: Job) -> list[Job]:
        if not job.near_known:
            self._find(job)
        return job.near

    @cython.cfunc
    @cython.inline
    def stops_near(self, job: Job) -> list[Stop]:
        if not job.near_known:
            self._find(job)
        return job.near_stops

    @cython.cfunc
    def _find(self, job: Job) -> None:
        self.count, self.ranks[0], self.gaps[0] = 1, job.rank, -INFINITY
        left = right = job.rank
        while left >= 0 or right < len(self.jobs):
            left = left - 1 if left > 0 and self._try(job, left - 1) else -1
            right = right + 1 if right + 1 < len(self.jobs) and self._try(job, right + 1) else len(self.jobs)
            self.instance.work += 6
        job.near, job.near_known = [self.jobs[self.ranks[index]] for index in range(self.count)], True
        job.near_stops = [stop for other in job.near[1:] for stop in other.stops]
        self.instance.work += 40 * self.count

    @cython.cfunc
    @cython.inline
    def _try(self, job: Job, rank: Int) -> Flag:
        """False if nothing farther along can be among the nearest."""
        farthest = self.gaps[NEIGHBOURS - 1] if self.count == NEIGHBOURS else INFINITY
        if self.instance.ways.geometric:
            ahead = abs(self.along[rank] - self.along[job.rank])
            if ahead >= farthest:
                return False
            gap = length(ahead, self.across[rank] - self.across[job.rank])
        else:
            gap = min(
                self.instance.ways.between(job, self.jobs[rank]), self.instance.ways.between(self.jobs[rank], job)
            )
        if gap < farthest and self.kits[rank] & job.kind.kits:
            self.count = min(self.count + 1, NEIGHBOURS)
            index = self.count - 1
            while self.gaps[index - 1] > gap:
                self.gaps[index], self.ranks[index] = self.gaps[index - 1], self.ranks[index - 1]
                index -= 1
            self.gaps[index], self.ranks[index] = gap, rank
            self.instance.work += 20
        return True
