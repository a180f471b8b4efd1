"""Put jobs in and take them out, together with those that depend on them or pay only with them."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, store
    from covey.planning.search.kernel.insertion import Inserter
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.nodes import Job
    from covey.planning.search.kernel.openings import Openings
    from covey.planning.search.kernel.schedule import Schedule

CLUSTER_REACH = cython.declare(Int, 12)  # the neighbours through which a cluster spreads from each of its jobs


@cython.final
@cython.cclass
class Placer:
    instance: Instance
    schedule: Schedule
    nearby: Nearby
    openings: Openings
    inserter: Inserter

    waiting: list[Job]  # the first `count` are listed: taken out, or otherwise to be put in
    count: Int
    searches: Int  # for missing first tasks

    def __init__(self, openings: Openings) -> None:
        self.instance, self.schedule, self.nearby = openings.instance, openings.schedule, openings.nearby
        self.openings, self.inserter = openings, Inserter(openings)
        self.waiting, self.count, self.searches = list(self.instance.jobs), 0, 0

    @cython.cfunc
    def clear(self) -> None:
        for index in range(self.count):
            job = self.waiting[index]
            job.listed = False
        self.count = 0

    @cython.cfunc
    @cython.inline
    def enlist(self, job: Job) -> None:
        if not job.listed and not job.pinned:
            store(self.waiting, self.count, job)
            job.listed = True
            self.count += 1

    @cython.cfunc
    def remove(self, job: Job) -> None:
        """Take out and list a job that is not pinned, and all that follow it."""
        index = self.count
        self._remove_one(job)
        while index < self.count:
            gone = self.waiting[index]
            index += 1
            for lag in gone.followers:
                if lag.follower.slots_filled():
                    self._remove_one(lag.follower)

    @cython.cfunc
    @cython.inline
    def _remove_one(self, job: Job) -> None:
        for stop in job.stops:
            if stop.routed:
                self.openings.activate(stop.tour)
                self.schedule.unlink(stop)
        self.enlist(job)

    @cython.cfunc
    def remove_rival(self, job: Job) -> None:
        """Take out whichever other job of its group is planned."""
        for rival in job.group:
            if rival is not job and not rival.pinned and rival.slots_filled():
                self.remove(rival)

    @cython.cfunc
    @cython.inline
    def _has_rival(self, job: Job) -> Flag:
        for rival in job.group:  # noqa: SIM110 (a generator would run at the speed of Python)
            if rival is not job and rival.slots_filled():
                return True
        return False

    @cython.cfunc
    @cython.inline
    def is_sound(self) -> Flag:
        """If not, the schedule must be undone."""
        return self.schedule.edited.size == 0

    @cython.cfunc
    def put(self, job: Job, wanted: Int, allowance: float) -> Flag:
        """Put in an open job and the first tasks that it lacks, if together they lose less than `allowance`."""
        if not self.is_sound() or job.slots_filled() or self._has_rival(job):
            return False
        if not job.firsts:
            return self.inserter.insert(job, wanted, False, allowance, INFINITY)
        firsts = self._missing_firsts(job)
        least = self.schedule.gain_so_far() - allowance
        placed: Int = 0
        while placed < len(firsts) and self._put_first(firsts[placed], job, allowance):
            placed += 1
        if placed == len(firsts):
            allowance = self.schedule.gain_so_far() - least
            if self.inserter.insert(job, wanted, False, allowance, INFINITY):
                return True
        for index in range(placed):
            self.schedule.drop(firsts[index])
        if placed:
            self.schedule.update()
        return False

    @cython.cfunc
    def _missing_firsts(self, job: Job) -> list[Job]:
        """The incomplete jobs that it follows, directly or not, each before its own followers."""
        self.searches += 1
        found: list[Job] = []
        path: list[Job] = [job]
        while path:  # not recursive, since a chain can be thousands long
            last = path[len(path) - 1]
            depth = len(path)
            for lag in last.firsts:
                if lag.first.seen != self.searches and not lag.first.is_complete():
                    lag.first.seen = self.searches
                    path.append(lag.first)
                    break
            if len(path) == depth:
                found.append(path.pop())
            self.instance.work += 60
        found.pop()
        return found

    @cython.cfunc
    def _put_first(self, first: Job, goal: Job, allowance: float) -> Flag:
        if self._has_rival(first) or (first.group is goal.group and len(goal.group) > 0):
            return False
        if first.slots_filled():
            self.schedule.drop(first)
            if not self.schedule.update():
                return False
        deadline = goal.closes
        for lag in first.followers:
            if lag.follower is goal or lag.follower.seen == self.searches:
                deadline = min(deadline, lag.follower.closes - lag.least)
        allowance += goal.score + self.instance.top_score
        return self.inserter.insert(first, first.kind.all_slots, True, allowance, deadline)

    @cython.cfunc
    def put_cluster(self, seed: Job, most: Int) -> Flag:
        """Put in an open job at any loss, then all that pay beside it, and beside those, until `most` are listed."""
        index = self.count
        if not self.put(seed, seed.kind.all_slots, self.instance.top_score * (len(self.instance.jobs) + 4)):
            return False
        self.enlist(seed)
        while index < self.count and self.count < most:
            self._spread(self.waiting[index])
            index += 1
        return self.is_sound()

    @cython.cfunc
    def _spread(self, job: Job) -> None:
        for lag in job.followers:
            self._join(lag.follower)
        for lag in job.firsts:
            self.enlist(lag.first)
        tries: Int = 0
        for other in self.nearby.of(job):
            if not other.pinned and not other.slots_filled():
                self._join(other)
                tries += 1
                if tries == CLUSTER_REACH:
                    return

    @cython.cfunc
    @cython.inline
    def _join(self, job: Job) -> None:
        if self.put(job, job.kind.all_slots, 0.0):
            self.enlist(job)
