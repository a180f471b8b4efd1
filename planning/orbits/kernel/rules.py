"""Whether a schedule keeps the rules, and the starts that the rules across visits leave open."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.orbits.kernel.pointing import ROUNDING
    from covey.planning.orbits.kernel.schedule import SLACK, Schedule
    from covey.planning.orbits.kernel.tables import TEAM, Tables
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int


@cython.final
@cython.cclass
class Rules:
    tables: Tables
    schedule: Schedule

    # The answer of `bound`.
    opens: float
    closes: float

    # After `is_overdrawn`: the positions in the route at which dropping a visit can help.
    first_culprit: Int
    last_culprit: Int

    # How far the battery has been followed.
    time: float
    charge: float
    edge: Int
    was_full: Flag

    def __init__(self, schedule: Schedule) -> None:
        self.tables, self.schedule = schedule.tables, schedule

    @cython.cfunc
    def hold_since(self, mark: Int) -> Flag:
        """For every agent and task that has been changed since then."""
        for change in range(mark, self.schedule.changes):
            stop, former = self.schedule.journal[4 * change], self.schedule.journal[4 * change + 1]
            if former >= 0 and not self.can_fly(former):
                return False
            if self.schedule.agent[stop] >= 0:
                self.bound(stop // TEAM, stop)
                if not self.opens - ROUNDING <= self.schedule.start[stop] <= self.closes + ROUNDING:
                    return False
                if not self.can_fly(self.schedule.agent[stop]):
                    return False
        return True

    @cython.cfunc
    def can_fly(self, agent: Int) -> Flag:
        if not self.schedule.is_checked[agent]:
            self.schedule.is_checked[agent] = self.schedule.late_stops[agent] == 0 and not self.is_overdrawn(agent)
        return self.schedule.is_checked[agent] != 0

    @cython.cfunc
    def is_overdrawn(self, agent: Int) -> Flag:
        """Whether it exceeds its horizon, its resources or its battery."""
        self.first_culprit, self.last_culprit = self.schedule.route_begins[agent], self.schedule.route_ends[agent] - 1
        visits = self.last_culprit + 1 - self.first_culprit
        if visits == 0:
            return False
        spent = self.schedule.image_costs[agent] + self.schedule.mate_costs[agent]
        if visits > self.tables.horizon[agent] or spent > self.tables.resources[agent] + SLACK / 2:
            return True
        return self.schedule.energy[agent] > self.tables.spare_charge[agent] - SLACK and self.runs_flat(agent)

    @cython.cfunc
    def runs_flat(self, agent: Int) -> Flag:
        if self.tables.capacity[agent] == 0:
            return False
        self.time, self.charge = self.tables.since[agent], self.tables.charge[agent]
        self.edge = self.tables.first_edge[agent]
        while self.tables.shadow_edges[self.edge] <= self.time:
            self.edge += 1
        self.schedule.pointing.work += 1 + (self.last_culprit - self.first_culprit) // 2
        for position in range(self.schedule.route_begins[agent], self.schedule.route_ends[agent]):
            stop, self.was_full = self.schedule.routes[position], False
            start = self.schedule.start[stop]
            if not self.lasts(agent, start - self.schedule.slew[stop], 0.0):
                return True
            self.last_culprit = position
            if self.was_full:
                self.first_culprit = position
            if not self.lasts(agent, start, self.tables.slewing[agent]):
                return True
            if not self.lasts(agent, self.schedule.end(stop), self.tables.imaging[agent]):
                return True
        return not self.lasts(agent, self.tables.until, 0.0)

    @cython.cfunc
    @cython.inline
    def lasts(self, agent: Int, until: float, load: float) -> Flag:
        """Follow the battery to `until`."""
        while self.time < until:
            is_lit = (self.edge - self.tables.first_edge[agent]) & 1 == 0
            gain = (self.tables.charging[agent] if is_lit else 0.0) - self.tables.idle[agent] - load
            reached = min(until, self.tables.shadow_edges[self.edge])
            self.edge += reached == self.tables.shadow_edges[self.edge]
            self.charge += gain * (reached - self.time)
            self.time = reached
            if self.charge >= self.tables.capacity[agent]:
                self.charge, self.was_full = self.tables.capacity[agent], True
            elif self.charge < 0:
                return False
        return True

    @cython.cfunc
    def bound(self, task: Int, stop: Int) -> None:
        """Set `opens` and `closes` to the starts that `t_corr` and `after` allow the stop, or for -1 a new one."""
        self.opens, self.closes = -INFINITY, INFINITY
        last_mate = -INFINITY
        for mate in range(task * TEAM, task * TEAM + self.tables.needed[task]):
            if mate != stop and self.schedule.agent[mate] >= 0:
                start = self.schedule.start[mate]
                self.narrow(start - self.tables.t_corr[task], start + self.tables.t_corr[task])
                last_mate = max(last_mate, start)
        for rule in range(self.tables.first_rule[task], self.tables.first_rule[task + 1]):
            done = self.completion(self.tables.leader[rule])
            self.narrow(done + self.tables.least_lag[rule], done + self.tables.most_lag[rule])
            if done == INFINITY:
                self.closes = -INFINITY
        for index in range(self.tables.first_led[task], self.tables.first_led[task + 1]):
            rule = self.tables.led_rules[index]
            for later in range(self.tables.follower[rule] * TEAM, self.tables.follower[rule] * TEAM + TEAM):
                if self.schedule.agent[later] >= 0:
                    due = self.schedule.start[later] - self.tables.duration[task]
                    soonest = due - self.tables.most_lag[rule]
                    self.narrow(soonest if soonest > last_mate else -INFINITY, due - self.tables.least_lag[rule])

    @cython.cfunc
    @cython.inline
    def narrow(self, opens: float, closes: float) -> None:
        self.opens, self.closes = max(self.opens, opens), min(self.closes, closes)

    @cython.cfunc
    def completion(self, task: Int) -> float:
        """When its last image ends; infinity unless it is complete."""
        if not self.schedule.is_complete(task):
            return INFINITY
        last = -INFINITY
        for stop in range(task * TEAM, task * TEAM + self.tables.needed[task]):
            if self.schedule.agent[stop] >= 0:
                last = max(last, self.schedule.end(stop))
        return last

    @cython.cfunc
    def has_spare_member(self, task: Int) -> Flag:
        has_one: Flag = False
        for stop in range(task * TEAM, task * TEAM + self.tables.needed[task]):
            has_one = has_one or (self.schedule.agent[stop] >= 0 and self.others_cover(task, stop))
        return has_one

    @cython.cfunc
    def others_cover(self, task: Int, stop: Int) -> Flag:
        """Whether the rest of the team carries each sensor that is used, as often as it is used."""
        first, last, filled = task * TEAM, task * TEAM + self.tables.needed[task], self.schedule.filled[task]
        for used in range(first, last):
            shortfall: Int = 0
            for other in range(first, last):
                shortfall += filled >> (other - first) & 1 and self.tables.sensor[other] == self.tables.sensor[used]
                mate = self.schedule.agent[other]
                shortfall -= other != stop and mate >= 0 and self.tables.can_take(mate, used)
            if shortfall > 0:
                return False
        return True
