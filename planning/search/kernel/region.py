"""The part of a problem that one annealing works on."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.nodes import FINISH, VISIT, Job, Lag, Stop
    from covey.planning.search.kernel.openings import Openings
    from covey.planning.search.kernel.random_stream import RandomStream

SMALL_FLEET = cython.declare(Int, 12)  # all of its agents take part in every region
WHOLE_ROUTE = cython.declare(Int, 10)  # visits
EXTRA_TOURS = cython.declare(Int, 6)


@cython.final
@cython.cclass
class Region:
    """The jobs round a centre. Its active tours are those that serve them, and a few more that pass close by."""

    instance: Instance
    nearby: Nearby
    openings: Openings
    random: RandomStream
    number: Int
    jobs: list[Job]

    def __init__(self, openings: Openings) -> None:
        self.instance, self.nearby, self.openings = openings.instance, openings.nearby, openings
        self.random, self.number, self.jobs = openings.random, 0, []

    @cython.cfunc
    def choose(self, centre: Job, size: Int) -> None:
        self.number += 1
        self.jobs = []
        self._add(centre)
        index: Int = 0
        while len(self.jobs) < min(size, len(self.instance.jobs)):
            if index == len(self.jobs):  # that was a whole cluster
                self._add(self.instance.jobs[self.random.below(len(self.instance.jobs))])
            else:
                self._add_neighbours(self.jobs[index], size)
                index += 1
        self._activate_tours()

    @cython.cfunc
    @cython.inline
    def _add(self, job: Job) -> None:
        if job.region != self.number:
            job.region = self.number
            self.jobs.append(job)
        self.instance.work += 5

    @cython.cfunc
    def _add_neighbours(self, job: Job, size: Int) -> None:
        for other in self.nearby.of(job):
            if len(self.jobs) < size:
                self._add(other)
                self._add_route(self.any_stop(other))
        lags: list[Lag] = job.firsts + job.followers
        for lag in lags:
            if len(self.jobs) < size:
                self._add(lag.first)
                self._add(lag.follower)

    @cython.cfunc
    def _add_route(self, stop: Stop) -> None:
        """A short route changes best as a whole."""
        if stop.routed and stop.tour.size <= WHOLE_ROUTE:
            stop = stop.tour.origin.after
            while stop.kind != FINISH:
                if stop.kind == VISIT:
                    self._add(stop.job)
                stop = stop.after

    @cython.cfunc
    def _activate_tours(self) -> None:
        self.openings.deactivate_all()
        for job in self.jobs:
            for stop in job.stops:
                if stop.routed:
                    self.openings.activate(stop.tour)
            if len(job.kind.tours) <= SMALL_FLEET:
                for tour in job.kind.tours:
                    self.openings.activate(tour)
        for _ in range(EXTRA_TOURS):
            self._activate_nearest(self.any_job())

    @cython.cfunc
    def _activate_nearest(self, job: Job) -> None:
        slot: Int = 1 << self.random.below(job.width)
        nearest = self.instance.tours[0]
        least = INFINITY
        for tour in job.kind.tours:
            if not tour.active and job.slots_for(tour) & slot:
                way = min(
                    self.instance.ways.roughly(tour.origin, job), self.instance.ways.roughly(tour.finish.before, job)
                )
                way = (way + 1e-9) * (1 + self.random.fraction())
                if way < least:
                    nearest, least = tour, way
        if least < INFINITY:
            self.openings.activate(nearest)
        self.instance.work += 12 * len(job.kind.tours)

    @cython.cfunc
    @cython.inline
    def has(self, job: Job) -> Flag:
        return job.region == self.number

    @cython.cfunc
    @cython.inline
    def any_job(self) -> Job:
        return self.jobs[self.random.below(len(self.jobs))]

    @cython.cfunc
    def any_neighbour(self, job: Job) -> Job:
        """A random job of the region, most often a close one, or else the job itself."""
        near = self.nearby.of(job)
        other = near[min(1 + self.random.below(1 + self.random.below(min(len(near), 20))), len(near) - 1)]
        return other if self.has(other) else job

    @cython.cfunc
    @cython.inline
    def any_stop(self, job: Job) -> Stop:
        """The stop of a random member of the job's team. It is not routed if there is no team."""
        slot = self.random.below(job.width) if job.width > 1 else 0
        stop = job.stops[slot]
        for _ in range(job.width - 1):
            if not stop.routed:
                slot = slot + 1 if slot + 1 < job.width else 0
                stop = job.stops[slot]
        return stop
