"""Routes from the visits of a plan, and back."""

from collections.abc import Sequence

from covey.planning.plan import Plan, Visit
from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nodes import DEPOT, FINISH, Job, Stop, Tour, count_slots, with_mate
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.stand_off import nearness_at


@cython.cfunc
def read_plan(schedule: Schedule, plan: Plan) -> Flag:
    """Take over the routes of a valid plan, but not its times. False if it has a task that cannot be planned."""
    for tour in schedule.instance.tours:
        if not _read_route(schedule, tour, plan[tour.agent].visits):
            return False
    for job in schedule.instance.jobs:
        if not job.pinned and job.slots_filled():
            schedule.form_team(job)
    return True


@cython.cfunc
def _read_route(schedule: Schedule, tour: Tour, visits: Sequence[Visit]) -> Flag:
    tour.origin.after, tour.finish.before = tour.finish, tour.origin
    tour.origin.routed = tour.finish.routed = True
    schedule.journal.touch_tour(tour)
    schedule.edit(tour.origin)
    schedule.edit(tour.finish)
    for visit in visits:
        if visit.task not in schedule.instance.by_key:
            return False
        if visit.turnaround:
            schedule.add_depot(tour.finish.before)
            schedule.instance.timed = True
        job = schedule.instance.by_key[visit.task]
        part = _part_with(job, visit.sensors)
        if not part:  # bounds are not checked from here on
            return False
        stop = job.stop_for(part)
        schedule.link(stop, tour.finish.before)
        schedule.ways.locate(stop, visit.position or job.task.position)
        stop.part, stop.nearness = part, 1.0 if job.pinned else nearness_at(stop, job)
        if job.pinned:
            _pin(stop, visit)
    return True


@cython.cfunc
def _part_with(job: Job, sensors: Sequence[str]) -> Int:
    free = ~job.slots_filled()
    part: Int = 0
    for slot in range(job.width):
        if free >> slot & 1 and not part & job.kind.twins[slot] and job.task.sensors[slot] in sensors:
            part |= 1 << slot
    return part


@cython.cfunc
def _pin(stop: Stop, visit: Visit) -> None:
    stop.visit, stop.mate_count = visit, len(visit.mates)
    stop.opens = stop.closes = visit.start
    stop.share = count_slots(stop.part) * stop.job.share_among(min(visit.images, stop.job.width))
    for mate in visit.mates:
        stop.mates = with_mate(stop.mates, mate)


@cython.cfunc
def best_visits(instance: Instance, tour: Tour) -> tuple[Visit, ...]:
    """The tour's best route."""
    visits, free_at, turnaround = [], tour.origin.opens, False
    stop = tour.origin.best.after
    while stop.kind != FINISH:
        start = stop.best.start if instance.timed else free_at + stop.best.leg / tour.speed
        if stop.kind != DEPOT:
            visits.append(
                stop.visit._replace(turnaround=turnaround) if stop.job.pinned else _visit(stop, start, turnaround)
            )
        free_at, turnaround = start + stop.duration, stop.kind == DEPOT
        stop = stop.best.after
    return tuple(visits)


@cython.cfunc
def _visit(stop: Stop, start: float, turnaround: Flag) -> Visit:
    job, mates = stop.job, []
    images: Int = 0
    for other in job.stops:
        if other.best.routed:
            images += count_slots(other.best.part)
            if other is not stop:
                mates.append(other.best.tour.agent)
    sensors = job.task.sensors
    if stop.best.part != job.kind.all_slots:
        sensors = tuple([sensors[slot] for slot in range(job.width) if stop.best.part >> slot & 1])
    position = None if stop.best.x == job.x and stop.best.y == job.y else (stop.best.x, stop.best.y)
    return Visit(job.key, sensors, start, position, tuple(sorted(mates)), images, turnaround)
