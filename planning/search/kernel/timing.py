"""The earliest starts, worked out again only as far as an edit reaches.

Every rule of time has the form "this start is no earlier than that one plus a constant", so the starts are longest
paths in a graph of stops. Starts that may have lost their reason are forgotten first. Then starts only rise.
"""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.journal import Journal
    from covey.planning.search.kernel.nodes import FINISH, ORIGIN, VISIT, Job, Stop, StopList

TOLERANCE = cython.declare(cython.double, 1e-7)  # well within what the rules of a valid plan allow
MOST_RISES = cython.declare(Int, 40)  # for each stop, on average, before a circle of waiting is assumed


@cython.cfunc
@cython.inline
def rounding(time: float) -> float:
    """Two ways to work out the same time may differ by this much."""
    return 1e-9 + 2e-16 * abs(time)


@cython.cfunc
def _comes_just_before(stop: Stop, job: Job) -> Flag:
    """With no time between them. Their starts would then fit a lag of 0, although they are in the wrong order."""
    while stop.duration == 0 and stop.after.kind == VISIT and stop.after.leg == 0:
        stop = stop.after
        if stop.job is job:
            return True
    return False


@cython.final
@cython.cclass
class Timing:
    instance: Instance
    journal: Journal
    loose: StopList  # they may be able to start earlier
    queue: StopList  # they may have to start later
    paused: StopList  # likewise, but the stop before them waits for a mate's time
    retimed: StopList  # by the last `solve`

    # What holds the stop in hand back most.
    bound: float
    causes: Int

    def __init__(self, instance: Instance, journal: Journal) -> None:
        self.instance, self.journal = instance, journal
        self.loose, self.queue, self.paused, self.retimed = StopList(), StopList(), StopList(), StopList()

    @cython.cfunc
    def loosen_linked(self, job: Job) -> None:
        """Note the stops whose start the job may be holding back."""
        for lag in job.followers:
            self._loosen_team(lag.follower)
        for lag in job.firsts:
            if lag.most < INFINITY:
                self._loosen_team(lag.first)
        self._loosen_team(job)

    @cython.cfunc
    def _loosen_team(self, job: Job) -> None:
        for stop in job.stops:
            if stop.routed:
                self.loose.add(stop)

    @cython.cfunc
    def solve(self, edited: StopList) -> Flag:
        """False if no starts fit the routes. They are then as they were."""
        noted, bit = self.loose.size, 1
        self.retimed.size = self.queue.size = self.paused.size = 0
        for index in range(edited.size):
            stop = edited.items[index]
            if stop.routed:
                stop.bit, bit = bit, bit << 1 if index < 61 else 0
                self._begin_at(stop, noted > 0)
        index = 0
        while index < self.loose.size:
            self._forget(self.loose.items[index])
            index += 1
        solved = self._raise_all()
        self.loose.size = 0 if solved else noted
        self._clean_up(edited, solved)
        return solved

    @cython.cfunc
    @cython.inline
    def _begin_at(self, stop: Stop, loosen: Flag) -> None:
        self._enqueue(stop)
        if loosen:
            self.loose.add(stop)
        if stop.tour.limited and stop.kind != ORIGIN and not (stop.before.edited and stop.before.kind == VISIT):
            self._enqueue(stop.launch())
            if loosen:
                self.loose.add(stop.launch())

    @cython.cfunc
    def _clean_up(self, edited: StopList, solved: Flag) -> None:
        for index in range(edited.size):
            stop = edited.items[index]
            stop.bit = 0
        for index in range(self.retimed.size):
            stop = self.retimed.items[index]
            stop.retimed, stop.causes = False, 0
            if not solved:
                stop.start = stop.previous_start
        for index in range(0 if solved else self.queue.size):
            stop = self.queue.items[index]
            stop.queued = False
        self.instance.work += 6 * (edited.size + self.retimed.size)

    @cython.cfunc
    @cython.inline
    def _enqueue(self, stop: Stop) -> None:
        if not stop.queued:
            stop.queued = True
            self.queue.add(stop)

    @cython.cfunc
    @cython.inline
    def _set(self, stop: Stop, start: float) -> None:
        if not stop.retimed:
            stop.retimed, stop.previous_start = True, stop.start
            self.retimed.add(stop)
            self.journal.touch(stop)
        stop.start = start

    @cython.cfunc
    def _forget(self, stop: Stop) -> None:
        """Forget this start, and down the route those that followed from it."""
        if not stop.routed or stop.start <= stop.opens:
            return
        self._enqueue(stop)
        while True:
            start, job = stop.start, stop.job
            self._set(stop, -INFINITY)
            self.instance.work += 6
            if job.lagged:
                self.loosen_linked(job)
            elif job.synced:
                self._loosen_mates(job, INFINITY if job.windowed else start - job.t_corr + 2 * rounding(start))
            if stop.kind == FINISH:
                return
            arrival = start + stop.duration + stop.after.leg / stop.tour.speed
            stop = stop.after
            if stop.kind != VISIT and stop.tour.limited:
                self.loose.add(stop.launch())
            if stop.start <= stop.opens or (stop.start > arrival + rounding(arrival) and not stop.job.windowed):
                return

    @cython.cfunc
    @cython.inline
    def _loosen_mates(self, job: Job, up_to: float) -> None:
        for mate in job.stops:
            if mate.routed and mate.opens < mate.start <= up_to:
                self.loose.add(mate)
        self.instance.work += 12

    @cython.cfunc
    def _raise_all(self) -> Flag:
        done: Int = 0
        resumed: Int = 0
        while done < self.queue.size or resumed < self.paused.size:
            if done == self.queue.size:
                self._enqueue(self.paused.items[resumed])
                resumed += 1
            stop = self.queue.items[done]
            stop.queued = False
            done += 1
            if not self._raise_from(stop) or done > MOST_RISES * (self.retimed.size + 4) + 4 * self.journal.stops.size:
                return False
        return True

    @cython.cfunc
    def _raise_from(self, stop: Stop) -> Flag:
        """Raise this start as far as it must go, and so on down the route."""
        if stop.kind != ORIGIN and stop.before.start == -INFINITY:
            return True  # its turn comes after that one's
        self.journal.touch_tour(stop.tour)
        while True:
            self.instance.work += 8
            self._find_bound(stop)
            if self.bound <= stop.start:
                return True
            if self.bound > stop.closes + TOLERANCE and (stop.kind != FINISH or stop.tour.size):
                return False
            if self.causes & stop.bit or self.bound == INFINITY:  # it would wait for itself, or for ever
                return False
            self._set(stop, self.bound)
            stop.causes = self.causes | stop.bit
            if stop.kind == FINISH:
                return True
            if (stop.job.synced or stop.job.lagged or stop.tour.limited) and not self._pass_on(stop):
                return True
            stop = stop.after

    @cython.cfunc
    @cython.inline
    def _find_bound(self, stop: Stop) -> None:
        self.bound, self.causes = stop.opens, 0
        if stop.kind != ORIGIN and stop.arrival() > self.bound:
            self.bound, self.causes = stop.arrival(), stop.before.causes
        if stop.job.synced:
            self._heed_team(stop, stop.job, -stop.job.t_corr)
        if stop.job.lagged:
            self._heed_lags(stop)
        if stop.tour.limited and stop.kind != VISIT and stop.kind != FINISH and stop.after.kind == VISIT:
            landing = stop.landing()
            left = stop.tour.endurance - (stop.tour.airborne if stop.kind == ORIGIN else 0.0)
            self._heed(stop, landing.before, landing.arrival() - left - stop.duration - 0.5 * TOLERANCE)
            self.instance.work += 30
        if stop.job.windowed:
            opening = stop.job.first_within(self.bound, TOLERANCE)
            if opening > self.bound:
                self.bound, self.causes = opening, 0

    @cython.cfunc
    @cython.inline
    def _heed(self, stop: Stop, cause: Stop, bound: float) -> None:
        """Rules across routes form circles, round which a rounding error must not be passed for ever."""
        if bound > self.bound and bound > stop.start + rounding(bound):
            self.bound, self.causes = bound, cause.causes

    @cython.cfunc
    @cython.inline
    def _heed_team(self, stop: Stop, job: Job, lag: float) -> None:
        for other in job.stops:
            if other.routed and other is not stop:
                self._heed(stop, other, other.start + lag)
        self.instance.work += 4 * job.width

    @cython.cfunc
    def _heed_lags(self, stop: Stop) -> None:
        for lag in stop.job.firsts:
            self._heed_team(stop, lag.first, lag.least)
            if lag.least == 0 and _comes_just_before(stop, lag.first):
                self.bound = INFINITY
        if stop.job.width == 1 or max(stop.start, self.bound) >= stop.job.last_start():  # only the last image must wait
            for lag in stop.job.followers:
                self._heed_team(stop, lag.follower, -lag.most)

    @cython.cfunc
    def _pass_on(self, stop: Stop) -> Flag:
        """Queue those whom a new start may delay. False if its own route had better wait until they are done."""
        queued = self.queue.size
        for lag in stop.job.followers:
            self._delay_team(lag.follower, stop.start + lag.least)
        for lag in stop.job.firsts:
            self._delay_team(lag.first, stop.start - lag.most)
        if stop.tour.limited and stop.kind == VISIT and stop.after.kind != VISIT:
            self._enqueue(stop.launch())
            self.instance.work += 30
        elif not stop.job.synced:
            return True
        if (stop.job.synced and self._awaits_mate(stop)) or (stop.tour.limited and self.queue.size > queued):
            self.paused.add(stop.after)
            return False
        return True

    @cython.cfunc
    @cython.inline
    def _delay_team(self, job: Job, bound: float) -> None:
        for other in job.stops:
            if other.routed and other.start <= bound:
                self._enqueue(other)
        self.instance.work += 4 * job.width

    @cython.cfunc
    @cython.inline
    def _awaits_mate(self, stop: Stop) -> Flag:
        """Queue the mates that must start later. True if one has no time yet."""
        awaits: Flag = False
        for mate in stop.job.stops:
            if mate.routed and mate is not stop:
                if mate.start == -INFINITY:
                    awaits = True
                elif mate.start < stop.start - stop.job.t_corr:
                    self._enqueue(mate)
                if mate.start > -INFINITY and mate.after.start == -INFINITY:
                    self._enqueue(mate.after)
        self.instance.work += 6 * stop.job.width
        return awaits
