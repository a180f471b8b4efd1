"""Warnings about the tasks: their scores, rules, times and places."""

import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from covey.planning.environment import Zone
from covey.planning.model import Task
from covey.planning.worlds import task_windows
from covey.scenarios.geo import swap_hint
from covey.scenarios.reading.spelling import NAMED, listed
from covey.scenarios.scenario import Scenario

OUTLIER_DISTANCE = 50_000.0  # metres; nothing nearer to the rest is called an outlier
UNIX_SECONDS = 1e9, 4e9  # from 2001 to 2096
SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
NEAR_START = 60  # days


def _named(tasks: Iterable[Task]) -> str:
    return listed((task.id for task in tasks), NAMED)


def about_tasks(scenario: Scenario) -> Iterator[str]:
    tasks = scenario.all_tasks
    if not tasks:
        yield "there are no tasks: list them under `tasks`, or give a file with --tasks"
    first = {rule.task for task in tasks for rule in task.after or ()}  # may be worth a loss
    if dear := [task for task in tasks if 0 < task.cost * len(task.sensors) >= task.score and task.id not in first]:
        yield f"the score of {_named(dear)} does not cover the cost of its images. Raise score, or lower cost"
    if tasks and not any(task.score for task in tasks):
        yield "every score is 0, so no task is worth doing. Give them scores"


def about_rules(scenario: Scenario) -> Iterator[str]:
    tasks = scenario.all_tasks
    groups = {task.id: task.group for task in tasks}
    if closed := [task for task in tasks if task.windows and not task_windows(task)]:
        yield f"no window of {_named(closed)} lies between its t_start and t_end. Widen those, or remove them"
    if torn := [one for one in tasks if one.group and any(groups[rule.task] == one.group for rule in one.after or ())]:
        yield f"{_named(torn)} must follow a task of its own group, of which only one is done. Change after or group"


def about_dates(scenario: Scenario) -> Iterator[str]:
    """Dates that have become plain numbers, which count as seconds since the start."""
    cure = "Write dates such as 2026-06-01T09:00Z, with a `start` in the scenario"
    if opening := next((task for task in scenario.all_tasks if UNIX_SECONDS[0] < task.t_start < UNIX_SECONDS[1]), None):
        years = opening.t_start / timedelta(days=365.25).total_seconds()
        yield f"t_start of {opening.id} looks like Unix time, and is read as {years:.0f} years after the start. {cure}"
    today = scenario.start and (scenario.start - SPREADSHEET_EPOCH).days
    for key in ("t_start", "t_end") if today else ():
        times = [time for task in scenario.all_tasks if 0 < (time := getattr(task, key)) < math.inf]
        if times and all(abs(time - today) < NEAR_START for time in times):
            yield f"{key} is such as {times[0]:g}, like a spreadsheet's day numbers, and is read as seconds. {cure}"


def about_zones(scenario: Scenario) -> Iterator[str]:
    return enclosed_tasks(scenario.zones or (), scenario.all_tasks)


def enclosed_tasks(zones: Sequence[Zone], tasks: Sequence[Task]) -> Iterator[str]:
    if not zones:
        return
    from covey.scenarios.zones import points_inside

    enclosed: dict[str, list[Task]] = {}
    for index, zone, depth in points_inside(zones, [task.position for task in tasks]):
        if depth > tasks[index].radius:
            enclosed.setdefault(zone.id, []).append(tasks[index])
    for name, inside in list(enclosed.items())[:NAMED]:
        yield f"{_named(inside)}: inside the zone {name}, where no agent may go. Move it, or give it a radius"
    if len(enclosed) > NAMED:
        yield f"more zones have tasks inside: {listed(list(enclosed)[NAMED:], NAMED)}"


def about_outliers(scenario: Scenario) -> Iterator[str]:
    if not (geo := scenario.geo):
        return
    named = {f"agent {agent.id}": agent.position for agent in scenario.all_agents}
    named |= {f"the home of {agent.id}": agent.home for agent in scenario.all_agents if agent.home}
    named |= {f"task {task.id}": task.position for task in scenario.all_tasks}
    x, y = (sorted(axis)[len(axis) // 2] for axis in zip(*named.values(), strict=True))
    ranked = sorted((math.dist(point, (x, y)), name) for name, point in named.items())
    usual, (farthest, name) = ranked[(len(ranked) - 1) * 2 // 3][0], ranked[-1]
    if farthest > max(10 * usual, OUTLIER_DISTANCE):
        hint = swap_hint(geo.to_lat_lon(named[name]), geo.to_lat_lon((x, y))) or "check it, if that is not meant"
        yield f"{name} is {farthest / 1000:,.0f} km from most other places; {hint}"
