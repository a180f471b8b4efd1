"""Why nobody did a task, or a part of it."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covey.analysis.check.credit import fits
from covey.analysis.check.tolerance import Margins
from covey.analysis.explain.insertions import Feasibility, Insertions, Obstacle
from covey.analysis.explain.limits import earns_with, hopeless
from covey.analysis.explain.wording import Verdict, listed, number, sensor_list
from covey.planning.model import Task

OBSTACLES = {
    Obstacle.NO_WAY: "no way there, or none back",
    Obstacle.FAILED: "out of action before it could be done",
    Obstacle.WINDOW: "cannot get there in time, even by going straight there",
    Obstacle.RETURN: "cannot do it and still finish by return_by",
    Obstacle.ENDURANCE: "too little endurance, even for this task alone",
    Obstacle.BUDGET: "too few resources, even for this task alone",
    Obstacle.HORIZON: "horizon full of other tasks",
    Obstacle.FAILED_LATER: "out of action before the other visits left time for it",
    Obstacle.SCHEDULE: "no time for it before, between or after the other visits",
    Obstacle.SORTIE: "too little endurance left after the other visits, and no further sortie",
    Obstacle.RESOURCES: "too few resources left after the other visits",
}


class Offer(NamedTuple):
    """The best that the free agents could make of a task."""

    images: int
    earns: float  # at most
    costs: float  # at least


class Diagnosis:
    """One task, against the routes of the result."""

    def __init__(self, task: Task, insertions: Insertions, when: Callable[[float], str]) -> None:
        self.task, self.insertions, self.when = task, insertions, when
        self.agents, self.carried = insertions.agents, insertions.carried
        self.feasibility: Feasibility = insertions.feasibility(task)

    def verdict(self) -> Verdict:
        task, obstacles = self.task, self.feasibility.obstacles
        if verdict := hopeless(task, self.carried):
            return verdict
        if zone := self._zone():
            return Verdict("no_way", f"it lies inside the zone {zone}")
        if not (obstacles > Obstacle.NO_WAY).any():
            cause = "the table of places has" if self.insertions.ground.table else "the zones leave"
            return Verdict("no_way", f"{cause} no way there and back for any agent that could do it")
        if not (obstacles > Obstacle.FAILED).any():
            return Verdict("failure", "every agent with a sensor for it was out of action first")
        if not (obstacles > Obstacle.BUDGET).any():
            return Verdict("out_of_reach", self._out_of_reach())
        if ((obstacles <= Obstacle.FAILED) | (obstacles == Obstacle.FAILED_LATER)).all():
            return Verdict("failure", "every agent with a sensor for it was out of action before it had time for it")
        if not (obstacles == Obstacle.NONE).any():
            return Verdict("no_room", "it does not fit into the route of any agent that could do it")
        return self._weigh()

    def obstacle_notes(self, sensors: Sequence[str], without: Collection[str] = ()) -> list[str]:
        """What keeps each carrier of `sensors` away."""
        obstacles, notes = np.where(self.insertions.carriers(sensors), self.feasibility.obstacles, Obstacle.NONE), []
        for obstacle in sorted(OBSTACLES.keys() & set(obstacles.tolist())):
            kept_away = (self.agents[index].id for index in np.flatnonzero(obstacles == obstacle).tolist())
            if names := [name for name in kept_away if name not in without]:
                notes.append(f"{listed(names)}: {OBSTACLES[Obstacle(obstacle)]}.")
        absent = [sensor for sensor in dict.fromkeys(sensors) if sensor not in self.carried]
        return [f"No agent carries {' or '.join(absent)}.", *notes] if absent else notes

    def free_agents(self) -> list[str]:
        return [self.agents[index].id for index in np.flatnonzero(self.feasibility.obstacles == Obstacle.NONE)]

    def _supply(self) -> Counter[str]:
        """The images that the agents with no obstacle could bring."""
        free = self.feasibility.obstacles == Obstacle.NONE
        offered = Counter({sensor: int((free & usable).sum()) for sensor, usable in self.feasibility.usable.items()})
        return offered & Counter(self.task.sensors)

    def _zone(self) -> str | None:
        """One that covers the task, and every point from which it may be imaged."""
        task, world = self.task, self.insertions.world
        if world.allows(task.position):
            return None
        if task.radius and any(world.stand_off(task, agent.position, task.radius) for agent in self.agents):
            return None
        return next((zone for _, zone in self.insertions.ground.entries([task.position] * 2, Margins().zone)), None)

    def _out_of_reach(self) -> str:
        task, windows = self.task, self.insertions.windows(self.task)
        firsts = listed([rule.task for rule in task.after or ()])
        if not windows:
            return f"none of its windows is open at the time allowed after {firsts}" if firsts else "it has no window"
        first = float(self.feasibility.arrival[self.feasibility.obstacles > Obstacle.FAILED].min())
        if first <= windows[-1][1]:
            since = f"after {firsts}, " if firsts else ""
            return f"{since}it is out of reach of every agent that could do it, even with no other task"
        window = (
            f"to follow {firsts} it must start by" if firsts else f"its {'last ' * bool(windows[1:])}window closes at"
        )
        late = f"no agent that could do it can start before {self.when(first)}"
        return f"it is out of reach: {window} {self.when(windows[-1][1])}, and {late}"

    def _weigh(self) -> Verdict:
        supply = self._supply()
        missing = sensor_list((Counter(self.task.sensors) - supply).elements())
        if not earns_with(self.task, supply):
            return Verdict("no_mate", f"no mate is free to bring {missing}, and it earns nothing without")
        offer = max(self._offers(supply), key=lambda offer: offer.earns - offer.costs)
        sums = f"would earn at most {number(offer.earns)} and cost at least {number(offer.costs)}"
        if offer.earns > offer.costs:
            if self.feasibility.delays[self.feasibility.obstacles == Obstacle.NONE].all():
                return Verdict("no_slack", f"it fits only if other visits move to other times. It {sums}")
            part = "" if offer.images == len(self.task.sensors) else f" with {offer.images} of its sensors"
            return Verdict("passed_over", f"no single limit rules it out. Added to the routes{part}, it {sums}")
        if supply.total() < len(self.task.sensors):
            return Verdict("no_mate", f"no mate is free to bring {missing}, and without one the best attempt {sums}")
        return Verdict("unprofitable", f"it costs more than it earns: added to the routes, the best attempt {sums}")

    def _offers(self, supply: Counter[str]) -> list[Offer]:
        task, feasibility = self.task, self.feasibility
        free = np.flatnonzero(feasibility.obstacles == Obstacle.NONE)
        first = {sensor: float(feasibility.start[free[feasibility.usable[sensor][free]]].min()) for sensor in supply}
        return [
            Offer(len(used), sum(task.image_score(len(used), first[s]) for s in used), cost + task.cost * len(used))
            for used, cost in self._cheapest_teams(free).items()
            if used and task.alpha(len(used))
        ]

    def _cheapest_teams(self, free: NDArray[np.intp]) -> dict[tuple[str, ...], float]:
        """For each set of sensors that a team could bring, the least that its detours cost."""
        teams: dict[tuple[str, ...], float] = {(): 0.0}
        for agent in self._cheapest_of_each_kind(free):
            own = [sensor for sensor, usable in self.feasibility.usable.items() if usable[agent]]
            parts = [part for size in range(len(own)) for part in combinations(own, size + 1)]
            for used, cost in list(teams.items()):
                for joined in (tuple(sorted(used + part)) for part in parts):
                    if fits(joined, self.task.sensors):
                        teams[joined] = min(teams.get(joined, math.inf), cost + float(self.feasibility.detour[agent]))
        return teams

    def _cheapest_of_each_kind(self, free: NDArray[np.intp]) -> Iterator[int]:
        """Of agents that could bring the same sensors, no team has room for more than these."""
        by_cost = free[np.argsort(self.feasibility.detour[free])]
        kinds = np.packbits([usable[by_cost] for usable in self.feasibility.usable.values()], axis=0)[0]
        for kind in set(kinds.tolist()):
            yield from by_cost[kinds == kind][: len(self.task.sensors)].tolist()
