"""A problem as flat arrays. A task has a stop for each of its sensors, and an option is a range of starts in a pass."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from covey.planning.model import MAX_TASK_SENSORS, Battery, Task
from covey.planning.orbits.options import Options
from covey.planning.orbits.power import initial_charge
from covey.planning.orbits.world import Orbits
from covey.planning.plan import Problem
from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Flag, Floats, Int, Ints

TEAM = cython.declare(Int, MAX_TASK_SENSORS)  # task t has the stops from t * TEAM on


def ints(values: Any) -> Any:
    """A memory view, which both C and Python index quickly."""
    return np.ascontiguousarray(values, np.int64).reshape(-1).data


def floats(values: Any) -> Any:
    return np.ascontiguousarray(values, np.float64).reshape(-1).data


def offsets(owners: Any, count: int) -> Any:
    """Where the rows of each owner begin, once they are sorted by owner, and where the last ends."""
    return ints(np.cumsum([0, *np.bincount(np.asarray(owners, np.int64), minlength=count).tolist()]))


@cython.final
@cython.cclass
class Tables:
    """Tasks are numbered by their place in `tasks`, and agents as in the world."""

    tasks: Int
    agents: Int
    minimal: Flag
    until: float

    # By option, in order of task.
    option_task: Ints
    option_agent: Ints
    earliest: Floats
    latest: Floats

    # By task.
    first_option: Ints
    needed: Ints  # images
    duration: Floats
    t_start: Floats
    t_corr: Floats
    decay: Floats
    cost: Floats
    score: Floats
    group: Ints  # -1 for none
    locked: Ints  # its visits stay as they are

    # By stop.
    sensor: Ints  # the n-th stop of a task has its n-th sensor
    share: Floats  # the n-th has the score of one image out of n + 1

    # The rules of `after`, in order of the task that follows. `led_rules` lists them in order of the task that leads.
    first_rule: Ints
    first_led: Ints
    led_rules: Ints
    leader: Ints
    follower: Ints
    least_lag: Floats
    most_lag: Floats

    # By agent.
    sensor_kinds: Int
    carries: Ints  # and by sensor
    horizon: Floats
    resources: Floats
    merge_cost: Floats
    split_cost: Floats
    pays_for_mates: Flag  # any agent
    last_mates: Ints  # TEAM for each agent, padded with -1
    free_at: Floats  # for a new slew
    since: Floats  # the end of its last image before this plan
    charge: Floats  # at `since`
    capacity: Floats  # 0 for no battery
    idle: Floats  # the loads are in watt-hours a second
    imaging: Floats
    slewing: Floats
    charging: Floats
    spare_charge: Floats  # what it may use, whenever it likes
    first_edge: Ints
    shadow_edges: Floats  # an agent's edges end with infinity

    def __init__(self, problem: Problem, world: Orbits, tasks: Sequence[Task], options: Options) -> None:
        self.tasks, self.agents, self.minimal, self.until = len(tasks), len(world.agents), problem.minimal, world.until
        self.option_task, self.option_agent = ints(options.tasks), ints(options.satellites)
        self.earliest, self.latest = floats(options.earliest), floats(options.latest)
        self.first_option = offsets(options.tasks, len(tasks))
        self._read_tasks(tasks)
        self._read_rules(tasks)
        self._read_sensors(problem, tasks)
        self._read_members(problem)
        self._read_batteries(problem, world)

    def _read_tasks(self, tasks: Sequence[Task]) -> None:
        rows = [(task.duration, task.t_start, task.t_corr, task.decay, task.cost, task.score) for task in tasks]
        self.duration, self.t_start, self.t_corr, self.decay, self.cost, self.score = map(floats, np.array(rows).T)
        self.needed, self.locked = ints([len(task.sensors) for task in tasks]), ints(np.zeros(len(tasks)))
        groups = {task.group: number for number, task in enumerate(tasks)} | {None: -1}
        self.group = ints([groups[task.group] for task in tasks])
        self.share = floats(np.zeros(len(tasks) * TEAM))
        for number, task in enumerate(tasks):
            for images in range(1, len(task.sensors) + 1):
                self.share[number * TEAM + images - 1] = task.score * task.alpha(images) / images

    def _read_rules(self, tasks: Sequence[Task]) -> None:
        """A rule whose leader is not among the tasks leads from the task itself, and so can never be met."""
        numbers = {task.id: number for number, task in enumerate(tasks)}
        rows = [
            (numbers.get(rule.task, number), number, rule.min, rule.max)
            for number, task in enumerate(tasks)
            for rule in task.after or ()
        ]
        leaders, followers, least, most = np.array(rows).reshape(-1, 4).T
        self.leader, self.follower = ints(leaders), ints(followers)
        self.least_lag, self.most_lag = floats(least), floats(most)
        self.first_rule, self.first_led = offsets(followers, len(tasks)), offsets(leaders, len(tasks))
        self.led_rules = ints(np.argsort(leaders, kind="stable"))

    def _read_sensors(self, problem: Problem, tasks: Sequence[Task]) -> None:
        kinds: dict[str, int] = {}
        self.sensor = ints(np.zeros(len(tasks) * TEAM))
        for number, task in enumerate(tasks):
            for slot, name in enumerate(task.sensors):
                self.sensor[number * TEAM + slot] = kinds.setdefault(name, len(kinds))
        carries = np.zeros((self.agents, len(kinds)))
        for agent, member in problem.members.items():
            carries[agent] = [name in member.sensors for name in kinds]
        self.sensor_kinds, self.carries = len(kinds), ints(carries)

    def _read_members(self, problem: Problem) -> None:
        rows, last_mates = np.zeros((self.agents, 5)), np.full((self.agents, TEAM), -1)
        for agent, member in problem.members.items():
            free_at = max(member.free_at, member.world_state[0] if member.world_state else 0.0)
            rows[agent] = member.horizon, member.resources, member.merge_cost, member.split_cost, free_at
            last_mates[agent, : len(member.mates)] = member.mates
        self.horizon, self.resources, self.merge_cost, self.split_cost, self.free_at = map(floats, rows.T)
        self.last_mates, self.pays_for_mates = ints(last_mates), bool(rows[:, 2:4].any())

    def _read_batteries(self, problem: Problem, world: Orbits) -> None:
        rows, loads, edges, owners = np.zeros((self.agents, 4)), np.zeros((self.agents, 4)), [], []
        for agent, member in sorted(problem.members.items()):
            state, budget = member.world_state, world.power_budget(agent)
            rows[agent, 0] = state[0] if state else 0.0
            if budget:
                battery: Battery = budget.battery
                spare = min([charge for _, charge in world.charge_curve(agent, (), state)])
                rows[agent, 1:] = state[1] if state else initial_charge(battery), battery.capacity, spare
                loads[agent] = battery.idle, battery.imaging, battery.slewing, battery.charging
                edges += [*budget.shadow_edges, np.inf]
                owners += [agent] * (len(budget.shadow_edges) + 1)
        self.since, self.charge, self.capacity, self.spare_charge = map(floats, rows.T)
        self.idle, self.imaging, self.slewing, self.charging = map(floats, loads.T / 3600)
        self.shadow_edges, self.first_edge = floats(edges), offsets(owners, self.agents)

    @cython.cfunc
    def lock(self, task: Int) -> None:
        """Keep the task as it is, and with it those that it comes after."""
        waiting = [task]
        while waiting:
            task = waiting.pop()
            if not self.locked[task]:
                self.locked[task] = True
                waiting += [self.leader[rule] for rule in range(self.first_rule[task], self.first_rule[task + 1])]

    @cython.cfunc
    @cython.inline
    def can_take(self, agent: Int, stop: Int) -> Flag:
        return self.carries[agent * self.sensor_kinds + self.sensor[stop]] != 0


@cython.cfunc
@cython.inline
def count_slots(part: Int) -> Int:
    return (part & 1) + (part >> 1 & 1) + (part >> 2 & 1) + (part >> 3 & 1)
