"""A part of the problem as flat arrays. Nothing here changes during a search."""

from collections.abc import Sequence

from covey.planning.model import Task
from covey.planning.plan import Member, Problem
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp, log, sqrt

    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, floats, ints


@cython.cfunc
@cython.inline
def length(dx: float, dy: float) -> float:
    return sqrt(dx * dx + dy * dy)


@cython.cfunc
@cython.inline
def count_slots(slots: Int) -> Int:
    return (slots & 1) + (slots >> 1 & 1) + (slots >> 2 & 1) + (slots >> 3 & 1)


@cython.cfunc
@cython.inline
def agent_bit(agent: Int) -> Int:
    """For sets of mates. In a large fleet agents share bits, which only blurs estimates."""
    bit: Int = 1
    return bit << (agent & 31)


def _slots_with(wanted: Sequence[str], carried: frozenset[str] | set[str]) -> int:
    return sum([1 << slot for slot, sensor in enumerate(wanted) if sensor in carried])


def _shares(task: Task) -> list[float]:
    """What one image earns among 1, 2, ... of them."""
    return [task.score * task.alpha(images) / images for images in range(1, len(task.sensors) + 1)]


def _usual_reach(task: Task, travel_cost: float, speed: float) -> float:
    """How far to stand off at first: to where a step further loses about as much score as it saves."""
    if task.gamma == INFINITY or task.gamma * task.score == 0:
        return task.radius
    saving = travel_cost * len(task.sensors) / task.score + task.decay / speed
    return max(task.radius + log(min(max(1.5 * saving / task.gamma, 0.005), 0.3)) / task.gamma, 0.0)


