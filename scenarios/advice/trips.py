"""Warnings from the shortest trip of each agent to each task. No zone or other visit can make a trip shorter."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from covey.planning.model import Agent, Task
from covey.planning.travel import Point
from covey.scenarios.reading.spelling import NAMED, listed
from covey.scenarios.scenario import Scenario

Floats = NDArray[np.float64]


def about_trips(scenario: Scenario) -> Iterator[str]:
    if not scenario.notation.is_plane or not scenario.all_tasks:
        return
    trips = _Trips(scenario.all_tasks)
    for agent in scenario.all_agents:
        trips.add(agent)
    yield from trips.about_time()
    yield from trips.about_cost()


class _Trips:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks = tasks
        self._x, self._y = np.array([task.position for task in tasks]).T.copy()
        keys = "t_start", "t_end", "duration", "radius", "gamma"
        self._opens, self._closes, self._durations, radii, gammas = np.array(
            [[getattr(task, key) for key in keys] for task in tasks]
        ).T.copy()
        self._reaches = np.where(np.isinf(gammas), radii, np.inf)  # a soft edge earns something from anywhere
        self._margins = np.array([task.score - task.cost * len(task.sensors) for task in tasks])
        self._needing: dict[str, list[int]] = {}
        for index, task in enumerate(tasks):
            for sensor in task.sensors:
                self._needing.setdefault(sensor, []).append(index)
        self._masks: dict[frozenset[str], NDArray[np.bool_]] = {}
        self._in_time = np.zeros(len(tasks), bool)
        self._cheapest = np.full(len(tasks), np.inf)  # the cost of travel to each task and home
        self._least_rate = np.inf
        self._too_short: dict[str, list[tuple[Agent, float]]] = {"return_by": [], "endurance": []}

    def add(self, agent: Agent) -> None:
        if not (able := self._able(agent)).any():
            return
        out, back = self._ways(agent.position), self._ways(agent.home) if agent.home else 0.0
        arrival, rest = out / agent.speed, self._durations + back / agent.speed
        self._in_time |= able & (arrival <= self._closes)
        self._cheapest = np.minimum(self._cheapest, np.where(able, (out + back) * agent.travel_cost, np.inf))
        self._least_rate = min(self._least_rate, agent.travel_cost)
        from_home = agent.home and agent.turnaround is not None  # it may go home first, and set out from there
        sortie = (np.minimum(out, back) if from_home else out) / agent.speed + rest
        for key, needed in (("return_by", np.maximum(arrival, self._opens) + rest), ("endurance", sortie)):
            if (least := float(needed[able].min())) > getattr(agent, key):
                self._too_short[key].append((agent, least))

    def about_time(self) -> Iterator[str]:
        for key, found in self._too_short.items():
            if found:
                (agent, least), names = found[0], listed((agent.id for agent, _ in found), NAMED)
                given = getattr(agent, key)
                need = f"{agent.id} has {given:g} and needs {least:,.6g}"
                cure = f"Plain numbers are seconds: for minutes, write {key}: {given:g} min"
                yield f"{key} is too short for any task, for {names}: {need}. {cure}"
        if late := [
            self._tasks[int(index)].id for index in np.flatnonzero(np.isfinite(self._cheapest) & ~self._in_time)
        ]:
            yield f"no agent can arrive before t_end at {listed(late, NAMED)}: check the speeds and the units"

    def about_cost(self) -> Iterator[str]:
        gains = self._margins - self._cheapest
        best = int(gains.argmax())
        if -np.inf < gains[best] < 0 < self._cheapest[best] and not self._may_pay_together(best):
            task = self._tasks[best]
            cost = self._cheapest[best] + task.cost * len(task.sensors)
            at_best = f"at best {task.id} scores {task.score:g} and costs {cost:,.6g}"
            cure = "Raise the scores, or lower travel_cost, which among real places is per metre"
            yield f"every score is below the cost of the trip: {at_best}. {cure}"

    def _may_pay_together(self, first: int) -> bool:
        """Whether the tasks nearest to one might repay the trip between them."""
        ways = self._ways(self._tasks[first].position)
        order = ways.argsort()
        margins = np.where(np.isfinite(self._cheapest), self._margins.clip(0), 0)
        return bool((margins[order].cumsum() > self._cheapest[first] + self._least_rate * ways[order]).any())

    def _ways(self, point: Point) -> Floats:
        ways: Floats = np.sqrt((self._x - point[0]) ** 2 + (self._y - point[1]) ** 2) - self._reaches
        return ways.clip(0)

    def _able(self, agent: Agent) -> NDArray[np.bool_]:
        if (sensors := frozenset(agent.sensors)) not in self._masks:
            self._masks[sensors] = np.zeros(len(self._tasks), bool)
            for sensor in sensors:
                self._masks[sensors][self._needing.get(sensor, [])] = True
        return self._masks[sensors]
