"""The large move, ruin and recreate: take out some jobs that lie together, and fill the gap again."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Flag, Int, store
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import DEPOT, VISIT, Job, Stop
    from covey.planning.search.kernel.placement import Placer
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.region import Region
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.ways import beeline

MOST_REMOVALS = cython.declare(Int, 13)  # jobs, round one centre
LARGEST_CLUSTER = cython.declare(Int, 100)
LEADS = cython.declare(Int, 3)
TWO_CENTRES_CHANCE = cython.declare(cython.double, 0.3)  # what is saved in one place may be better spent in another
BY_SCORE_CHANCE = cython.declare(cython.double, 0.7)  # of putting jobs back in order of their blurred score
SCORE_BLUR = cython.declare(cython.double, 0.8)
EXTRAS = cython.declare(Int, 4)  # open jobs that are listed for ten removed
BLINK_CHANCE = cython.declare(cython.double, 0.01)
STRETCH_CHANCE = cython.declare(cython.double, 0.6)  # of following routes from the nearest jobs
WHOLE_ROUTE_CHANCE = cython.declare(cython.double, 0.6)  # of emptying a short route, to free its agent
BOLD_CHANCE = cython.declare(cython.double, 0.1)  # of taking the first job at a loss, for the sake of the next
CLUSTER_CHANCE = cython.declare(cython.double, 0.02)  # of beginning with a whole cluster of open jobs
ODD_TEAM_CHANCE = cython.declare(cython.double, 0.01)  # of one image for each member, and of leaving sensors out
CARELESS_CHANCE = cython.declare(cython.double, 0.2)  # of overlooking many openings, where estimates are poor


@cython.final
@cython.cclass
class Rebuilder:
    instance: Instance
    schedule: Schedule
    random: RandomStream
    region: Region
    placer: Placer
    most_removals: Int

    def __init__(self, region: Region, placer: Placer) -> None:
        self.instance, self.schedule, self.random = placer.instance, placer.schedule, region.random
        self.region, self.placer = region, placer

    @cython.cfunc
    def begin(self, served: Int) -> None:
        """Get ready for a region that has so many jobs planned."""
        self.most_removals = max(3, min(served * 4 // 5, MOST_REMOVALS))
        self.placer.inserter.leads = LEADS
        self.placer.inserter.attempts = 3 if self.instance.has_traps else 1
        self.placer.openings.gentle = self.placer.openings.thorough = False

    @cython.cfunc
    def rebuild(self, centre: Job) -> Flag:
        """False if that left the routes invalid."""
        self.placer.clear()
        removals = 1 + self.random.below(self.most_removals)
        self._ruin(centre, removals, 3 + removals * EXTRAS // 10)
        if self.random.fraction() < TWO_CENTRES_CHANCE:
            centre = self.region.any_job()
            removals = self.random.below(self.most_removals // 2) if self.random.below(2) else 0
            self._ruin(centre, removals, 3 + self.placer.count // 2)
        for _ in range(2):
            self._enlist_open(self.region.any_job())
        if self.instance.has_links:
            self._enlist_linked()
        if not self.schedule.update():
            return False
        is_careless: Flag = self.instance.has_traps and self.random.fraction() < CARELESS_CHANCE
        self.placer.openings.blink = 0.3 if is_careless else BLINK_CHANCE
        self._order(centre)
        self._recreate()
        return self.placer.is_sound()

    @cython.cfunc
    def _ruin(self, centre: Job, removals: Int, extras: Int) -> None:
        """Remove the served jobs nearest the centre, and list them with the nearest open ones."""
        stretch = 1 + self.random.below(removals) if self.random.fraction() < STRETCH_CHANCE else 1
        for job in self.region.nearby.of(centre):
            self.instance.work += 6
            if job.listed or job.pinned or not self.region.has(job):
                continue
            if not job.slots_filled():
                if extras > 0:
                    self.placer.enlist(job)
                    extras -= 1
            elif removals > 0:
                removals -= self._remove_stretch(self.region.any_stop(job), min(stretch, removals))
            elif extras <= 0:
                break

    @cython.cfunc
    def _remove_stretch(self, stop: Stop, most: Int) -> Int:
        """Remove jobs along a route from this stop, or the whole route if that is not much more. Returns how many."""
        forward = self.random.below(2)
        if stop.tour.size <= most + 3 and self.random.fraction() < WHOLE_ROUTE_CHANCE:
            stop, forward, most = stop.tour.origin.after, 1, stop.tour.size
        for removed in range(most):
            if stop.kind == DEPOT:
                stop = stop.after if forward else stop.before
            if stop.kind != VISIT or not stop.routed:
                return max(removed, 1)
            job = stop.job
            stop = stop.after if forward else stop.before
            if not job.pinned:
                self.placer.remove(job)
        return most

    @cython.cfunc
    @cython.inline
    def _enlist_open(self, job: Job) -> None:
        if not job.slots_filled():
            self.placer.enlist(job)

    @cython.cfunc
    def _enlist_linked(self) -> None:
        """Give the listed jobs' followers and rivals a chance too."""
        for index in range(self.placer.count):
            job = self.placer.waiting[index]
            if job.group:
                self._enlist_open(job.group[self.random.below(len(job.group))])
                if self.random.below(2):
                    self.placer.remove_rival(job)
            if job.followers:
                lag = job.followers[self.random.below(len(job.followers))]
                self._enlist_open(lag.follower)

    @cython.cfunc
    def _order(self, centre: Job) -> None:
        """Sort the waiting jobs: mostly by blurred score, else by distance from the centre, or at random."""
        waiting, rule = self.placer.waiting, self.random.fraction()
        for index in range(self.placer.count):
            job = waiting[index]
            job.priority = self.random.fraction()
            if rule < BY_SCORE_CHANCE:
                job.priority = job.score * (1 + SCORE_BLUR * job.priority)
            elif rule < BY_SCORE_CHANCE + 0.15:
                job.priority = -beeline(centre, job)
            place = index
            while place > 0:
                other = waiting[place - 1]
                if other.priority >= job.priority:
                    break
                store(waiting, place, other)
                place -= 1
            store(waiting, place, job)
        self.instance.work += (20 + self.placer.count) * self.placer.count

    @cython.cfunc
    def _recreate(self) -> None:
        count, allowance, boldness = self.placer.count, 0.0, self.random.fraction()
        if not count:
            return
        job = self.placer.waiting[0]
        if boldness < CLUSTER_CHANCE:
            self.placer.put_cluster(job, count + LARGEST_CLUSTER)
        elif boldness < BOLD_CHANCE:
            allowance = job.score * (1 + self.random.below(1 + self.random.below(count)))
        for index in range(count):
            job = self.placer.waiting[index]
            self.placer.put(job, self._slots_to_fill(job), 0.0 if index else allowance)

    @cython.cfunc
    @cython.inline
    def _slots_to_fill(self, job: Job) -> Int:
        if job.width == 1:
            return 1
        self.placer.inserter.one_each = self.random.fraction() < ODD_TEAM_CHANCE
        slots = job.kind.all_slots
        return 1 + self.random.below(slots) if self.random.fraction() < ODD_TEAM_CHANCE else slots
