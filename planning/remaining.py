"""What is left to plan in a mission, given the tasks whose outcome is fixed."""

import math
from collections.abc import Container, Mapping

from covey.planning.links import Links, firsts_first
from covey.planning.model import Task
from covey.planning.worlds import task_windows


def remaining_tasks(
    tasks: Mapping[int, Task], ended: Mapping[str, float | None], taken_groups: Container[str]
) -> dict[int, Task]:
    """`tasks`, without those that can no longer be done, and with each fixed first task turned into a window.

    `ended` has, by id, the tasks that are done, under way or pinned: when the last image of the complete team ends, or
    None if the task will never be complete. Those of them that are in `tasks` stay as they are.
    """
    links, left = Links(tasks), dict(tasks)
    ids = {task.id for task in tasks.values()}
    for key in firsts_first(links.linked, links.firsts):
        task = tasks[key]
        if task.id in ended:
            continue
        folded = None if task.group in taken_groups else _with_ended_firsts(task, ended)
        if folded and all(rule.task in ids for rule in folded.after or ()):
            left[key] = folded
        else:
            del left[key]
            ids.discard(task.id)
    return left


def _with_ended_firsts(task: Task, ended: Mapping[str, float | None]) -> Task | None:
    rules = task.after or ()
    still_open = tuple(rule for rule in rules if rule.task not in ended)
    if len(still_open) == len(rules):
        return task
    opens, closes = -math.inf, math.inf
    for rule in rules:
        if rule.task in ended:
            if (end := ended[rule.task]) is None:
                return None
            opens, closes = max(opens, end + rule.min), min(closes, end + rule.max)
    cut = ((max(a, opens), min(b, closes)) for a, b in task_windows(task))
    windows = tuple((a, b) for a, b in cut if a <= b)
    return task.model_copy(update={"after": still_open or None, "windows": windows}) if windows else None
