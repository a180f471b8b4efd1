"""What limits a task or an agent wherever the fleet travels: on a plane, on a table of places or in orbit."""

import math
from collections import Counter

from covey.analysis.check import Findings
from covey.analysis.check.timeline import Timeline
from covey.analysis.explain.wording import Verdict, listed
from covey.analysis.result import AgentRecord
from covey.planning.model import Task


def hopeless(task: Task, carried: Counter[str]) -> Verdict | None:
    """Why no plan of this fleet could gain by the task. `carried` counts the agents with each sensor."""
    if not any(task.score * task.alpha(images) > task.cost * images for images in range(1, len(task.sensors) + 1)):
        return Verdict("unprofitable", "it costs as much as it earns, or more, before any travel")
    if earns_with(task, carried & Counter(task.sensors)):
        return None
    missing = Counter(task.sensors) - carried
    parts = [f"too few agents carry {name}" if name in carried else f"no agent carries {name}" for name in missing]
    partly = missing.total() < len(task.sensors)
    return Verdict("no_sensor", listed(parts) + (", and it earns nothing without" if partly else ""))


def earns_with(task: Task, supply: Counter[str]) -> bool:
    return any(task.alpha(images + 1) for images in range(supply.total()))


def open_span(task: Task, found: Findings) -> tuple[float, float]:
    """When its cancellation lets it start, and the tasks that it follows, where those now are."""
    opens, closes = -math.inf, found.timeline.cancelled.get(task.id, math.inf)
    for rule in task.after or ():
        if (end := found.coupling.completed.get(rule.task)) is not None:
            opens, closes = max(opens, end + rule.min), min(closes, end + rule.max)
    return opens, closes


def out_of_action(record: AgentRecord, timeline: Timeline, planned: bool) -> float:
    """From when on an agent does nothing more."""
    if planned:
        return math.inf if record.alive else -1.0
    outages = timeline.outages.get(record.id)
    dead = outages[-1].start if outages and math.isinf(outages[-1].end) else math.inf
    return dead if record.stuck is None else min(dead, record.stuck)
