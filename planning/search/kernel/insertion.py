"""Find a team for one task among the openings, and put it in."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp

    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.openings import Openings
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.routes import Routes
    from covey.planning.search.kernel.schedule import TOLERANCE, Schedule
    from covey.planning.search.kernel.tables import Tables, agent_bit, count_slots


@cython.final
@cython.cclass
class Inserter:
    """A team grows from one opening, its lead, by whichever opening adds most. Every size on the way is a candidate."""

    schedule: Schedule
    tables: Tables
    now: Routes
    openings: Openings
    promise: Floats  # by opening: how good a lead it is
    one_each: Flag  # spread the images over as many agents as possible

    task: Int
    wanted: Int  # the slots to fill
    grace: float  # how much fresher than the last member's an image can be

    # The team being tried, by member.
    places: Ints
    agents: Ints
    parts: Ints

    best_gain: float
    best_size: Int
    best_places: Ints
    best_parts: Ints

    def __init__(self, schedule: Schedule, random: RandomStream) -> None:
        self.schedule, self.tables, self.now = schedule, schedule.tables, schedule.now
        self.openings, self.promise = Openings(schedule, random), floats([0.0]) * self.tables.stops
        self.places, self.agents, self.parts = ints([0]) * 4, ints([0]) * 4, ints([0]) * 4
        self.best_places, self.best_parts = ints([0]) * 4, ints([0]) * 4
        self.one_each = False

    @cython.cfunc
    def insert(self, task: Int, wanted: Int, leads: Int, allowance: float) -> Flag:
        """Add the best team found from up to `leads` leads, if it seems to lose less than `allowance`.

        The schedule must be up to date, and is not updated.
        """
        self.openings.survey(task, allowance)
        if not self.openings.count:
            return False
        self.task, self.wanted, self.best_gain, self.best_size = task, wanted, -allowance, 0
        self.grace = 1.0
        if self.tables.decay[task] > 0 and self.tables.width(task) > 1:
            self.grace = exp(min(self.tables.decay[task] * self.tables.t_corr[task], 700.0))
        for place in range(self.openings.count):
            self.promise[place] = self._try_alone(place)
        if self.tables.width(task) > 1:
            # Leads take turns by slot, so that the one agent with a scarce sensor gets to set the time.
            for turn in range(min(leads, self.openings.count, 4 + 1500 // self.openings.count)):
                self._grow(self._next_lead(wanted & 1 << turn % self.tables.width(task)))
        for member in range(self.best_size):
            self.schedule.add(task, self.best_parts[member], self.openings.behind[self.best_places[member]])
        return self.best_size > 0

    @cython.cfunc
    def _try_alone(self, place: Int) -> float:
        part = self._part_of(place, 0, 0)
        promise = self._try(0, place, part, 0)
        while part & (part - 1):  # fewer images may be all that pays
            part &= part - 1
            self._try(0, place, part, 0)
        return promise

    @cython.cfunc
    def _next_lead(self, slots: Int) -> Int:
        """The most promising opening for one of `slots` that has not led yet, or -1."""
        lead, best = -1, -INFINITY
        for place in range(self.openings.count):
            if self.promise[place] > best and self.tables.slots_for(self.task, self.openings.agent[place]) & slots:
                lead, best = place, self.promise[place]
        if lead >= 0:
            self.promise[lead] = -INFINITY
        return lead

    @cython.cfunc
    def _grow(self, place: Int) -> None:
        size: Int = 0
        used: Int = 0
        while place >= 0:
            self._enlist(size, place, self._part_of(place, size, used))
            used |= self.parts[size]
            size += 1
            place, best = -1, -INFINITY
            for other in range(self.openings.count if used != self.wanted else 0):
                promise = self._try(size, other, self._part_of(other, size, used), used)
                if promise > best:
                    place, best = other, promise

    @cython.cfunc
    @cython.inline
    def _part_of(self, place: Int, size: Int, used: Int) -> Int:
        """The slots that an opening would add to the first `size` members."""
        agent = self.openings.agent[place]
        for member in range(size):
            if self.agents[member] == agent:
                return 0
        part = self.tables.part_for(self.task, agent, self.wanted & ~used)
        return part & -part if self.one_each else part

    @cython.cfunc
    @cython.inline
    def _enlist(self, member: Int, place: Int, part: Int) -> None:
        self.places[member], self.agents[member], self.parts[member] = place, self.openings.agent[place], part

    @cython.cfunc
    @cython.inline
    def _try(self, member: Int, place: Int, part: Int, used: Int) -> float:
        """Add one member to the team, and note it if it is the best yet. Returns its promise as part of a full team."""
        self.schedule.work += 3
        if not part:
            return -INFINITY
        self._enlist(member, place, part)
        size = member + 1
        images, cost = self._appraise(size)
        gain = images * self.tables.share[self.tables.first[self.task] + count_slots(used | part) - 1] - cost
        if gain > self.best_gain:
            if self.tables.has_spare(self.task, self.agents, size, used | part):
                return -INFINITY
            self.best_gain, self.best_size = gain, size
            for index in range(size):
                self.best_places[index], self.best_parts[index] = self.places[index], self.parts[index]
        return images * self.tables.share[self.tables.first[self.task + 1] - 1] - cost

    @cython.cfunc
    @cython.inline
    def _appraise(self, size: Int) -> tuple[float, float]:
        """The team's images, each discounted for decay and distance, and its cost: infinite if it cannot be."""
        openings = self.openings
        last = self.places[0]
        for member in range(1, size):
            if openings.ready[self.places[member]] > openings.ready[last]:
                last = self.places[member]
        floor, freshest = openings.ready[last] - self.tables.t_corr[self.task], openings.freshness[last] * self.grace
        images = cost = 0.0
        self.schedule.work += 6 * size
        for member in range(size):
            place, agent, own = self.places[member], self.agents[member], count_slots(self.parts[member])
            spent = openings.travel[place] + own * self.tables.cost[self.task] + self._toll(member, size)
            if (
                floor > openings.limit[place]
                or self.now.spent[agent] + spent > self.tables.resources[agent] + TOLERANCE
            ):
                return 0.0, INFINITY
            cost += spent + openings.loss[place] + openings.urgency[place] * max(floor - openings.calm[place], 0.0)
            images += own * openings.nearness[place] * min(openings.freshness[place], freshest)
        return images, cost

    @cython.cfunc
    @cython.inline
    def _toll(self, member: Int, size: Int) -> float:
        """What one member pays in merges and splits: its toll for going alone, corrected for each mate."""
        agent, behind = self.agents[member], self.openings.behind[self.places[member]]
        ahead, toll = self.now.after[behind], self.openings.toll[self.places[member]]
        merge, split = self.tables.merge_cost[agent], self.tables.split_cost[agent]
        for other in range(size):
            if other != member:
                mate = agent_bit(self.agents[other])
                toll += -split if self.now.team_bits[behind] & mate else merge
                if ahead != self.tables.finish[agent]:
                    toll += -merge if self.now.team_bits[ahead] & mate else split
        return toll