@cython.final
@cython.cclass
class Tables:
    """Agents and tasks are numbered from 0. A task has one slot per sensor, and sets of slots are bit masks.

    A *stop* is a place in a route. Stop `first[task] + slot` belongs to the agent whose part begins at that slot.
    Each agent has two more tasks, after the real ones, so that routes have no special ends: its origin, whose other
    stops stand for its earlier mates, and its finish.
    """

    agents: Int
    tasks: Int
    stops: Int
    minimal: Flag
    decays: Flag
    waitless: Flag  # nobody ever waits, for a window or a mate

    # By agent.
    speed: Floats
    horizon: Floats
    travel_cost: Floats
    merge_cost: Floats
    split_cost: Floats
    resources: Floats
    away: Ints
    origin: Ints
    finish: Ints

    # By task.
    x: Floats
    y: Floats
    score: Floats
    cost: Floats
    t_start: Floats
    t_end: Floats
    duration: Floats
    t_corr: Floats
    decay: Floats
    radius: Floats
    gamma: Floats
    reach: Floats  # how far a new visit stands off
    pinned: Ints  # its team has an outsider, so it must stay as it is
    first: Ints
    kind: Ints  # where the row for its list of sensors begins in `usable`

    usable: Ints  # by kind and agent: the slots whose sensor it carries
    task: Ints  # by stop
    opens: Floats  # by stop: the earliest start
    closes: Floats  # by stop: the latest start
    twins: Ints  # by stop: the slots that ask for the same sensor
    share: Floats  # by stop: what one image earns when the team takes `slot + 1`
    somewhere: Floats  # by stop: 0 for the finish of an agent with no home, which is reached at no distance

    def __init__(self, problem: Problem, agents: Sequence[int], keys: Sequence[int]) -> None:
        members, tasks = [problem.members[agent] for agent in agents], [problem.tasks[key] for key in keys]
        self.agents, self.tasks, self.minimal = len(members), len(tasks), problem.minimal
        self.decays = any(task.decay > 0 for task in tasks)
        self.pinned = ints([key in problem.pinned for key in keys])
        self.waitless = all(task.t_start <= 0 and len(task.sensors) == 1 for task in tasks) and not any(self.pinned)
        self._list_agents(members)
        self._list_tasks(tasks, members)
        self._list_stops(tasks, members)
        self._match_sensors(tasks, members)

    def _list_agents(self, members: Sequence[Member]) -> None:
        self.speed = floats([member.speed for member in members])
        self.horizon = floats([member.horizon for member in members])
        self.travel_cost = floats([member.travel_cost for member in members])
        self.merge_cost = floats([member.merge_cost for member in members])
        self.split_cost = floats([member.split_cost for member in members])
        self.resources = floats([member.resources for member in members])
        self.away = ints([member.away for member in members])

    def _list_tasks(self, tasks: Sequence[Task], members: Sequence[Member]) -> None:
        places = [task.position for task in tasks] + [member.position for member in members]
        places += [member.home or member.position for member in members]
        ends = [0.0] * (2 * len(members))
        self.x, self.y = floats([place[0] for place in places]), floats([place[1] for place in places])
        self.t_start = floats([task.t_start for task in tasks] + [member.free_at for member in members] * 2)
        self.t_end = floats([task.t_end for task in tasks] + [member.return_by for member in members] * 2)
        self.duration = floats([task.duration for task in tasks] + ends)
        self.score = floats([task.score for task in tasks])
        self.cost = floats([task.cost for task in tasks])
        self.t_corr = floats([task.t_corr for task in tasks])
        self.decay = floats([task.decay for task in tasks])
        self.radius = floats([task.radius for task in tasks])
        self.gamma = floats([task.gamma for task in tasks])
        travel_cost = sum([member.travel_cost for member in members]) / len(members)
        speed = sum([member.speed for member in members]) / len(members)
        self.reach = floats([_usual_reach(task, travel_cost, speed) for task in tasks])

    def _list_stops(self, tasks: Sequence[Task], members: Sequence[Member]) -> None:
        widths = [len(task.sensors) for task in tasks] + [1 + len(member.mates) for member in members]
        first, task_of = [0], []
        for width in widths + [1] * len(members):
            task_of += [len(first) - 1] * width
            first.append(len(task_of))
        self.stops, self.first, self.task = len(task_of), ints(first), ints(task_of)
        self.opens = floats([self.t_start[task] for task in task_of])
        self.closes = floats([self.t_end[task] for task in task_of])
        self.origin = ints(first[self.tasks : self.tasks + self.agents])
        self.finish = ints(first[self.tasks + self.agents : self.tasks + 2 * self.agents])
        self.somewhere = floats([1.0] * sum(widths) + [float(member.home is not None) for member in members])
        self.share = floats([share for task in tasks for share in _shares(task)])

    def _match_sensors(self, tasks: Sequence[Task], members: Sequence[Member]) -> None:
        kinds = dict.fromkeys([task.sensors for task in tasks])
        rows = {kind: row * len(members) for row, kind in enumerate(kinds)}
        twins = {kind: [_slots_with(kind, {sensor}) for sensor in kind] for kind in kinds}
        self.kind = ints([rows[task.sensors] for task in tasks])
        self.usable = ints([_slots_with(kind, member.sensors) for kind in kinds for member in members])
        self.twins = ints([slots for task in tasks for slots in twins[task.sensors]])

    @cython.cfunc
    def mean_score(self) -> float:
        total = 0.0
        for task in range(self.tasks):
            total += self.score[task]
        return total / max(self.tasks, 1)

    @cython.cfunc
    def extent(self) -> float:
        """About the size of the area, and never 0."""
        extent = 1e-9
        for task in range(self.tasks + 2 * self.agents):
            extent = max(extent, length(self.x[task] - self.x[0], self.y[task] - self.y[0]))
        return extent

    @cython.cfunc
    @cython.inline
    def stop_for(self, task: Int, part: Int) -> Int:
        return self.first[task] + count_slots((part & -part) - 1)

    @cython.cfunc
    @cython.inline
    def width(self, task: Int) -> Int:
        return self.first[task + 1] - self.first[task]

    @cython.cfunc
    @cython.inline
    def all_slots(self, task: Int) -> Int:
        return (1 << self.width(task)) - 1

    @cython.cfunc
    @cython.inline
    def slots_for(self, task: Int, agent: Int) -> Int:
        return self.usable[self.kind[task] + agent]

    @cython.cfunc
    def part_for(self, task: Int, agent: Int, missing: Int) -> Int:
        """The most of the `missing` slots that the agent can fill: one for each of its sensors."""
        part: Int = missing & self.slots_for(task, agent)
        if part & (part - 1):
            for slot in range(self.width(task)):
                if part >> slot & 1:
                    part &= ~self.twins[self.first[task] + slot] | 1 << slot
        return part

    @cython.cfunc
    def has_spare(self, task: Int, team: Ints, size: Int, used: Int) -> Flag:
        """Whether the first `size` agents of `team` could fill the slots `used` without one of them."""
        if not self.minimal or size < 2:
            return False
        scarce: Int = 0
        for slot in range(self.width(task)):
            carriers: Int = 0
            for member in range(size):
                carriers += self.slots_for(task, team[member]) >> slot & 1
            if used >> slot & 1 and carriers <= count_slots(used & self.twins[self.first[task] + slot]):
                scarce |= 1 << slot
        for member in range(size):  # noqa: SIM110 (a generator would run at the speed of Python)
            if not self.slots_for(task, team[member]) & scarce:
                return True
        return False

    @cython.cfunc
    @cython.inline
    def freshness(self, task: Int, start: float) -> float:
        """The part of the score that decay leaves."""
        age = self.decay[task] * (start - self.t_start[task])
        return exp(-age) if age > 0 else 1.0

    @cython.cfunc
    def nearness(self, task: Int, offset: float) -> float:
        gamma, radius = self.gamma[task], self.radius[task]
        if offset == 0 or gamma == INFINITY:
            return 1.0 if offset <= radius + 1e-6 else 0.0
        return (1 + exp(-gamma * radius)) / (1 + exp(min(gamma * (offset - radius), 700.0)))
