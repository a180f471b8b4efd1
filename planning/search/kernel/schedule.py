"""Routes under edit: their earliest schedule and value, worked out again only where they changed, and undo."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.agent_set import AgentSet
    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.routes import Routes, clone, copy_route
    from covey.planning.search.kernel.tables import Tables, agent_bit, count_slots, length

TOLERANCE = cython.declare(cython.double, 1e-7)  # half of what the rules of a valid plan allow


@cython.final
@cython.cclass
class Schedule:
    """Edit `now`, call `update`, and then `keep` or `undo`."""

    tables: Tables
    now: Routes
    kept: Routes
    work: Int  # a count of steps that follows CPU time closely, and is the same in C and in Python
    distance_price: (
        Floats  # by agent: a small price on distance where travel is free, since a short route has room for more
    )

    touched: AgentSet  # since `keep`
    pending: AgentSet  # since `update`
    reshaped: Ints  # by agent: its stops or their teams changed
    restless: Ints  # by agent: its times may be out of date
    team: Ints

    def __init__(self, routes: Routes) -> None:
        self.tables, self.now, self.kept, self.work = routes.tables, routes, clone(routes), 0
        agents = self.tables.agents
        self.touched, self.pending = AgentSet(agents), AgentSet(agents)
        self.reshaped, self.restless, self.team = ints([0]) * agents, ints([0]) * agents, ints([0]) * 4
        self.distance_price = floats([0.0]) * agents
        for agent in range(self.tables.agents):
            self.reshape(agent)

    @cython.cfunc
    def price_free_travel(self, price: float) -> None:
        for agent in range(self.tables.agents):
            self.distance_price[agent] = 0.0 if self.tables.travel_cost[agent] > 0 else price

    @cython.cfunc
    @cython.inline
    def _wake(self, agent: Int) -> None:
        self.restless[agent] = True
        self.pending.add(agent)
        self.touched.add(agent)

    @cython.cfunc
    @cython.inline
    def reshape(self, agent: Int) -> None:
        self.reshaped[agent] = True
        self._wake(agent)

    @cython.cfunc
    def reshape_team(self, task: Int) -> None:
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if 0 <= self.now.owner[stop] < self.tables.agents:
                self.reshape(self.now.owner[stop])

    @cython.cfunc
    def link(self, stop: Int, behind: Int) -> None:
        agent = self.now.owner[behind]
        self.now.join(stop, self.now.after[behind])
        self.now.join(behind, stop)
        self.now.owner[stop], self.now.ready[stop] = agent, -INFINITY
        self.now.size[agent] += 1
        self.reshape(agent)

    @cython.cfunc
    def unlink(self, stop: Int) -> None:
        agent = self.now.owner[stop]
        self.now.join(self.now.before[stop], self.now.after[stop])
        self.now.owner[stop] = -1
        self.now.size[agent] -= 1
        self.reshape(agent)

    @cython.cfunc
    def add(self, task: Int, part: Int, behind: Int) -> None:
        """Give the owner of `behind` a part of the task as its next visit."""
        stop = self.tables.stop_for(task, part)
        self.now.part[stop] = part
        self.link(stop, behind)
        self.now.stand(stop, self.tables.reach[task], -1.0)

    @cython.cfunc
    def drop(self, task: Int) -> None:
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if self.now.owner[stop] >= 0:
                self.unlink(stop)

    @cython.cfunc
    def has_spare(self, task: Int) -> Flag:
        size: Int = 0
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if self.now.owner[stop] >= 0:
                self.team[size] = self.now.owner[stop]
                size += 1
        return self.tables.has_spare(task, self.team, size, self.now.slots_filled(task))

    @cython.cfunc
    def update(self, patience: Int) -> Flag:
        """Bring times and values up to date. False if the routes cannot be flown; edit on, or undo."""
        for index in range(self.pending.size):
            agent = self.pending.members[index]
            if self.reshaped[agent] and not self._measure(agent):
                return False
        if not self._find_times(patience):
            return False
        for index in range(self.pending.size):
            if not self._price(self.pending.members[index]):
                return False
        self.pending.clear()
        return True

    @cython.cfunc
    def _measure(self, agent: Int) -> Flag:
        """Distances and costs, which do not depend on time."""
        tables, now = self.tables, self.now
        if now.size[agent] > tables.horizon[agent]:
            return False
        distance = spent = 0.0
        last = tables.origin[agent]
        for _ in range(now.size[agent]):
            stop = now.after[last]
            now.leg[stop] = length(now.x[stop] - now.x[last], now.y[stop] - now.y[last])
            distance += now.leg[stop]
            spent += self._engage(agent, last, stop)
            last = stop
        stop = tables.finish[agent]
        flies: Flag = now.size[agent] > 0 or tables.away[agent] > 0
        now.leg[stop] = length(now.x[stop] - now.x[last], now.y[stop] - now.y[last]) * tables.somewhere[stop] * flies
        now.distance[agent] = distance + now.leg[stop]
        now.spent[agent] = spent + tables.travel_cost[agent] * now.distance[agent]
        self.work += 10 + 4 * now.size[agent]
        if now.size[agent] and now.spent[agent] > tables.resources[agent] + TOLERANCE:
            return False
        self.reshaped[agent] = False
        return True

    @cython.cfunc
    @cython.inline
    def _engage(self, agent: Int, last: Int, stop: Int) -> float:
        """Note a stop's mates and worth, and return what its images, merges and splits cost."""
        task = self.tables.task[stop]
        if self.tables.width(task) == 1:  # the common case, in short
            self.now.mates[stop] = self.now.team_bits[stop] = 0
            self.now.toll[stop] = self.tables.split_cost[agent] * self.now.mates[last]
            self.now.worth[stop] = self.tables.score[task] * self.now.nearness[stop]
            return self.tables.cost[task] + self.now.toll[stop]
        first, own = self.tables.first[task], count_slots(self.now.part[stop])
        images = own
        mates: Int = 0
        stayed: Int = 0
        team_bits: Int = 0
        for other in range(first, self.tables.first[task + 1]):
            mate = self.now.owner[other]
            if mate >= 0 and other != stop:
                mates += 1
                images += count_slots(self.now.part[other])
                team_bits |= agent_bit(mate)
                stayed += self.now.stop_of(self.tables.task[last], mate) >= 0
                self.work += 3
        merges, splits = mates - stayed, self.now.mates[last] - stayed
        self.now.mates[stop], self.now.team_bits[stop] = mates, team_bits
        self.now.toll[stop] = self.tables.merge_cost[agent] * merges + self.tables.split_cost[agent] * splits
        self.now.worth[stop] = own * self.tables.share[first + images - 1] * self.now.nearness[stop]
        return own * self.tables.cost[task] + self.now.toll[stop]

    @cython.cfunc
    def _find_times(self, patience: Int) -> Flag:
        """Repeat until no time moves. If mates wait for each other in a circle, that never happens.

        So give up after `patience` more rounds than the longest route has stops.
        """
        rounds: Int = 0
        longest: Int = 0
        moved = True
        while moved:
            if rounds > patience + longest:
                return False
            rounds += 1
            moved = False
            index: Int = 0
            while index < self.pending.size:
                agent = self.pending.members[index]
                if self.restless[agent]:
                    self._retime(agent)
                    moved, longest = True, max(longest, self.now.size[agent])
                index += 1
        return True

    @cython.cfunc
    def _retime(self, agent: Int) -> None:
        tables, now = self.tables, self.now
        self.restless[agent] = False
        stop = tables.origin[agent]
        free_at, speed = now.start[stop], tables.speed[agent]
        for _ in range(now.size[agent]):
            stop = now.after[stop]
            task = tables.task[stop]
            now.ready[stop] = now.start[stop] = max(free_at + now.leg[stop] / speed, tables.opens[stop])
            if now.mates[stop]:
                self._meet(stop, task)
            free_at = now.start[stop] + tables.duration[task]
        stop = tables.finish[agent]
        now.ready[stop] = now.start[stop] = free_at + now.leg[stop] / speed
        self.work += 6 + 3 * now.size[agent]

    @cython.cfunc
    @cython.inline
    def _meet(self, stop: Int, task: Int) -> None:
        """Start no more than `t_corr` before the last mate is ready, and wake the mates whose start that moves."""
        first, end = self.tables.first[task], self.tables.first[task + 1]
        last = -INFINITY
        for other in range(first, end):
            if self.now.owner[other] >= 0:
                last = max(last, self.now.ready[other])
        floor = last - self.tables.t_corr[task]
        self.now.start[stop] = max(self.now.ready[stop], floor)
        for other in range(first, end):
            mate = self.now.owner[other]
            if 0 <= mate < self.tables.agents and self.now.start[other] != max(self.now.ready[other], floor):
                self._wake(mate)
        self.work += 8

    @cython.cfunc
    def _price(self, agent: Int) -> Flag:
        """The route's value and, from its end backward, how late each stop may start."""
        tables, now = self.tables, self.now
        ahead = tables.finish[agent]
        latest = now.latest[ahead] = tables.t_end[tables.task[ahead]]
        if now.size[agent] and now.start[ahead] > latest + TOLERANCE:
            return False
        value = 0.0 - now.spent[agent]  # never a negative zero, which has another digest
        self.work += 6 + (8 if tables.decays else 3) * now.size[agent]
        for _ in range(now.size[agent]):
            stop = now.before[ahead]
            task = tables.task[stop]
            if now.start[stop] > tables.closes[stop] + TOLERANCE:
                return False
            latest = min(latest - (now.leg[ahead] / tables.speed[agent] + tables.duration[task]), tables.closes[stop])
            earned = now.worth[stop] * tables.freshness(task, now.start[stop])
            now.latest[stop], now.urgency[stop] = latest, earned * tables.decay[task]
            value += earned
            ahead = stop
        now.value[agent] = value
        return True

    @cython.cfunc
    def gain(self) -> float:
        """What the edits since `keep` add to the plan's value."""
        gain = 0.0
        for index in range(self.touched.size):
            agent = self.touched.members[index]
            gain += self.now.value[agent] - self.kept.value[agent]
        return gain

    @cython.cfunc
    def saving(self) -> float:
        """What they save in free travel, at its small price."""
        saving = 0.0
        for index in range(self.touched.size):
            agent = self.touched.members[index]
            saving += self.distance_price[agent] * (self.kept.distance[agent] - self.now.distance[agent])
        return saving

    @cython.cfunc
    def keep(self) -> None:
        self._level(self.kept, self.now)

    @cython.cfunc
    def undo(self) -> None:
        self._level(self.now, self.kept)

    @cython.cfunc
    def _level(self, target: Routes, source: Routes) -> None:
        for index in range(self.touched.size):
            target.clear(self.touched.members[index])
        for index in range(self.touched.size):
            agent = self.touched.members[index]
            copy_route(target, source, agent)
            self.reshaped[agent] = self.restless[agent] = False
            self.work += 10 + 5 * source.size[agent]
        self.touched.clear()
        self.pending.clear()
