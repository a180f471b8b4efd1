"""Whether a satellite could see its targets, turn to each in time, and keep its battery charged."""

import math
from collections.abc import Iterator

import numpy as np
from sgp4.api import Satrec

from covey.analysis.check.sky import Floats, Sky, degrees_between
from covey.analysis.check.timeline import Timeline
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.result import AgentRecord
from covey.planning.model import Agent, Battery, Slew, Task
from covey.scenarios.scenario import Scenario

OFF_NADIR_TOLERANCE = 1e-4  # degrees
SUN_TOLERANCE = 0.25  # degrees: the vertical is taken from the Earth's centre, which tilts it by up to 0.2
SLEW_TOLERANCE = 1e-3  # seconds
MOST_SAMPLES = 10_000  # of one image, which is otherwise sampled each second
CHARGE_STEP = 10.0  # seconds

Load = tuple[float, float, float]  # from, to, watts


class OrbitCheck:
    def __init__(self, scenario: Scenario, agent: Agent) -> None:
        assert agent.orbit
        assert scenario.start
        self.agent, self.orbit, self.sky = agent, Satrec.twoline2rv(*agent.orbit), Sky(scenario.start)
        self.until, self.time_step = scenario.until or 0.0, scenario.time_step

    def faults(self, record: AgentRecord, timeline: Timeline) -> Iterator[str]:
        battery, loads = self.agent.battery, list[Load]()
        free_at, looking = 0.0, None
        for visit in record.visits:
            task, start, end = timeline.tasks[visit.task], visit.start, timeline.end_of(visit)
            times = np.linspace(start, end, min(math.ceil(max(end - start, 0)), MOST_SAMPLES) + 1)
            above, target = self.sky.satellite(self.orbit, times), self.sky.target(task, times)
            sight = target - above
            turn = _slew_time(
                self.agent.slew, float(degrees_between(-above[0] if looking is None else looking, sight[0]))
            )
            faults = [self._view_fault(task, times, above, target), *self._time_faults(start, end, free_at + turn)]
            yield from (f"{self.agent.id} at {task.id}: {fault}" for fault in faults if fault)
            if battery:
                loads += [(start - turn, start, battery.slewing), (start, end, battery.imaging)]
            free_at, looking = end, sight[-1]
        if battery and (empty_at := self._empty_at(battery, loads)) is not None:
            yield f"{self.agent.id}: its battery runs out by {empty_at:.10g}"

    def _view_fault(self, task: Task, times: Floats, above: Floats, target: Floats) -> str | None:
        off_nadir, limit = degrees_between(-above, target - above).max(), self.agent.off_nadir or 90.0
        if not degrees_between(target, above - target).max() < 90:
            return "it is out of view, below the target's horizon"
        if off_nadir > limit + OFF_NADIR_TOLERANCE:
            return f"it is out of view, {off_nadir:.4f}° off nadir where the limit is {limit:g}°"
        if (
            task.sun is not None
            and (sun := 90 - degrees_between(target, self.sky.sun(times)).max()) < task.sun - SUN_TOLERANCE
        ):
            return f"it is too dark: the Sun is at {sun:.1f}°, and must be at {task.sun:g}°"
        return None

    def _time_faults(self, start: float, end: float, turned_at: float) -> Iterator[str]:
        if start < turned_at - SLEW_TOLERANCE:
            yield f"starts at {start:.10g}, but cannot slew there before {turned_at:.10g}"
        if end > self.until + TOLERANCE:
            yield f"ends at {end:.10g}, after the scenario's until of {self.until:.10g}"
        if self.time_step and abs(math.remainder(start, self.time_step)) >= TOLERANCE:
            yield f"starts at {start:.10g}, which is no multiple of the time_step"

    def _empty_at(self, battery: Battery, loads: list[Load]) -> float | None:
        begins, ends, watts = np.nan_to_num(np.array(loads).reshape(-1, 3)).T
        edges = np.concatenate([begins, ends]).clip(0, 2 * self.until)
        times = np.unique(np.concatenate([np.arange(0, self.until, CHARGE_STEP), [self.until], edges]))
        drawn = np.bincount(times.searchsorted(edges), np.concatenate([watts, -watts]), len(times)).cumsum()[:-1]
        charging = np.where(self.sky.is_eclipsed(self.orbit, (times[:-1] + times[1:]) / 2), 0.0, battery.charging)
        initial = battery.capacity if battery.initial is None else battery.initial
        uncapped = initial + ((charging - battery.idle - drawn) * np.diff(times) / 3600).cumsum()
        overflow = np.maximum.accumulate(np.maximum(uncapped - battery.capacity, 0.0))
        empty = np.flatnonzero(uncapped - overflow < -TOLERANCE)
        return float(times[empty[0] + 1]) if len(empty) else None


def _slew_time(slew: Slew | None, degrees: float) -> float:
    if slew is None:
        return 0.0
    ramp = slew.rate / slew.acceleration if slew.acceleration else 0.0  # the time to reach its rate
    coasts = degrees >= slew.rate * ramp
    return slew.settle + (degrees / slew.rate + ramp if coasts else 2 * math.sqrt(degrees * ramp / slew.rate))
