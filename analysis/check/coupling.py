"""The rules across tasks: `after` and `group`."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter

from covey.analysis.check.credit import Image
from covey.analysis.check.tolerance import TOLERANCE
from covey.planning.model import After, Task


class Coupling:
    """Tasks are offered to it in the order of `in_order`, and it remembers those that count."""

    def __init__(self, tasks: Mapping[str, Task]) -> None:
        self.tasks = tasks
        self.completed: dict[str, float] = {}  # when the last image ended
        self.chosen: dict[str, str] = {}  # by group

    def in_order(self, taken: Mapping[str, Sequence[Image]]) -> list[str]:
        """By first start. Of tasks that start together, one comes before those that follow it."""
        follows = {task.id: [rule.task for rule in task.after] for task in self.tasks.values() if task.after}
        depth: dict[str, int] = {}
        for name in TopologicalSorter(follows).static_order():
            depth[name] = max((depth[first] + 1 for first in follows.get(name, ())), default=0)
        return sorted(taken, key=lambda name: (round(min(i.start for i in taken[name]), 5), depth.get(name, 0), name))

    def broken_rule(self, task: Task, images: Sequence[Image]) -> str | None:
        if task.group in self.chosen:
            return f"{self.chosen[task.group]} of the same group, {task.group}, was begun first"
        return next(filter(None, (self._broken_order(rule, images) for rule in task.after or ())), None)

    def count(self, task: Task, images: Sequence[Image]) -> None:
        if task.group is not None:
            self.chosen[task.group] = task.id
        if len(images) == len(task.sensors):
            self.completed[task.id] = max(image.start for image in images) + task.duration

    def _broken_order(self, rule: After, images: Sequence[Image]) -> str | None:
        if rule.task not in self.completed:
            return f"it must follow {rule.task}, which is not complete before it"
        for image in images:
            lag = image.start - self.completed[rule.task]
            if not rule.min - TOLERANCE <= lag <= rule.max + TOLERANCE:
                limit = f"at least {rule.min:g}" if lag < rule.min else f"at most {rule.max:g}"
                return f"it starts {lag:g} after {rule.task} ends, and that must be {limit}"
        return None
