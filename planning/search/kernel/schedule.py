"""Routes under edit. An edit costs no more than the stops whose leg, team or time it changes."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, Ints, ints
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.journal import Journal
    from covey.planning.search.kernel.nodes import (
        DEPOT,
        FINISH,
        ORIGIN,
        VISIT,
        Job,
        Stop,
        StopList,
        Tour,
        count_common,
        count_slots,
        with_mate,
    )
    from covey.planning.search.kernel.stand_off import choose_spot, nearness_at
    from covey.planning.search.kernel.timing import TOLERANCE, Timing
    from covey.planning.search.kernel.ways import Ways, copy_spot


@cython.final
@cython.cclass
class Schedule:
    """Edit, call `update`, and then `keep` or `undo`."""

    instance: Instance
    ways: Ways
    journal: Journal
    timing: Timing
    edited: StopList  # since the last `update` that succeeded; some may have left their routes
    usable: Ints  # room for one team
    nothing: float  # what an image that earns nothing is charged, so that it stays only if another needs it

    def __init__(self, instance: Instance) -> None:
        self.instance, self.ways, self.journal = instance, instance.ways, Journal(instance)
        self.timing, self.edited, self.usable = Timing(instance, self.journal), StopList(), ints([0]) * 4
        self.nothing = 1e-7 * instance.mean_score

    @cython.cfunc
    @cython.inline
    def edit(self, stop: Stop) -> None:
        if not stop.edited:
            stop.edited = True
            self.edited.add(stop)
            self.journal.touch(stop)

    @cython.cfunc
    @cython.inline
    def _edit_next(self, stop: Stop) -> None:
        """The next visit's toll depends on this stop, even across a turnaround."""
        self.edit(stop.after)
        if stop.after.kind == DEPOT:
            self.edit(stop.after.after)

    @cython.cfunc
    def link(self, stop: Stop, behind: Stop) -> None:
        tour, ahead = behind.tour, behind.after
        self.journal.touch_tour(tour)
        self.journal.touch(behind)
        stop.before, stop.after, stop.tour, stop.routed, stop.start = behind, ahead, tour, True, -INFINITY
        behind.after = ahead.before = stop
        tour.size += stop.kind == VISIT
        tour.busy += stop.duration
        self.edit(stop)
        self._edit_next(stop)
        if self.instance.timed and stop.kind == DEPOT:
            self.timing.loose.add(ahead)
        self.instance.work += 16

    @cython.cfunc
    def unlink(self, stop: Stop) -> None:
        tour = stop.tour
        self.journal.touch_tour(tour)
        self.journal.touch(stop.before)
        self.edit(stop)
        self._edit_next(stop)
        stop.before.after, stop.after.before, stop.routed = stop.after, stop.before, False
        tour.size -= stop.kind == VISIT
        tour.busy -= stop.duration
        self._set_leg(stop, 0.0)
        self._set_money(stop, 0.0, 0.0)
        if self.instance.timed:
            self.timing.loose.add(stop.after)
            if stop.job.synced or stop.job.lagged:
                self.timing.loosen_linked(stop.job)
        self.instance.work += 20

    @cython.cfunc
    def add(self, job: Job, part: Int, behind: Stop) -> None:
        """Give the tour of `behind` a part of the job as its next visit. Call `form_team` when all have theirs."""
        stop = job.stop_for(part)
        self.link(stop, behind)
        choose_spot(stop, job, behind, stop.after, self.ways)
        stop.part, stop.nearness = part, nearness_at(stop, job)
        if self.instance.timed and not self.ways.geometric:  # it may be a short cut
            way_round = self.ways.between(behind, stop) + self.ways.between(stop, stop.after)
            if way_round < stop.after.leg or way_round == INFINITY:
                self.timing.loose.add(stop.after)

    @cython.cfunc
    def add_depot(self, behind: Stop) -> Stop:
        depot = self.instance.spare_depot(behind.tour)
        self.link(depot, behind)
        copy_spot(depot, behind.tour.finish)
        return depot

    @cython.cfunc
    def moved(self, stop: Stop) -> None:
        """Note that the stop stands somewhere else."""
        stop.nearness = nearness_at(stop, stop.job)
        self.journal.touch_tour(stop.tour)
        self.edit(stop)
        self.edit(stop.after)
        if self.instance.timed:
            self.timing.loose.add(stop)

    @cython.cfunc
    def drop(self, job: Job) -> None:
        for stop in job.stops:
            if stop.routed:
                self.unlink(stop)

    @cython.cfunc
    def form_team(self, job: Job) -> Flag:
        """Tell each of the job's stops about the others. False if the team earns nothing or has a spare member."""
        stop = job.stops[0]
        if job.width == 1:
            stop.share = job.score
            return True
        slots = job.slots_filled()
        share = job.share_among(count_slots(slots))
        size: Int = 0
        for stop in job.stops:
            if stop.routed:
                stop.share = share * count_slots(stop.part)
                self._note_mates(stop)
                self.usable[size] = job.slots_for(stop.tour)
                size += 1
        if share == 0 and slots != job.kind.all_slots:
            return False
        return size == 1 or not self.instance.minimal or not job.has_spare(self.usable, size, slots)

    @cython.cfunc
    @cython.inline
    def _note_mates(self, stop: Stop) -> None:
        stop.mates = stop.mate_count = 0
        for mate in stop.job.stops:
            if mate.routed and mate is not stop:
                stop.mates, stop.mate_count = with_mate(stop.mates, mate.tour.agent), stop.mate_count + 1
        self.journal.touch_tour(stop.tour)
        self.edit(stop)
        self._edit_next(stop)
        self.instance.work += 20

    @cython.cfunc
    def update(self) -> Flag:
        """Bring times and values up to date. False if the routes cannot be flown; edit on, or undo."""
        if not (self._measure_all() and self._within_means()):
            return False
        if self.instance.timed and not self.timing.solve(self.edited):
            return False
        if self.instance.decays:
            self._price_all(self.timing.retimed)
            self._price_all(self.edited)
        for index in range(self.journal.origins.size):
            self._note_end(self.journal.tour(index))
        self._forget_edits()
        return True

    @cython.cfunc
    def _measure_all(self) -> Flag:
        index: Int = 0
        while index < self.edited.size:
            stop = self.edited.items[index]
            index += 1
            if stop.routed and stop.kind != ORIGIN:
                while stop.kind != VISIT and stop.before.kind == DEPOT:  # a sortie with no visit
                    self.unlink(stop.before)
                if stop.kind == DEPOT and stop.before.kind == ORIGIN and stop.tour.charged:
                    self.unlink(stop)
                    index = 0
                else:
                    self._measure(stop)
            if self.instance.has_links and not self._obeys_links(stop.job):
                return False
        self.instance.work += 20 + 12 * index
        return True

    @cython.cfunc
    @cython.inline
    def _measure(self, stop: Stop) -> None:
        """What does not depend on time."""
        stop.tour.slack_known = False
        stays: Flag = stop.anywhere or (stop.kind == FINISH and stop.before.kind == ORIGIN and not stop.tour.away)
        self._set_leg(stop, 0.0 if stays else self.ways.between(stop.before, stop))
        if stop.kind == VISIT:
            last = stop.before.before if stop.before.kind == DEPOT else stop.before
            stayed = count_common(stop.mates, last.mates)
            merges, splits = stop.mate_count - stayed, last.mate_count - stayed
            stop.toll = stop.tour.merge_cost * merges + stop.tour.split_cost * splits
            earned = stop.earned if self.instance.decays else self._earned(stop)
            self._set_money(stop, stop.toll + stop.job.cost * count_slots(stop.part), earned)

    @cython.cfunc
    @cython.inline
    def _set_leg(self, stop: Stop, leg: float) -> None:
        blocked: Flag = leg == INFINITY
        leg = 0.0 if blocked else leg
        stop.tour.blocks += blocked - stop.blocked
        stop.tour.distance += leg - stop.leg
        stop.leg, stop.blocked = leg, blocked

    @cython.cfunc
    @cython.inline
    def _set_money(self, stop: Stop, charge: float, earned: float) -> None:
        stop.tour.charges += charge - stop.charge
        stop.tour.earned += earned - stop.earned
        stop.charge, stop.earned = charge, earned

    @cython.cfunc
    @cython.inline
    def _earned(self, stop: Stop) -> float:
        earned = stop.share * stop.nearness * stop.job.freshness(stop.start)
        return earned if earned > 0 else -self.nothing

    @cython.cfunc
    def _price_all(self, stops: StopList) -> None:
        for index in range(stops.size):
            stop = stops.items[index]
            if stop.routed and stop.kind == VISIT:
                self._set_money(stop, stop.charge, self._earned(stop))
        self.instance.work += 10 * stops.size

    @cython.cfunc
    def _obeys_links(self, job: Job) -> Flag:
        """The parts of `after` and `group` that are not about time."""
        self.instance.work += 4 * (len(job.followers) + len(job.firsts) + len(job.group))
        if job.followers and not job.is_complete():
            for lag in job.followers:
                if lag.follower.slots_filled():
                    return False
        if job.pinned or not job.slots_filled():
            return True
        for lag in job.firsts:
            if not lag.first.is_complete():
                return False
        for rival in job.group:  # noqa: SIM110 (a generator would run at the speed of Python)
            if rival is not job and rival.slots_filled():
                return False
        return True

    @cython.cfunc
    def _within_means(self) -> Flag:
        """An agent with no visit is not held to its limits, since no plan could help it."""
        for index in range(self.journal.origins.size):
            tour = self.journal.tour(index)
            if not tour.size:
                continue
            if tour.size > tour.horizon or tour.spent() > tour.resources + TOLERANCE:
                return False
            if not self.instance.timed and tour.spare_time() < -TOLERANCE:
                return False
        self.instance.work += 8 * self.journal.origins.size
        return True

    @cython.cfunc
    @cython.inline
    def _note_end(self, tour: Tour) -> None:
        if not tour.size:
            tour.end = -INFINITY
        elif self.instance.timed:
            tour.end = tour.finish.before.start + tour.finish.before.duration
        else:
            tour.end = tour.origin.opens + (tour.distance - tour.finish.leg) / tour.speed + tour.busy

    @cython.cfunc
    @cython.inline
    def _forget_edits(self) -> None:
        for index in range(self.edited.size):
            stop = self.edited.items[index]
            stop.edited = False
        self.edited.size = self.timing.loose.size = 0

    @cython.cfunc
    def gain(self) -> float:
        """What the edits since `keep` add to the plan's value: minus infinity while a route lacks a way."""
        for index in range(self.journal.origins.size):
            if self.journal.tour(index).blocks and self.journal.tour(index).size:
                return -INFINITY
        return self.gain_so_far()

    @cython.cfunc
    def gain_so_far(self) -> float:
        gain = 0.0
        for index in range(self.journal.origins.size):
            tour = self.journal.tour(index)
            gain += tour.gain_over(tour.kept)
        return gain

    @cython.cfunc
    def keep(self) -> None:
        self.journal.keep()

    @cython.cfunc
    def undo(self) -> None:
        self._forget_edits()
        self.journal.undo()
