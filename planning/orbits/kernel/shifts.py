"""Making room for an image in one route, by shifting its neighbours within their passes."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.orbits.kernel.pointing import ROUNDING, Pointing
    from covey.planning.orbits.kernel.rules import Rules
    from covey.planning.orbits.kernel.schedule import Schedule
    from covey.planning.orbits.kernel.tables import TEAM, Tables
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int

CHAIN = cython.declare(Int, 4)  # the most visits that are shifted on each side
SPARE_SIGHTS = 8  # one for `Pointing`, and one for each link of a chain with its head


@cython.final
@cython.cclass
class Shifts:
    """A gap is named by the position in `routes` of the stop that follows it.

    A chain of shifts that may still grow by `depth` keeps its line of sight in the spare place `depth + 1`.
    """

    tables: Tables
    pointing: Pointing
    schedule: Schedule
    rules: Rules

    def __init__(self, rules: Rules) -> None:
        self.rules, self.schedule = rules, rules.schedule
        self.tables, self.pointing = rules.tables, rules.schedule.pointing

    @cython.cfunc
    def fit(self, agent: Int, task: Int, opens: float, closes: float) -> float:
        """Make room for an image that starts in this range, and return its start; infinity if there is none."""
        begins, ends = self.schedule.route_begins[agent], self.schedule.route_ends[agent]
        gap, mark = max(self.schedule.position(agent, opens) - 1, begins), self.schedule.changes
        last_gap = min(self.schedule.position(agent, closes) + 1, ends)
        while gap <= last_gap:
            if self.may_fit(agent, gap, self.tables.duration[task], opens, closes):
                unshifted = self.soonest(agent, gap, task, opens, closes, 0)
                if unshifted < INFINITY and self.clear_after(agent, gap, task, unshifted, CHAIN):
                    return unshifted
                start = self.soonest(agent, gap, task, opens, closes, CHAIN) if unshifted > opens else INFINITY
                if start < unshifted and self.clear_after(agent, gap, task, start, CHAIN):
                    if self.clear_before(agent, gap, task, start, CHAIN):
                        return start
                    self.schedule.undo(mark)
            gap += 1
        return INFINITY

    @cython.cfunc
    @cython.inline
    def may_fit(self, agent: Int, gap: Int, duration: float, opens: float, closes: float) -> Flag:
        """A quick test, which counts nothing for slews but their settling."""
        settle = self.pointing.settle[agent]
        if gap > self.schedule.route_begins[agent]:
            stop = self.schedule.routes[gap - 1]
            option = self.schedule.option[stop]
            start = self.tables.earliest[option] if option >= 0 else self.schedule.start[stop]
            opens = max(opens, start + self.tables.duration[stop // TEAM] + settle)
        if gap < self.schedule.route_ends[agent]:
            stop = self.schedule.routes[gap]
            option = self.schedule.option[stop]
            start = self.tables.latest[option] if option >= 0 else self.schedule.start[stop]
            closes = min(closes, start - duration - settle)
        return opens <= closes + ROUNDING

    @cython.cfunc
    def soonest(self, agent: Int, gap: Int, task: Int, opens: float, closes: float, depth: Int) -> float:
        """The first start in the gap, were up to `depth` stops before it as early as they can be."""
        place = self.pointing.first_spare + depth + 1
        if gap == self.schedule.route_begins[agent]:
            origin, free = self.pointing.first_initial + agent, self.tables.free_at[agent]
            return self.pointing.first_start(agent, origin, free, task, place, opens, closes)
        stop = self.schedule.routes[gap - 1]
        origin, free = 2 * stop + 1, self.schedule.end(stop)
        if free + self.pointing.longest_slew[agent] <= opens:
            return opens
        if depth and self.leeway(stop) and self.rules.opens < self.schedule.start[stop]:
            start = self.soonest(agent, gap - 1, stop // TEAM, self.rules.opens, self.schedule.start[stop], depth - 1)
            if start < self.schedule.start[stop]:
                origin, free = place - 1, start + self.tables.duration[stop // TEAM]
                self.pointing.look(origin, agent, stop // TEAM, free)
        return self.pointing.first_start(agent, origin, free, task, place, opens, closes)

    @cython.cfunc
    def clear_before(self, agent: Int, gap: Int, task: Int, start: float, depth: Int) -> Flag:
        """Bring stops forward until there is time to slew to an image at `start`. Nothing changes if that fails."""
        place = self.pointing.first_spare + depth + 1
        if gap == self.schedule.route_begins[agent]:
            return self.soonest(agent, gap, task, start, start, depth) == start
        stop = self.schedule.routes[gap - 1]
        if self.soonest(agent, gap, task, start, start, 0) == start:
            return True
        if depth == 0 or not self.leeway(stop):
            return False
        self.pointing.look(place, agent, task, start)
        duration, latest = self.tables.duration[stop // TEAM], self.schedule.start[stop]
        earlier = self.pointing.last_start(agent, place, start, stop // TEAM, duration, self.rules.opens, latest)
        if earlier == -INFINITY or not self.clear_before(agent, gap - 1, stop // TEAM, earlier, depth - 1):
            return False
        self.schedule.put(stop, agent, self.schedule.option[stop], self.schedule.part[stop], earlier)
        return True

    @cython.cfunc
    def clear_after(self, agent: Int, gap: Int, task: Int, start: float, depth: Int) -> Flag:
        """Put stops off until they can follow an image at `start`. Nothing changes if that fails."""
        if gap == self.schedule.route_ends[agent]:
            return True
        stop, place = self.schedule.routes[gap], self.pointing.first_spare + depth + 1
        free, due = start + self.tables.duration[task], self.schedule.start[stop]
        if free + self.pointing.longest_slew[agent] <= due:
            return True
        self.pointing.look(place, agent, task, free)
        if free + self.pointing.slew_time(agent, place, 2 * stop) <= due + ROUNDING:
            return True
        if depth == 0 or not self.leeway(stop):
            return False
        later = self.pointing.first_start(agent, place, free, stop // TEAM, place - 1, due, self.rules.closes)
        if later == INFINITY or not self.clear_after(agent, gap + 1, stop // TEAM, later, depth - 1):
            return False
        self.schedule.put(stop, agent, self.schedule.option[stop], self.schedule.part[stop], later)
        return True

    @cython.cfunc
    def leeway(self, stop: Int) -> Flag:
        """Whether the stop may be shifted. If so, the bounds in `rules` say how far."""
        option = self.schedule.option[stop]
        return option >= 0 and self.bound(stop // TEAM, stop, option, -INFINITY, INFINITY)

    @cython.cfunc
    def bound(self, task: Int, stop: Int, option: Int, opens: float, closes: float) -> Flag:
        """Set the bounds in `rules` to the option's starts that lie in this range and keep the lags. Are there any?"""
        self.rules.bound(task, stop)
        self.rules.narrow(opens, closes)
        opens, closes = self.tables.earliest[option], self.tables.latest[option]
        if self.rules.opens > closes or self.rules.closes < opens:
            return False
        if self.rules.opens > opens:
            opens = self.pointing.round_up(self.rules.opens)
        if self.rules.closes < closes:
            closes = self.pointing.round_down(self.rules.closes)
        self.rules.opens, self.rules.closes = opens, closes
        return opens <= closes
