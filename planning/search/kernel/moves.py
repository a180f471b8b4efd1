"""The small moves: one blind change to the routes, which the schedule then judges."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import DEPOT, FINISH, ORIGIN, VISIT, Job, Stop, StopList, Tour
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.region import Region
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.stand_off import aim
    from covey.planning.search.kernel.ways import beeline, copy_spot

LONGEST_STRETCH = cython.declare(Int, 200)  # that is reversed or handed over


@cython.final
@cython.cclass
class Mover:
    """Each move returns False if it does not apply, and may then leave edits to undo."""

    instance: Instance
    schedule: Schedule
    random: RandomStream
    region: Region
    mine: StopList  # the places of two teams
    theirs: StopList
    most_loss: float  # a move of a whole stretch is not begun if its new legs alone cost more

    def __init__(self, region: Region, schedule: Schedule) -> None:
        self.instance, self.schedule, self.random, self.region = schedule.instance, schedule, region.random, region
        self.mine, self.theirs = StopList(), StopList()

    @cython.cfunc
    def move(self, stop: Stop, most_loss: float) -> Flag:
        """Make a random move at a stop."""
        self.most_loss = most_loss
        if stop.job.stands_off and self.random.below(3):
            return self._shift(stop)
        if stop.tour.turns_round and not self.random.below(5):
            return self._move_turnaround(stop)
        kind = self.random.below(4)
        if kind == 0:
            return self._follow(stop.job, self.region.any_neighbour(stop.job))
        if kind == 1:
            return self._exchange(stop.job, self.region.any_neighbour(stop.job))
        return self._connect(stop, self.region.any_neighbour(stop.job)) if kind == 2 else self._cross(stop)

    @cython.cfunc
    def _follow(self, job: Job, other: Job) -> Flag:
        """Give the other job to this one's team, just before or after it."""
        if other is job or other.pinned:
            return False
        self.schedule.drop(other)
        self._note_places(self.mine, job, self.random.below(2) == 1)
        return self._seat(other, self.mine)

    @cython.cfunc
    def _exchange(self, job: Job, other: Job) -> Flag:
        """Two jobs take each other's teams and places. The other may have none."""
        if other is job or job.pinned or other.pinned:
            return False
        self._note_places(self.mine, job, False)
        self._note_places(self.theirs, other, False)
        if self._any_at(self.mine, other) or self._any_at(self.theirs, job):
            return False
        self.schedule.drop(job)
        self.schedule.drop(other)
        return self._seat(other, self.mine) and (not self.theirs.size or self._seat(job, self.theirs))

    @cython.cfunc
    @cython.inline
    def _note_places(self, places: StopList, job: Job, after: Flag) -> None:
        places.size = 0
        for stop in job.stops:
            if stop.routed:
                places.add(stop if after else stop.before)

    @cython.cfunc
    @cython.inline
    def _any_at(self, places: StopList, job: Job) -> Flag:
        for index in range(places.size):
            stop = places.items[index]
            if stop.job is job:
                return True
        return False

    @cython.cfunc
    def _seat(self, job: Job, places: StopList) -> Flag:
        missing = job.kind.all_slots
        for index in range(places.size):
            behind = places.items[index]
            part = job.part_for(behind.tour, missing)
            if part:
                self.schedule.add(job, part, behind)
                missing &= ~part
        return missing != job.kind.all_slots and self.schedule.form_team(job)

    @cython.cfunc
    def _connect(self, stop: Stop, other: Job) -> Flag:
        """Go from this stop straight to the other job (2-opt, within a route or between two)."""
        if other is stop.job:
            return False
        if other.slot_of(stop.tour) >= 0:
            return self._reverse(stop.job, other)
        target = self.region.any_stop(other)
        return target.routed and self._swap_tails(stop, target.before)

    @cython.cfunc
    def _reverse(self, job: Job, other: Job) -> Flag:
        """Everybody who visits both jobs turns the stretch between them round."""
        spared = self.random.below(3)  # neither end, the first or the last stays in place
        for one in job.stops:
            slot = other.slot_of(one.tour) if one.routed else -1
            if slot >= 0 and not self._reverse_between(one, other.stops[slot], spared):
                return False
        return True

    @cython.cfunc
    def _reverse_between(self, first: Stop, last: Stop, spared: Int) -> Flag:
        if spared and self._costs_too_much(first.tour, self._reversal_detour(first, last, spared)):
            return False
        order = self._order_of(first, last)
        if order < 0:
            first, last = last, first
        first, last = first.after if spared == 1 else first, last.before if spared == 2 else last
        while order and first is not last:
            following = first.after
            self.schedule.unlink(first)
            self.schedule.link(first, last)
            first = following
        return order != 0

    @cython.cfunc
    @cython.inline
    def _reversal_detour(self, one: Stop, other: Stop, spared: Int) -> float:
        if spared == 2:
            one, other = one.before, other.before
        if one.after.anywhere or other.after.anywhere:
            return self._way(one, other) - one.after.leg - other.after.leg
        return self._way(one, other) + self._way(one.after, other.after) - one.after.leg - other.after.leg

    @cython.cfunc
    def _order_of(self, one: Stop, other: Stop) -> Int:
        """1 if `one` comes first, -1 if the other does, and 0 if they are too far apart."""
        ahead = one
        behind = one
        for _ in range(min(LONGEST_STRETCH, 2 * one.tour.size)):
            ahead, behind = ahead.after, behind.before  # a route's ends lead to themselves
            self.instance.work += 3
            if ahead is other or behind is other:
                return 1 if ahead is other else -1
        return 0

    @cython.cfunc
    @cython.inline
    def _way(self, origin: Stop, target: Stop) -> float:
        return 0.0 if target.anywhere else self.instance.ways.between(origin, target)

    @cython.cfunc
    @cython.inline
    def _costs_too_much(self, tour: Tour, detour: float) -> Flag:
        self.instance.work += 15
        return self.most_loss < INFINITY and detour * tour.distance_price > self.most_loss

    @cython.cfunc
    def _swap_tails(self, mine: Stop, theirs: Stop) -> Flag:
        """Swap what two agents do after these stops."""
        detour = self._way(mine, theirs.after) + self._way(theirs, mine.after) - mine.after.leg - theirs.after.leg
        if self._costs_too_much(mine.tour, detour):
            return False
        return self._trade(mine, self._count_after(mine), theirs, self._count_after(theirs))

    @cython.cfunc
    def _cross(self, stop: Stop) -> Flag:
        """Swap this stop, the whole route or the rest of it with what any other agent does at about that time."""
        tours = self.region.openings.active
        rival = stop.tour
        for _ in range(6):
            if rival is stop.tour or stop.part & ~stop.job.slots_for(rival):
                rival = tours[self.random.below(len(tours))]
        if rival is stop.tour or stop.part & ~stop.job.slots_for(rival):
            return False
        kind = self.random.below(10)
        if kind < 2 and stop.tour.size + rival.size <= 60:
            return self._trade(stop.tour.origin, stop.tour.size, rival.origin, rival.size)
        theirs = self._last_before(rival, stop)
        if kind < 7:
            return self._swap_tails(stop.before, theirs)
        is_busy: Flag = self.instance.timed and theirs.after.kind == VISIT and theirs.after.start <= stop.start
        return self._trade(stop.before, 1, theirs, is_busy)

    @cython.cfunc
    def _last_before(self, tour: Tour, stop: Stop) -> Stop:
        """Where a tour is when the stop starts, or a stop earlier. With no times to go by, any place near its end."""
        last = tour.finish.before
        for _ in range(LONGEST_STRETCH if self.instance.timed else self.random.below(min(tour.size, 30) + 1)):
            if last.kind == ORIGIN or (self.instance.timed and last.start < stop.start):
                break
            last = last.before
            self.instance.work += 3
        return last.before if self.random.fraction() < 0.3 else last

    @cython.cfunc
    def _count_after(self, behind: Stop) -> Int:
        count: Int = 0
        stop = behind.after
        while stop.kind != FINISH and count <= LONGEST_STRETCH:
            count += stop.kind == VISIT
            stop = stop.after
        self.instance.work += 3 * count
        return count

    @cython.cfunc
    def _trade(self, mine: Stop, given: Int, theirs: Stop, taken: Int) -> Flag:
        """Swap so many visits behind `mine` for so many behind `theirs`."""
        if max(given, taken) > LONGEST_STRETCH:
            return False
        if mine.tour.size - given + taken > mine.tour.horizon or theirs.tour.size - taken + given > theirs.tour.horizon:
            return False
        theirs = self._hand_over(mine, given, theirs)
        return theirs.kind != FINISH and self._hand_over(theirs, taken, mine).kind != FINISH

    @cython.cfunc
    def _hand_over(self, source: Stop, count: Int, behind: Stop) -> Stop:
        """Move visits from behind `source`, with their turnarounds. Returns the last, or a finish if one cannot go."""
        tour = behind.tour
        while count:
            stop = source.after
            job = stop.job
            if stop.kind == VISIT and (job.pinned or stop.part & ~job.slots_for(tour) or job.slot_of(tour) >= 0):
                return tour.finish
            self.schedule.unlink(stop)
            if stop.kind == DEPOT:
                behind = self.schedule.add_depot(behind) if tour.turns_round else behind
                continue
            self.schedule.link(stop, behind)
            if not self.schedule.form_team(job):
                return tour.finish
            behind, count = stop, count - 1
        return behind

    @cython.cfunc
    def _move_turnaround(self, stop: Stop) -> Flag:
        """Remove the turnaround at either end of the stop's sortie, add one before the stop, or both."""
        depot, kind = stop.launch() if self.random.below(2) else stop.landing(), self.random.below(3)
        if kind != 0 and depot.kind == DEPOT:
            self.schedule.unlink(depot)
        if kind != 1:
            self.schedule.add_depot(stop.before)
        return True

    @cython.cfunc
    def _shift(self, stop: Stop) -> Flag:
        """Take this stop's image from somewhere else."""
        job = stop.job
        if self.instance.ways.straight:
            reach = job.radius
            if job.gamma < INFINITY:
                offset = beeline(stop, job)
                step = self.random.fraction() * self.random.fraction() * (offset + stop.leg + reach)
                reach = offset + step * (2 * self.random.fraction() - 1)
            aim(stop, job, stop.before, stop.after, reach, 2 * self.random.fraction() - 1)
        else:
            copy_spot(stop, job.options[self.random.below(len(job.options))])
        self.schedule.moved(stop)
        return True
