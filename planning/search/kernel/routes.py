"""One plan for the agents of a search, as linked lists of stops."""

from collections.abc import Sequence

from covey.planning.plan import Plan, Problem, Visit
from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints
    from covey.planning.search.kernel.tables import Tables, agent_bit, count_slots, length


@cython.final
@cython.cclass
class Routes:
    """An owner numbered `tables.agents` or above is an outsider: a mate whose own route is not being searched."""

    tables: Tables

    # By stop: what is chosen.
    owner: Ints  # -1 while the stop is in no route
    before: Ints
    after: Ints
    part: Ints
    x: Floats
    y: Floats
    nearness: Floats

    # By stop: what follows from that.
    leg: Floats  # the distance from the stop before
    team_bits: Ints  # the `agent_bit` of each mate
    mates: Ints
    toll: Floats  # the merge and split costs paid here
    worth: Floats  # of its images, before decay
    ready: Floats  # the earliest start, were it not for its mates
    start: Floats
    latest: Floats  # the latest start that the rest of its own route allows
    urgency: Floats  # the score lost per time of delay

    # By agent.
    size: Ints
    distance: Floats
    spent: Floats
    value: Floats

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        none, zeros = ints([-1]) * tables.stops, floats([0.0]) * tables.stops
        self.owner, self.before, self.after, self.part = none[:], none[:], none[:], none[:]
        self.team_bits, self.mates = none[:], none[:]
        self.x, self.y, self.nearness, self.leg, self.toll = zeros[:], zeros[:], zeros[:], zeros[:], zeros[:]
        self.worth, self.ready, self.start, self.latest, self.urgency = zeros[:], zeros[:], zeros[:], zeros[:], zeros[:]
        self.size = ints([0]) * tables.agents
        self.distance, self.spent, self.value = zeros[: tables.agents], zeros[: tables.agents], zeros[: tables.agents]
        for agent in range(tables.agents):
            origin, finish = tables.origin[agent], tables.finish[agent]
            self.join(origin, finish)
            self.owner[origin] = self.owner[finish] = agent
            self.x[origin], self.y[origin] = tables.x[tables.task[origin]], tables.y[tables.task[origin]]
            self.x[finish], self.y[finish] = tables.x[tables.task[finish]], tables.y[tables.task[finish]]
            self.start[origin] = tables.t_start[tables.task[origin]]
            self.mates[origin], self.team_bits[origin] = tables.width(tables.task[origin]) - 1, 0

    @cython.cfunc
    @cython.inline
    def join(self, stop: Int, following: Int) -> None:
        self.after[stop] = following
        self.before[following] = stop

    @cython.cfunc
    @cython.inline
    def stop_of(self, task: Int, agent: Int) -> Int:
        """The agent's stop at this task, or -1."""
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if self.owner[stop] == agent:
                return stop
        return -1

    @cython.cfunc
    @cython.inline
    def slots_filled(self, task: Int) -> Int:
        slots: Int = 0
        for stop in range(self.tables.first[task], self.tables.first[task + 1]):
            if self.owner[stop] >= 0:
                slots |= self.part[stop]
        return slots

    @cython.cfunc
    def stand(self, stop: Int, reach: float, lean: float) -> None:
        """Take the image from up to `reach` away. See `aim` for `lean`."""
        task = self.tables.task[stop]
        self.x[stop], self.y[stop], self.nearness[stop] = self.tables.x[task], self.tables.y[task], 1.0
        if reach > 0:
            dx, dy = self.aim(task, self.before[stop], self.after[stop], reach, lean)
            self.x[stop] += dx
            self.y[stop] += dy
            self.nearness[stop] = self.tables.nearness(task, length(dx, dy))

    @cython.cfunc
    def aim(self, task: Int, behind: Int, ahead: Int, reach: float, lean: float) -> tuple[float, float]:
        """The offset from the task toward the point at `lean` of the way between two stops.

        A negative `lean` asks for the bisector, along which the detour shrinks fastest.
        """
        back_x, back_y = self.x[behind] - self.tables.x[task], self.y[behind] - self.tables.y[task]
        on_x, on_y = self.x[ahead] - self.tables.x[task], self.y[ahead] - self.tables.y[task]
        if lean < 0:
            back = length(back_x, back_y)
            lean = back / (back + length(on_x, on_y)) if back > 0 else 0.0
        lean *= self.tables.somewhere[ahead]
        dx, dy = back_x + lean * (on_x - back_x), back_y + lean * (on_y - back_y)
        scale = reach / max(length(dx, dy), reach)
        return dx * scale, dy * scale

    @cython.cfunc
    def clear(self, agent: Int) -> None:
        """Free the agent's stops, ahead of `copy_route`."""
        stop = self.after[self.tables.origin[agent]]
        for _ in range(self.size[agent]):
            self.owner[stop] = -1
            stop = self.after[stop]

    def read(self, problem: Problem, plan: Plan, agents: Sequence[int], keys: Sequence[int]) -> None:
        """Take over the routes of `agents`, all of whose tasks are among `keys`."""
        tasks = {key: task for task, key in enumerate(keys)}
        numbers = {agent: number for number, agent in enumerate(agents)}
        for number in range(self.tables.agents):
            agent = agents[number]
            origin = last = self.tables.origin[number]
            for slot in range(self.mates[origin]):
                mate = problem.members[agent].mates[slot]
                self.owner[origin + 1 + slot] = numbers.get(mate, len(agents) + mate)
                self.team_bits[origin] |= agent_bit(self.owner[origin + 1 + slot])
            for visit in plan[agent].visits:
                stop = self._seat(tasks[visit.task], problem.tasks[visit.task].sensors, number, visit)
                self.join(last, stop)
                last = stop
                if visit.task in problem.pinned:
                    self.tables.opens[stop] = self.tables.closes[stop] = visit.start
                    self.tables.t_corr[tasks[visit.task]] = INFINITY
            self.join(last, self.tables.finish[number])
            self.size[number] = len(plan[agent].visits)
        for visit in [visit for agent in agents for visit in plan[agent].visits]:
            task = tasks[visit.task]
            for mate in visit.mates:
                if self.stop_of(task, numbers.get(mate, -2)) >= 0 or self.stop_of(task, len(agents) + mate) >= 0:
                    continue
                if visit.task in problem.pinned:
                    stop = self.stop_of(task, -1)
                    self.owner[stop], self.part[stop] = len(agents) + mate, 0
                else:
                    self._pin(task, problem, plan, mate, visit.task)

    @cython.cfunc
    def _seat(self, task: Int, asked: Sequence[str], owner: Int, visit: Visit) -> Int:
        free, part = ~self.slots_filled(task), 0
        for slot in range(self.tables.width(task)):
            is_new: Flag = not part & self.tables.twins[self.tables.first[task] + slot]
            if free >> slot & 1 and is_new and asked[slot] in visit.sensors:
                part |= 1 << slot
        stop = self.tables.stop_for(task, part)
        self.owner[stop], self.part[stop], self.ready[stop] = owner, part, -INFINITY
        self.x[stop], self.y[stop] = visit.position or (self.tables.x[task], self.tables.y[task])
        offset = length(self.x[stop] - self.tables.x[task], self.y[stop] - self.tables.y[task])
        self.nearness[stop] = self.tables.nearness(task, offset)
        return stop

    @cython.cfunc
    def _pin(self, task: Int, problem: Problem, plan: Plan, outsider: int, key: int) -> None:
        """An outsider starts when it said, so its mates must start within `t_corr` of that."""
        (visit,) = [visit for visit in plan[outsider].visits if visit.task == key]
        stop = self._seat(task, problem.tasks[key].sensors, self.tables.agents + outsider, visit)
        self.ready[stop] = visit.start
        self.tables.pinned[task] = True
        for other in range(self.tables.first[task], self.tables.first[task + 1]):
            self.tables.closes[other] = min(self.tables.closes[other], self.ready[stop] + self.tables.t_corr[task])

    def visits(self, number: Int, problem: Problem, agents: Sequence[int], keys: Sequence[int]) -> tuple[Visit, ...]:
        """One route in the words of the protocol."""
        visits, stop = [], self.tables.origin[number]
        for _ in range(self.size[number]):
            stop = self.after[stop]
            task = self.tables.task[stop]
            if keys[task] in problem.pinned:
                visits.append(problem.pinned[keys[task]][agents[number]])
                continue
            asked, spot = problem.tasks[keys[task]], (self.x[stop], self.y[stop])
            mates = []
            for other in range(self.tables.first[task], self.tables.first[task + 1]):
                owner = self.owner[other]
                if owner >= 0 and other != stop:
                    mates.append(agents[owner] if owner < self.tables.agents else owner - self.tables.agents)
            sensors = tuple([sensor for slot, sensor in enumerate(asked.sensors) if self.part[stop] >> slot & 1])
            position, images = None if spot == asked.position else spot, count_slots(self.slots_filled(task))
            visits.append(Visit(keys[task], sensors, self.start[stop], position, tuple(sorted(mates)), images))
        return tuple(visits)


