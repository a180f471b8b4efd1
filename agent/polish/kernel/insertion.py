"""Find a team for one task among the openings, and put it in."""

from covey.agent.polish.kernel import cython

if not cython.compiled:
    from math import exp

    from covey.agent.polish.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.agent.polish.kernel.dice import Dice
    from covey.agent.polish.kernel.openings import Openings
    from covey.agent.polish.kernel.routes import Routes
    from covey.agent.polish.kernel.schedule import TOLERANCE, Schedule
    from covey.agent.polish.kernel.tables import Tables, agent_bit, count_slots


@cython.final
@cython.cclass
class Inserter:
    """A team grows from one opening, its lead, by whichever opening adds most. Every size on the way is a candidate."""

    schedule: Schedule
    tables: Tables
    now: Routes
    openings: Openings
    promise: Floats  # by opening: how good a lead it is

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

    def __init__(self, schedule: Schedule, dice: Dice) -> None:
        self.schedule, self.tables, self.now = schedule, schedule.tables, schedule.now
        self.openings, self.promise = Openings(schedule, dice), floats([0.0]) * self.tables.stops
        self.places, self.agents, self.parts = ints([0]) * 4, ints([0]) * 4, ints([0]) * 4
        self.best_places, self.best_parts = ints([0]) * 4, ints([0]) * 4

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
            self.promise[place] = self._try(0, place, wanted)
        if self.tables.width(task) > 1:
            for _ in range(min(leads, self.openings.count)):
                self._grow(self._next_lead())
        for member in range(self.best_size):
            self.schedule.add(task, self.best_parts[member], self.openings.behind[self.best_places[member]])
        return self.best_size > 0

    @cython.cfunc
    def _next_lead(self) -> Int:
        lead: Int = 0
        for place in range(self.openings.count):
            if self.promise[place] > self.promise[lead]:
                lead = place
        self.promise[lead] = -INFINITY
        return lead

    @cython.cfunc
    def _grow(self, place: Int) -> None:
        missing, size = self.wanted, 0
        while place >= 0:
            self._enlist(size, place, missing)
            missing &= ~self.parts[size]
            size += 1
            place, best = -1, -INFINITY
            for other in range(self.openings.count if missing else 0):
                promise = self._try(size, other, missing)
                if promise > best:
                    place, best = other, promise

    @cython.cfunc
    @cython.inline
    def _enlist(self, member: Int, place: Int, missing: Int) -> Flag:
        agent = self.openings.agent[place]
        self.places[member], self.agents[member] = place, agent
        self.parts[member] = self.tables.part_for(self.task, agent, missing)
        for earlier in range(member):
            if self.agents[earlier] == agent:
                return False
        return self.parts[member] > 0

    @cython.cfunc
    def _try(self, member: Int, place: Int, missing: Int) -> float:
        """Add one member to the team, and note it if it is the best yet. Returns its promise as part of a full team."""
        self.schedule.work += 4
        if not self._enlist(member, place, missing):
            return -INFINITY
        size, used = member + 1, self.wanted & ~missing | self.parts[member]
        images, cost = self._appraise(size)
        first = self.tables.first[self.task]
        gain = images * self.tables.share[first + count_slots(used) - 1] - cost
        if gain > self.best_gain:
            if self.tables.has_spare(self.task, self.agents, size, used):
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
                toll += -split if self.now.crew[behind] & mate else merge
                if ahead != self.tables.finish[agent]:
                    toll += -merge if self.now.crew[ahead] & mate else split
        return toll
