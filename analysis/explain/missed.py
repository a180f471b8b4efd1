"""Why satellites missed a target, or a part of it."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence

from covey.analysis.explain.limits import hopeless
from covey.analysis.explain.passes import Hindrance, Pass, Schedules
from covey.analysis.explain.wording import Table, Verdict, listed, number
from covey.planning.model import Task

PASSES_SHOWN = 8

REASONS = {
    Hindrance.FAILED: ("failure", "every satellite that passes over it was out of action by then"),
    Hindrance.LIMIT: ("no_room", "every satellite that passes over it has a full horizon, or too few resources left"),
    Hindrance.TAKEN: ("better_use", "on every pass that it could use, the satellite images other targets"),
    Hindrance.SLEW: ("slew", "where a pass has time for its image, there is too little to slew to it and onward"),
    Hindrance.BATTERY: ("battery", "on the passes that have time for it, the battery would run out"),
    Hindrance.NONE: ("passed_over", "no single limit rules it out: a pass has room for it"),
}


class MissedTarget:
    """One target, against the schedules of the result."""

    def __init__(self, task: Task, schedules: Schedules, when: Callable[[float], str]) -> None:
        self.task, self.schedules, self.when = task, schedules, when
        self.passes = schedules.passes(task)

    def verdict(self) -> Verdict:
        task = self.task
        if verdict := hopeless(task, self.schedules.carried):
            return verdict
        if not self.passes:
            return self._no_pass()
        # It takes this many images to pay, so the one that ranks there decides.
        needed = next(
            size for size in range(1, len(task.sensors) + 1) if task.score * task.alpha(size) > task.cost * size
        )
        rank, sensor = sorted(self._best_ranks(), reverse=True)[needed - 1]
        if rank < 0:
            return Verdict("no_mate", f"too few satellites with {sensor} pass over it, and it does not pay without")
        if rank == Hindrance.NONE and not self._can_meet(needed):
            return Verdict("no_mate", "the passes that have room for it are more than t_corr apart")
        reason, text = REASONS[Hindrance(rank)]
        return Verdict(reason, f"for {sensor}, {text}" if task.sensors[1:] and rank < Hindrance.NONE else text)

    def table(self, sensors: Collection[str], without: Collection[str]) -> list[Table]:
        """The passes that could bring one of `sensors`; of many, those that came nearest to being used."""
        agents = self.schedules.agents
        useful = [one for one in self._with(sensors) if agents[one.satellite].id not in without]
        shown = sorted(sorted(useful, key=lambda one: -one.hindrance)[:PASSES_SHOWN], key=lambda one: one.opens)
        rows: list[tuple[str, ...]] = [
            (agents[one.satellite].id, self.when(one.opens), self.when(one.closes), one.text) for one in shown
        ]
        title = f"Unused passes: {len(shown)} of {len(useful):,}" if len(shown) < len(useful) else "Unused passes"
        return [Table(title, ("Agent", "Start from", "To", "In the way"), rows)] if rows else []

    def _with(self, sensors: Collection[str]) -> list[Pass]:
        return [one for one in self.passes if not self.schedules.members[one.satellite].sensors.isdisjoint(sensors)]

    def _best_ranks(self) -> Iterator[tuple[int, str]]:
        """For each image that it asks for, the least hindrance of a satellite of its own, or -1."""
        for sensor, count in Counter(self.task.sensors).items():
            by_satellite = {
                one.satellite: int(one.hindrance) for one in sorted(self._with([sensor]), key=lambda one: one.hindrance)
            }
            yield from (
                (rank, sensor) for rank in [*sorted(by_satellite.values(), reverse=True), *[-1] * count][:count]
            )

    def _can_meet(self, needed: int) -> bool:
        free = [one for one in self.passes if one.hindrance == Hindrance.NONE]
        return any(self._images_by(free, last.opens) >= needed for last in free)

    def _images_by(self, passes: Sequence[Pass], time: float) -> int:
        """How many of its images could start in the t_corr that ends at `time`."""
        present = {one.satellite for one in passes if one.opens <= time <= one.closes + self.task.t_corr}
        offered = Counter(sensor for satellite in present for sensor in self.schedules.members[satellite].sensors)
        return (offered & Counter(self.task.sensors)).total()

    def _no_pass(self) -> Verdict:
        task, schedules = self.task, self.schedules
        if task.id in schedules.in_any_light and any(schedules.spans(schedules.in_any_light[task.id])):
            return Verdict("dark", f"the Sun is below {number(task.sun or 0)}° on every pass over it")
        always = task.model_copy(update={"t_start": 0.0, "t_end": math.inf, "windows": None})
        if others := sorted({opens for _, opens, _ in schedules.spans(always, whenever=True)}):
            times = listed([self.when(time) for time in others])
            return Verdict("no_pass", f"no satellite passes over it while it is open. Passes begin at {times}")
        return Verdict("no_pass", "no satellite with a sensor for it has it in view for long enough")
