"""Find a team for one job among the openings, and put it in."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp

    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, Ints, ints, store
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import Job, count_common, count_slots, has_mate, with_mate
    from covey.planning.search.kernel.openings import DIRECT, HOME_AFTER, HOME_BEFORE, Opening, Openings
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.timing import TOLERANCE


@cython.final
@cython.cclass
class Inserter:
    """A team grows from one opening, its lead, by whichever opening adds most. Every size on the way is a candidate."""

    instance: Instance
    schedule: Schedule
    openings: Openings
    leads: Int  # the most to try
    attempts: Int  # the most teams to put to the schedule
    one_each: Flag  # spread the images over as many agents as possible
    misjudged: Flag  # a team looked good, and could not be flown

    job: Job
    wanted: Int  # the slots to fill
    whole: Flag  # all of them, or none
    grace: float  # how much fresher than the last member's an image can be

    # The team being tried, by member.
    team: list[Opening]
    usable: Ints
    parts: Ints

    best_gain: float
    best_size: Int
    best_team: list[Opening]
    best_parts: Ints

    def __init__(self, openings: Openings) -> None:
        self.instance, self.schedule, self.openings = openings.instance, openings.schedule, openings
        self.team, self.best_team = [Opening()] * 4, [Opening()] * 4
        self.usable, self.parts, self.best_parts = ints([0]) * 4, ints([0]) * 4, ints([0]) * 4
        self.leads, self.attempts, self.one_each, self.misjudged = 1, 1, False, False

    @cython.cfunc
    def insert(self, job: Job, wanted: Int, whole: Flag, allowance: float, deadline: float) -> Flag:
        """Give an open job the best team found, if that seems to lose less than `allowance`.

        The schedule must be up to date. So it is afterwards, unless it has `edited` stops left; then undo.
        """
        self.job, self.wanted, self.whole = job, wanted, whole
        self.openings.barred.size, self.openings.barred_via = 0, DIRECT
        for _ in range(self.attempts):
            self.openings.survey(job, allowance, deadline)
            if not (self.openings.count and self._find_team(allowance)):
                return False
            if self._seat_team() and self.schedule.update():
                return True
            self.misjudged = True
            self._bar_the_most_delayed()
            if not self._unseat_team():
                return False
        return False

    @cython.cfunc
    def _seat_team(self) -> Flag:
        for member in range(self.best_size):
            opening = self.best_team[member]
            behind = opening.behind
            if opening.via != DIRECT:
                depot = self.schedule.add_depot(behind)
                behind = depot if opening.via == HOME_BEFORE else behind
            self.schedule.add(self.job, self.best_parts[member], behind)
        return self.schedule.form_team(self.job)

    @cython.cfunc
    def _unseat_team(self) -> Flag:
        for member in range(self.best_size):
            opening = self.best_team[member]
            stop = self.job.stop_for(self.best_parts[member])
            depot = stop.after if opening.via == HOME_AFTER else stop.before
            if opening.via != DIRECT and depot is not opening.behind:
                self.schedule.unlink(depot)
        self.schedule.drop(self.job)
        return self.schedule.update()

    @cython.cfunc
    def _bar_the_most_delayed(self) -> None:
        worst = self.best_team[0]
        for member in range(1, self.best_size):
            opening = self.best_team[member]
            if worst.is_last or (opening.calm < worst.calm and not opening.is_last):
                worst = opening
        self.openings.barred.add(worst.behind)
        self.openings.barred_via = worst.via

    @cython.cfunc
    def _find_team(self, allowance: float) -> Flag:
        job, count = self.job, self.openings.count
        self.best_gain, self.best_size, self.grace = -allowance, 0, 1.0
        if job.decay > 0 and job.width > 1:
            self.grace = exp(min(job.decay * job.t_corr, 700.0))
        offered: Int = 0
        for index in range(count):
            opening = self.openings.items[index]
            opening.promise, opening.has_led = self._try_alone(opening), False
            offered |= opening.slots
        if job.width > 1 and (job.share_among(count_slots(offered)) > 0 or offered == job.kind.all_slots):
            # Leads take turns by slot, so that the one agent with a scarce sensor gets to set the time.
            for turn in range(min(self.leads, count, 4 + 1500 // count)):
                self._grow(self._next_lead(self.wanted & 1 << turn % job.width))
        return self.best_size > 0

    @cython.cfunc
    @cython.inline
    def _try_alone(self, opening: Opening) -> float:
        part = self._part_of(opening, 0, 0)
        promise = self._try(0, opening, part, 0)
        while part & (part - 1):  # fewer images may be all that pays
            part &= part - 1
            self._try(0, opening, part, 0)
        return promise

    @cython.cfunc
    def _next_lead(self, slots: Int) -> Int:
        """The number of the most promising opening for one of `slots` that has not led yet, or -1."""
        lead, best = -1, -INFINITY
        for index in range(self.openings.count):
            opening = self.openings.items[index]
            if opening.promise > best and opening.slots & slots and not opening.has_led:
                lead, best = index, opening.promise
        if lead >= 0:
            opening = self.openings.items[lead]
            opening.has_led = True
        return lead

    @cython.cfunc
    def _grow(self, chosen: Int) -> None:
        size: Int = 0
        used: Int = 0
        team: Int = 0
        promise = 0.0
        while chosen >= 0:
            opening = self.openings.items[chosen]
            self._enlist(size, opening, self._part_of(opening, size, used))
            used, team, size = used | self.parts[size], with_mate(team, opening.tour.agent), size + 1
            if used == self.wanted:
                return
            chosen, promise = self._next_member(size, used, team, opening.promise if size == 1 else promise)

    @cython.cfunc
    @cython.inline
    def _next_member(self, size: Int, used: Int, team: Int, promise: float) -> tuple[Int, float]:
        """The opening that adds most to a team of this promise, or -1, and their promise together."""
        chosen, best = -1, -INFINITY
        self.instance.work += 10 + 4 * self.openings.count
        for index in range(self.openings.count):
            opening = self.openings.items[index]
            if opening.slots & self.wanted & ~used:
                # Only staying together makes a team worth more than its members.
                stays = count_common(team, opening.mates_before) + count_common(team, opening.mates_after)
                if promise + opening.promise + 2 * stays * (opening.tour.merge_cost + opening.tour.split_cost) > best:
                    together = self._try(size, opening, self._part_of(opening, size, used), used)
                    if together > best:
                        chosen, best = index, together
        return chosen, best

    @cython.cfunc
    @cython.inline
    def _part_of(self, opening: Opening, size: Int, used: Int) -> Int:
        """The slots that an opening would add to the first `size` members."""
        for member in range(size):
            other = self.team[member]
            if other.tour is opening.tour:
                return 0
        part = self.job.part_for(opening.tour, self.wanted & ~used)
        return part & -part if self.one_each else part

    @cython.cfunc
    @cython.inline
    def _enlist(self, member: Int, opening: Opening, part: Int) -> None:
        store(self.team, member, opening)
        self.usable[member], self.parts[member] = opening.slots, part

    @cython.cfunc
    @cython.inline
    def _try(self, member: Int, opening: Opening, part: Int, used: Int) -> float:
        """Add one member to the team, and note it if it is the best yet. Returns its promise as part of a full team."""
        if not part:
            return -INFINITY
        self._enlist(member, opening, part)
        size, slots = member + 1, used | part
        images, cost = self._appraise(size)
        share = self.job.share_among(count_slots(slots))
        is_allowed: Flag = slots == self.job.kind.all_slots or (share > 0 and not self.whole)
        if is_allowed and images * share - cost > self.best_gain:
            if size > 1 and self.instance.minimal and self.job.has_spare(self.usable, size, slots):
                return -INFINITY
            self.best_gain, self.best_size = images * share - cost, size
            for index in range(size):
                store(self.best_team, index, self.team[index])
                self.best_parts[index] = self.parts[index]
        return images * self.job.share_among(self.job.width) - cost

    @cython.cfunc
    @cython.inline
    def _appraise(self, size: Int) -> tuple[float, float]:
        """The team's images, each discounted for decay and distance, and its cost: infinite if it cannot be."""
        last_ready, freshest = -INFINITY, 1.0
        for member in range(size):
            opening = self.team[member]
            if opening.ready > last_ready:
                last_ready, freshest = opening.ready, opening.freshness * self.grace
        floor = last_ready - self.job.t_corr
        images = cost = 0.0
        self.instance.work += 8 + 8 * size
        for member in range(size):
            opening = self.team[member]
            own = count_slots(self.parts[member])
            spent = opening.travel + own * self.job.cost + self._toll(opening, size)
            if floor > opening.limit or opening.tour.spent() + spent > opening.tour.resources + TOLERANCE:
                return 0.0, INFINITY
            cost += spent + opening.loss + opening.urgency * max(floor - opening.calm, 0.0)
            images += own * opening.nearness * min(opening.freshness, freshest)
        return images, cost

    @cython.cfunc
    @cython.inline
    def _toll(self, opening: Opening, size: Int) -> float:
        """What one member pays in merges and splits: its toll for going alone, corrected for each mate."""
        toll, merge, split = opening.toll, opening.tour.merge_cost, opening.tour.split_cost
        for member in range(size if merge or split else 0):
            mate = self.team[member]
            if mate is not opening:
                toll += -split if has_mate(opening.mates_before, mate.tour.agent) else merge
                if not opening.is_last:
                    toll += -merge if has_mate(opening.mates_after, mate.tour.agent) else split
        return toll
