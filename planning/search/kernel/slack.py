"""How much room each stop of a route leaves, whatever its mates and lags do. A survey reads it to rule openings out.

latest      the latest start that the rest of the route allows
flown       the time from take-off to the end of the stop, with no waiting
leaves_by   the latest take-off that the windows up to the stop allow
to_fly      the time from arrival at the stop to the landing, with no waiting
lands_from  the earliest landing that the windows from the stop on allow
"""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY
    from covey.planning.search.kernel.nodes import FINISH, ORIGIN, VISIT, Tour


@cython.cfunc
def find_slack(tour: Tour) -> None:
    tour.slack_known = True
    stop = tour.finish
    latest, pace = stop.closes, 1 / tour.speed
    while stop.kind != ORIGIN:
        stop.latest = latest
        latest = min(latest - (stop.leg * pace + stop.before.duration), stop.before.closes)
        stop = stop.before
    if tour.limited:
        _look_back(tour, pace)
        _look_ahead(tour, pace)


@cython.cfunc
def _look_back(tour: Tour, pace: float) -> None:
    stop = tour.origin
    stop.flown, stop.leaves_by = tour.airborne, stop.closes - tour.airborne
    while stop.kind != FINISH:
        stop = stop.after
        if stop.kind == VISIT:
            stop.flown = stop.before.flown + stop.leg * pace + stop.duration
            stop.leaves_by = min(stop.before.leaves_by, stop.closes + stop.duration - stop.flown)
        else:
            stop.flown, stop.leaves_by = 0.0, INFINITY


@cython.cfunc
def _look_ahead(tour: Tour, pace: float) -> None:
    stop = tour.finish
    while stop.kind != ORIGIN:
        if stop.kind == VISIT:
            stop.to_fly = stop.duration + stop.after.leg * pace + stop.after.to_fly
            stop.lands_from = max(stop.after.lands_from, stop.opens + stop.to_fly)
        else:
            stop.to_fly, stop.lands_from = 0.0, -INFINITY
        stop = stop.before
