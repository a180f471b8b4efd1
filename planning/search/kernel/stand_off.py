"""Where to take an image from."""

import math

from covey.planning.model import Task
from covey.planning.search.kernel import cython
from covey.planning.travel import Point
from covey.planning.worlds import World

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY
    from covey.planning.search.kernel.nodes import Job, Stop
    from covey.planning.search.kernel.ways import Spot, Ways, beeline, copy_spot, length


def usual_reach(task: Task, travel_cost: float, speed: float) -> float:
    """How far to stand off at first: to where a step further loses about as much score as it saves."""
    if task.gamma == INFINITY or task.gamma * task.score == 0:
        return task.radius
    saving = travel_cost * len(task.sensors) / task.score + task.decay / speed
    return max(task.radius + math.log(min(max(1.5 * saving / task.gamma, 0.005), 0.3)) / task.gamma, 0.0)


def points_around(world: World, task: Task, reach: float, count: int) -> list[Point]:
    """The task's position, and up to `count` points round it. If it lies in a zone, only points that do not."""
    x, y = task.position
    if not world.allows(task.position):
        reach, count = max(reach, task.radius), max(count, 4)
    angles = [2 * math.pi * step / count for step in range(count if reach else 0)]
    points = [world.stand_off(task, (x + reach * math.cos(a), y + reach * math.sin(a)), reach) for a in angles]
    return [point for point in dict.fromkeys([task.position, *points]) if point and world.allows(point)]


@cython.cfunc
def aim(spot: Spot, job: Job, behind: Stop, ahead: Stop, reach: float, lean: float) -> None:
    """Put `spot` up to `reach` from the job, toward the point at `lean` of the way between two stops.

    A negative `lean` asks for the bisector, along which the detour shrinks fastest.
    """
    back_x, back_y, on_x, on_y = behind.x - job.x, behind.y - job.y, ahead.x - job.x, ahead.y - job.y
    if ahead.anywhere:
        lean = 0.0
    elif lean < 0:
        back = length(back_x, back_y)
        lean = back / (back + length(on_x, on_y)) if back > 0 else 0.0
    dx, dy = back_x + lean * (on_x - back_x), back_y + lean * (on_y - back_y)
    scale = reach / max(length(dx, dy), reach) if reach > 0 else 0.0
    spot.x, spot.y, spot.place = job.x + dx * scale, job.y + dy * scale, job.place


@cython.cfunc
def choose_spot(spot: Spot, job: Job, behind: Stop, ahead: Stop, ways: Ways) -> None:
    """Put `spot` where the job would usually be imaged from between two stops."""
    if not job.stands_off:
        copy_spot(spot, job)
    elif ways.straight:
        aim(spot, job, behind, ahead, job.reach, -1.0)
    else:
        copy_spot(spot, job.options[0])
        shortest = INFINITY
        for option in job.options:
            way = ways.between(behind, option) + (0.0 if ahead.anywhere else ways.between(option, ahead))
            if way < shortest:
                shortest = way
                copy_spot(spot, option)


@cython.cfunc
@cython.inline
def nearness_at(spot: Spot, job: Job) -> float:
    return job.nearness(beeline(spot, job)) if spot.x != job.x or spot.y != job.y else 1.0
