"""Why nobody did a task, or a part of it."""

import math
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covey.analysis.explain.openings import Obstacle, Openings, Prospect
from covey.analysis.explain.wording import kit, listed, number
from covey.planning.model import Task
from covey.planning.validity import fits

OBSTACLES = {
    Obstacle.FAILED: "out of action before it could be done",
    Obstacle.WINDOW: "cannot get there in time, even by flying straight there",
    Obstacle.RETURN: "cannot do it and still finish by return_by",
    Obstacle.BUDGET: "too few resources, even for this task alone",
    Obstacle.HORIZON: "horizon full of other tasks",
    Obstacle.CUT_SHORT: "out of action before the other visits left time for it",
    Obstacle.SCHEDULE: "no time for it before, between or after the other visits",
    Obstacle.RESOURCES: "too few resources left after the other visits",
}


class Verdict(NamedTuple):
    reason: str
    text: str


class Offer(NamedTuple):
    """The best that the free agents could make of a task."""

    images: int
    earns: float  # at most
    costs: float  # at least


class Undone:
    """One task, against the routes of the result."""

    def __init__(self, task: Task, openings: Openings) -> None:
        self.task, self.agents = task, openings.agents
        self.carried = openings.carried
        self.prospect: Prospect = openings.prospect(task)

    def verdict(self) -> Verdict:
        task, obstacles = self.task, self.prospect.obstacles
        if not any(
            task.score * task.alpha(images + 1) > task.cost * (images + 1) for images in range(len(task.sensors))
        ):
            return Verdict("unprofitable", "it costs as much as it earns, or more, before any travel")
        if not self._earns_with(self._supply(Obstacle.SENSOR)):
            return Verdict("no_sensor", self._shortage())
        if not (obstacles > Obstacle.FAILED).any():
            return Verdict("failure", "every agent with a sensor for it was out of action first")
        if not (obstacles > Obstacle.BUDGET).any():
            return Verdict("out_of_reach", self._out_of_reach())
        if np.isin(obstacles, (Obstacle.SENSOR, Obstacle.FAILED, Obstacle.CUT_SHORT)).all():
            return Verdict("failure", "every agent with a sensor for it was out of action before it had time for it")
        if not (obstacles == Obstacle.NONE).any():
            return Verdict("no_room", "it does not fit into the route of any agent that could do it")
        return self._weigh()

    def obstacle_notes(self, sensors: Collection[str], without: Collection[str] = ()) -> list[str]:
        """What keeps each carrier of `sensors` away."""
        groups: dict[int, list[str]] = {}
        for agent, obstacle in zip(self.agents, self.prospect.obstacles.tolist(), strict=True):
            if obstacle in OBSTACLES and agent.id not in without and any(s in agent.sensors for s in sensors):
                groups.setdefault(obstacle, []).append(agent.id)
        notes = [f"{listed(groups[obstacle])}: {text}." for obstacle, text in OBSTACLES.items() if obstacle in groups]
        absent = [sensor for sensor in dict.fromkeys(sensors) if sensor not in self.carried]
        return [f"No agent carries {' or '.join(absent)}.", *notes] if absent else notes

    def free_agents(self) -> list[str]:
        return [self.agents[index].id for index in np.flatnonzero(self.prospect.obstacles == Obstacle.NONE)]

    def _supply(self, past: Obstacle) -> Counter[str]:
        """The images that agents with no obstacle up to `past` could bring."""
        if past == Obstacle.SENSOR:
            return self.carried & Counter(self.task.sensors)
        able = self.prospect.obstacles > past
        offered = Counter({sensor: int((able & usable).sum()) for sensor, usable in self.prospect.usable.items()})
        return offered & Counter(self.task.sensors)

    def _earns_with(self, supply: Counter[str]) -> bool:
        return any(self.task.alpha(images + 1) for images in range(supply.total()))

    def _shortage(self) -> str:
        missing = Counter(self.task.sensors) - self.carried
        parts = [f"too few agents carry {s}" if s in self.carried else f"no agent carries {s}" for s in missing]
        partly = missing.total() < len(self.task.sensors)
        return listed(parts) + (", and it earns nothing without" if partly else "")

    def _out_of_reach(self) -> str:
        able = self.prospect.obstacles > Obstacle.FAILED
        first = float(self.prospect.earliest[able].min())
        if first > self.task.t_end:
            window = f"its window closes at {number(self.task.t_end)}"
            return f"it is out of reach: {window}, and no agent that could do it can start before {number(first)}"
        return "it is out of reach of every agent that could do it, even with no other task"

    def _weigh(self) -> Verdict:
        supply = self._supply(Obstacle.RESOURCES)
        missing = kit((Counter(self.task.sensors) - supply).elements())
        if not self._earns_with(supply):
            return Verdict("no_mate", f"no mate is free to bring {missing}, and it earns nothing without")
        offer = max(self._offers(supply), key=lambda offer: offer.earns - offer.costs)
        sums = f"would earn at most {number(offer.earns)} and cost at least {number(offer.costs)}"
        if offer.earns > offer.costs:
            if self.prospect.delays[self.prospect.obstacles == Obstacle.NONE].all():
                return Verdict("no_slack", f"it fits only if other visits move to other times. It {sums}")
            part = "" if offer.images == len(self.task.sensors) else f" with {offer.images} of its sensors"
            return Verdict("passed_over", f"no single limit rules it out. Added to the routes{part}, it {sums}")
        if supply.total() < len(self.task.sensors):
            return Verdict("no_mate", f"no mate is free to bring {missing}, and without one the best attempt {sums}")
        return Verdict("unprofitable", f"it costs more than it earns: added to the routes, the best attempt {sums}")

    def _offers(self, supply: Counter[str]) -> list[Offer]:
        task, prospect = self.task, self.prospect
        free = np.flatnonzero(prospect.obstacles == Obstacle.NONE)
        first = {sensor: float(prospect.start[free[prospect.usable[sensor][free]]].min()) for sensor in supply}
        return [
            Offer(len(used), sum(task.image_score(len(used), first[s]) for s in used), cost + task.cost * len(used))
            for used, cost in self._cheapest_teams(free).items()
            if used and task.alpha(len(used))
        ]

    def _cheapest_teams(self, free: NDArray[np.intp]) -> dict[tuple[str, ...], float]:
        """For each set of sensors that a team could bring, the least that its detours cost."""
        teams: dict[tuple[str, ...], float] = {(): 0.0}
        for agent in self._cheapest_of_each_kind(free):
            own = [sensor for sensor, usable in self.prospect.usable.items() if usable[agent]]
            parts = [part for size in range(len(own)) for part in combinations(own, size + 1)]
            for used, cost in list(teams.items()):
                for joined in (tuple(sorted(used + part)) for part in parts):
                    if fits(joined, self.task.sensors):
                        teams[joined] = min(teams.get(joined, math.inf), cost + float(self.prospect.detour[agent]))
        return teams

    def _cheapest_of_each_kind(self, free: NDArray[np.intp]) -> Iterator[int]:
        """Of agents that could bring the same sensors, no team has room for more than these."""
        by_cost = free[np.argsort(self.prospect.detour[free])]
        kinds = np.packbits([usable[by_cost] for usable in self.prospect.usable.values()], axis=0)[0]
        for kind in set(kinds.tolist()):
            yield from by_cost[kinds == kind][: len(self.task.sensors)].tolist()
