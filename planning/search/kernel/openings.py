"""The places in the routes where one task could go, each with an estimate of what it would cost."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.routes import Routes
    from covey.planning.search.kernel.schedule import TOLERANCE, Schedule
    from covey.planning.search.kernel.tables import Tables, length


@cython.final
@cython.cclass
class Openings:
    schedule: Schedule
    tables: Tables
    now: Routes
    random: RandomStream

    blink: float  # the chance of overlooking an opening, so that the same removal can end differently
    gentle: Flag  # list only openings that delay no other visit
    ceiling: float  # list only openings that cost less than what the task could earn there, plus this

    count: Int
    agent: Ints
    behind: Ints
    ready: Floats  # the earliest start
    calm: Floats  # the latest start that adds no delay to the next visit
    limit: Floats  # the latest start of all
    freshness: Floats
    nearness: Floats
    travel: Floats  # the cost of the detour
    toll: Floats  # the merge and split costs, if it goes alone
    loss: Floats  # what is lost without being spent: the decay of later visits, and distance_price
    urgency: Floats  # how the loss grows with a start after `calm`

    def __init__(self, schedule: Schedule, random: RandomStream) -> None:
        self.schedule, self.tables, self.now, self.random = schedule, schedule.tables, schedule.now, random
        zeros = floats([0.0]) * self.tables.stops
        self.agent, self.behind = ints([0]) * self.tables.stops, ints([0]) * self.tables.stops
        self.ready, self.calm, self.limit, self.freshness = zeros[:], zeros[:], zeros[:], zeros[:]
        self.nearness, self.travel, self.toll, self.loss, self.urgency = (
            zeros[:],
            zeros[:],
            zeros[:],
            zeros[:],
            zeros[:],
        )
        self.blink, self.gentle, self.ceiling, self.count = 0.0, False, 0.0, 0

    @cython.cfunc
    def survey(self, task: Int, ceiling: float) -> None:
        self.count, self.ceiling = 0, ceiling
        for agent in range(self.tables.agents):
            if self.tables.slots_for(task, agent) and self.now.size[agent] < self.tables.horizon[agent]:
                self._survey_route(task, agent)
        self.schedule.work += 10 + self.tables.agents

    @cython.cfunc
    def _survey_route(self, task: Int, agent: Int) -> None:
        tables, now = self.tables, self.now
        x, y, reach = tables.x[task], tables.y[task], tables.reach[task]
        t_start, t_end, duration = tables.t_start[task], tables.t_end[task] + TOLERANCE, tables.duration[task]
        pace = 1 / tables.speed[agent]
        longest = self._longest_detour(task, agent)
        ahead = tables.origin[agent]
        outbound = length(now.x[ahead] - x, now.y[ahead] - y)
        self.schedule.work += 4
        for _ in range(now.size[agent] + 1):
            if now.start[ahead] > t_end:
                return
            self.schedule.work += 2
            behind, ahead, inbound, offset = ahead, now.after[ahead], outbound, 0.0
            outbound = length(now.x[ahead] - x, now.y[ahead] - y) * tables.somewhere[ahead]
            if reach > 0:
                inbound, outbound, offset = self._stand_off(task, behind, ahead)
            detour = inbound + outbound - now.leg[ahead]
            if detour > longest:
                continue
            ready = max(now.start[behind] + tables.duration[tables.task[behind]] + inbound * pace, t_start)
            lead_time = duration + outbound * pace
            limit = min(now.latest[ahead] + TOLERANCE - lead_time, t_end)
            if ready <= limit:
                index = self.count
                self.agent[index], self.behind[index], self.ready[index] = agent, behind, ready
                self.limit[index], self.calm[index] = limit, now.start[ahead] - lead_time
                if self._estimate(task, index, detour, offset):
                    self.count += 1
                    if tables.width(task) == 1 and self.toll[index] == 0:
                        self._demand_better(task, index)
                        longest = self._longest_detour(task, agent)

    @cython.cfunc
    @cython.inline
    def _longest_detour(self, task: Int, agent: Int) -> float:
        tables, now = self.tables, self.now
        finish, price = tables.finish[agent], tables.travel_cost[agent]
        longest, room = INFINITY, tables.resources[agent] + TOLERANCE - now.spent[agent] - tables.cost[task]
        if tables.waitless:
            longest = (now.latest[finish] + TOLERANCE - now.start[finish]) * tables.speed[agent]
        if price > 0:
            longest = min(longest, room / price)
        elif room < 0:
            return -INFINITY
        price += self.schedule.distance_price[agent]
        if price > 0:
            longest = min(longest, (tables.score[task] + self.ceiling - tables.cost[task]) / price)
        return longest

    @cython.cfunc
    @cython.inline
    def _demand_better(self, task: Int, index: Int) -> None:
        """A task for one agent needs only its best opening."""
        earned = self.tables.score[task] * self.freshness[index] * self.nearness[index]
        self.ceiling = min(self.ceiling, self.travel[index] + self.loss[index] + self.tables.cost[task] - earned)

    @cython.cfunc
    def _stand_off(self, task: Int, behind: Int, ahead: Int) -> tuple[float, float, float]:
        """The ways to and from the usual stand-off position, and its distance from the task."""
        dx, dy = self.now.aim(task, behind, ahead, self.tables.reach[task], -1.0)
        x, y = self.tables.x[task] + dx, self.tables.y[task] + dy
        inbound = length(self.now.x[behind] - x, self.now.y[behind] - y)
        outbound = length(self.now.x[ahead] - x, self.now.y[ahead] - y) * self.tables.somewhere[ahead]
        self.schedule.work += 20
        return inbound, outbound, length(dx, dy)

    @cython.cfunc
    def _estimate(self, task: Int, index: Int, detour: float, offset: float) -> Flag:
        """Fill in the costs of an opening. False if it is not worth listing."""
        agent, behind = self.agent[index], self.behind[index]
        ahead = self.now.after[behind]
        is_last: Flag = ahead == self.tables.finish[agent]
        self.schedule.work += 14
        if self.gentle and not is_last:
            self.limit[index] = min(self.limit[index], self.calm[index])
        if self.ready[index] > self.limit[index] or self.random.fraction() < self.blink:
            return False
        self.freshness[index] = self.tables.freshness(task, self.ready[index])
        self.nearness[index] = self.tables.nearness(task, offset) if offset > 0 else 1.0
        self.travel[index] = self.tables.travel_cost[agent] * detour
        margin = self.tables.score[task] * self.freshness[index] + self.ceiling - self.travel[index]
        self.loss[index] = self.urgency[index] = 0.0
        if self.tables.decays and not is_last:
            self._add_delay(index, ahead, margin)
        if self.loss[index] >= margin:
            return False
        self.loss[index] += self.schedule.distance_price[agent] * detour
        self.calm[index] = max(self.calm[index], self.ready[index])
        self.toll[index] = self.tables.split_cost[agent] * self.now.mates[behind]
        if not is_last:
            self.toll[index] += self.tables.merge_cost[agent] * self.now.mates[ahead] - self.now.toll[ahead]
        return True

    @cython.cfunc
    @cython.inline
    def _add_delay(self, index: Int, stop: Int, margin: float) -> None:
        """Follow the delay down the route, until waiting absorbs it or it has cost `margin`."""
        delay, finish = max(self.ready[index] - self.calm[index], 0.0), self.tables.finish[self.agent[index]]
        loss = urgency = 0.0
        while stop != finish and delay >= 0 and loss < margin:
            # Near enough to 1 - exp(-decay * delay), and much quicker.
            fading = 1 / (1 + 0.55 * self.tables.decay[self.tables.task[stop]] * delay)
            loss += self.now.urgency[stop] * delay * fading
            urgency += self.now.urgency[stop] * fading * fading
            free_at = self.now.start[stop] + self.tables.duration[self.tables.task[stop]]
            stop = self.now.after[stop]
            delay -= self.now.start[stop] - free_at - self.now.leg[stop] / self.tables.speed[self.agent[index]]
            self.schedule.work += 4
        self.loss[index], self.urgency[index] = loss, urgency