@cython.cfunc
def copy_route(target: Routes, source: Routes, agent: Int) -> None:
    target.size[agent], target.distance[agent] = source.size[agent], source.distance[agent]
    target.spent[agent], target.value[agent] = source.spent[agent], source.value[agent]
    stop = source.tables.origin[agent]
    for _ in range(source.size[agent] + 1):
        target.join(stop, source.after[stop])
        stop = source.after[stop]
        target.owner[stop], target.part[stop], target.nearness[stop] = agent, source.part[stop], source.nearness[stop]
        target.x[stop], target.y[stop], target.leg[stop] = source.x[stop], source.y[stop], source.leg[stop]
        target.team_bits[stop], target.mates[stop] = source.team_bits[stop], source.mates[stop]
        target.toll[stop], target.worth[stop] = source.toll[stop], source.worth[stop]
        target.ready[stop], target.start[stop] = source.ready[stop], source.start[stop]
        target.latest[stop], target.urgency[stop] = source.latest[stop], source.urgency[stop]


@cython.cfunc
def copy_routes(target: Routes, source: Routes) -> None:
    for agent in range(source.tables.agents):
        target.clear(agent)
    for agent in range(source.tables.agents):
        copy_route(target, source, agent)


@cython.cfunc
def clone(source: Routes) -> Routes:
    """A copy, outsiders included."""
    target = Routes(source.tables)
    copy_routes(target, source)
    for stop in range(source.tables.stops):
        target.owner[stop], target.part[stop] = source.owner[stop], source.part[stop]
    return target
