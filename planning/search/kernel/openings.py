"""The places in the routes where one job could go, each with an estimate of what it would cost."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.nearby import Nearby
    from covey.planning.search.kernel.nodes import DEPOT, FINISH, ORIGIN, VISIT, Job, Stop, StopList, Tour
    from covey.planning.search.kernel.prices import Prices
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.slack import find_slack
    from covey.planning.search.kernel.stand_off import choose_spot, nearness_at
    from covey.planning.search.kernel.timing import TOLERANCE
    from covey.planning.search.kernel.ways import Spot, Ways, beeline, copy_spot

# Whether an opening has a turnaround of its own.
DIRECT = cython.declare(Int, 0)
HOME_BEFORE = cython.declare(Int, 1)
HOME_AFTER = cython.declare(Int, 2)

# A route with more visits than this is surveyed only at its ends, and beside the job's nearest neighbours.
SHORT_ROUTE = cython.declare(Int, 12)
SHORT_TIMED_ROUTE = cython.declare(Int, 30)
NEAR_STOPS = cython.declare(Int, 6)
DELAY_REACH = cython.declare(Int, 30)  # the stops whose decay an estimate counts


@cython.final
@cython.cclass
class Opening:
    behind: Stop
    tour: Tour
    via: Int
    slots: Int  # those that the agent has the sensors for
    ready: float  # the earliest start
    calm: float  # the latest start that adds no delay to the next visit
    limit: float  # the latest start of all
    freshness: float
    nearness: float
    travel: float  # the cost of the detour
    toll: float  # the merge and split costs, if it goes alone
    loss: float  # what is lost without being spent: the decay of later visits, and the search's own prices
    urgency: float  # how the loss grows with a start after `calm`
    promise: float  # what it would add to a full team, if it were alone in its costs
    has_led: Flag
    mates_before: Int
    mates_after: Int
    is_last: Flag


@cython.final
@cython.cclass
class Openings:
    instance: Instance
    schedule: Schedule
    ways: Ways
    nearby: Nearby
    prices: Prices
    random: RandomStream
    active: list[Tour]  # those that may get new visits

    blink: float  # the chance of overlooking an opening, so that the same removal can end differently
    gentle: Flag  # list only openings that delay no other visit
    thorough: Flag  # survey long routes whole if their near stops offer nothing
    barred: StopList  # list no opening behind these stops, but one with a turnaround if `barred_via` is DIRECT
    barred_via: Int

    items: list[Opening]
    count: Int

    # The survey in hand.
    number: Int
    job: Job
    spot: Spot
    by_line: Flag  # no way to the job is shorter than the straight line to its position
    opens: float
    closes: float
    ceiling: float  # list only openings that cost less than what the job could earn there, plus this
    missing: Int  # ways, in the opening in hand

    def __init__(self, schedule: Schedule, nearby: Nearby, prices: Prices, random: RandomStream) -> None:
        self.instance, self.schedule, self.ways = schedule.instance, schedule, schedule.ways
        self.nearby, self.prices, self.random, self.active = nearby, prices, random, []
        self.blink, self.gentle, self.thorough, self.barred, self.barred_via = 0.0, False, False, StopList(), DIRECT
        self.items, self.count, self.number, self.spot = [Opening()], 0, 0, Spot()

    @cython.cfunc
    @cython.inline
    def activate(self, tour: Tour) -> None:
        if not tour.active:
            tour.active = True
            self.active.append(tour)

    @cython.cfunc
    def deactivate_all(self) -> None:
        for tour in self.active:
            tour.active = False
        self.active = []

    @cython.cfunc
    def survey(self, job: Job, ceiling: float, deadline: float) -> None:
        """The schedule must be up to date."""
        self.job, self.count, self.ceiling, self.number = job, 0, ceiling, self.number + 1
        self.opens, self.closes = job.opens, min(job.closes, deadline) + TOLERANCE
        copy_spot(self.spot, job)
        self.by_line = self.ways.geometric and not job.stands_off
        if job.lagged:
            self._heed_firsts()
        short = SHORT_TIMED_ROUTE if self.instance.timed else SHORT_ROUTE
        if not self._survey_tours(short):
            return
        near_stops = self._survey_neighbours()
        if self.thorough and (near_stops < 2 or (self.instance.timed and not self.count)):
            self._survey_tours(INFINITY)

    @cython.cfunc
    def _heed_firsts(self) -> None:
        for lag in self.job.firsts:
            self.opens = max(self.opens, lag.first.last_start() + lag.least)
            self.closes = min(self.closes, lag.first.closes + lag.most + TOLERANCE)

    @cython.cfunc
    def _survey_tours(self, short: float) -> Flag:
        """Short routes whole, and the ends of long ones. True if there is a long one."""
        tours = self.active if len(self.active) < len(self.job.kind.tours) else self.job.kind.tours
        any_long: Flag = False
        for tour in tours:
            if not (tour.active and tour.size < tour.horizon and self.job.slots_for(tour)):
                continue
            if self.instance.timed and not tour.slack_known:
                find_slack(tour)
                self.instance.work += (12 if tour.limited else 4) * tour.size
            tour.room = self._room(tour)
            if tour.size <= short:
                self._survey_route(tour)
            else:
                any_long, tour.surveyed = True, self.number
                self._survey_gap(tour.origin)
                self._survey_gap(tour.finish.before)
            self.instance.work += 15
        self.instance.work += 30 + 3 * len(tours)
        return any_long

    @cython.cfunc
    @cython.inline
    def _room(self, tour: Tour) -> float:
        worth = self.job.score + self.ceiling - self.job.cost
        room = (tour.spare_time() + TOLERANCE - self.job.duration) * tour.speed
        return min(room, worth / tour.distance_price) if tour.distance_price > 0 else room

    @cython.cfunc
    @cython.inline
    def _survey_route(self, tour: Tour) -> None:
        stop = tour.origin
        soonest_end = self.opens + self.job.duration - TOLERANCE
        while self.instance.timed and stop.kind != FINISH and stop.after.latest < soonest_end:
            stop = stop.after
            self.instance.work += 2
        while stop.kind != FINISH and (stop.start <= self.closes or stop.kind != VISIT):
            self._survey_gap(stop)
            stop = stop.after

    @cython.cfunc
    def _survey_neighbours(self) -> Int:
        """The gaps in long routes beside the nearest stops. Returns how many of those there are."""
        found: Int = 0
        most = NEAR_STOPS * self.job.width
        for stop in self.nearby.stops_near(self.job):
            self.instance.work += 3
            if stop.routed:
                if stop.tour.surveyed == self.number:
                    self._survey_gap(stop.before)
                    self._survey_gap(stop)
                found += stop.tour.active
                if found == most:
                    break
        return found

    @cython.cfunc
    @cython.inline
    def _survey_gap(self, behind: Stop) -> None:
        """Most gaps are ruled out here, by their detour."""
        self.instance.work += 6
        if self.by_line:
            outbound = 0.0 if behind.after.anywhere else beeline(self.job, behind.after)
            if beeline(behind, self.job) + outbound - behind.after.leg > behind.tour.room:
                return
        if behind.surveyed != self.number:
            behind.surveyed = self.number
            self._consider(behind)

    @cython.cfunc
    def _consider(self, behind: Stop) -> None:
        if self.job.stands_off:
            choose_spot(self.spot, self.job, behind, behind.after, self.ways)
            self.instance.work += 30
        inbound = self.ways.between(behind, self.spot)
        outbound = 0.0 if behind.after.anywhere else self.ways.between(self.spot, behind.after)
        self._try(behind, DIRECT, inbound, outbound)
        if behind.tour.turns_round:
            self._try_turnarounds(behind)

    @cython.cfunc
    def _try_turnarounds(self, behind: Stop) -> None:
        home = behind.tour.finish
        if behind.kind == VISIT or (behind.kind == ORIGIN and not behind.tour.charged):
            if self.job.stands_off:
                choose_spot(self.spot, self.job, home, behind.after, self.ways)
            way_in = self.ways.between(behind, home) + self.ways.between(home, self.spot)
            self._try(behind, HOME_BEFORE, way_in, self.ways.between(self.spot, behind.after))
        if behind.after.kind == VISIT:
            if self.job.stands_off:
                choose_spot(self.spot, self.job, behind, home, self.ways)
            way_out = self.ways.between(self.spot, home) + self.ways.between(home, behind.after)
            self._try(behind, HOME_AFTER, self.ways.between(behind, self.spot), way_out)

    @cython.cfunc
    def _try(self, behind: Stop, via: Int, inbound: float, outbound: float) -> None:
        """A missing way counts as no distance, and as a loss that only a bold insertion will take."""
        self.missing = (inbound == INFINITY) + (outbound == INFINITY) - behind.after.blocked
        inbound, outbound = 0.0 if inbound == INFINITY else inbound, 0.0 if outbound == INFINITY else outbound
        tour, detour = behind.tour, inbound + outbound - behind.after.leg
        self.instance.work += 20
        if self.missing >= 0 and detour > tour.room:
            return
        if tour.spent() + tour.travel_cost * detour + self.job.cost > tour.resources + TOLERANCE:
            return
        opening = self.items[self.count]
        opening.ready, opening.calm, opening.limit = 0.0, 0.0, INFINITY
        if self.instance.timed and not self._fit(opening, behind, via, inbound / tour.speed, outbound / tour.speed):
            return
        if self.random.fraction() < self.blink or (self.barred.size and self._is_barred(behind, via)):
            return
        opening.behind, opening.tour, opening.via = behind, tour, via
        if self._estimate(opening, detour, inbound):
            self._list(opening)

    @cython.cfunc
    def _is_barred(self, behind: Stop, via: Int) -> Flag:
        for index in range(self.barred.size):
            if self.barred.items[index] is behind:
                return via == DIRECT or self.barred_via != DIRECT
        return False

    @cython.cfunc
    @cython.inline
    def _fit(self, opening: Opening, behind: Stop, via: Int, time_in: float, time_out: float) -> Flag:
        """Fill in the times of an opening. False if they rule it out."""
        time_in += behind.tour.turnaround if via == HOME_BEFORE else 0.0
        time_out += behind.tour.turnaround if via == HOME_AFTER else 0.0
        # On the ground, `start` has been put off for the sortie as it is now.
        since = behind.start if behind.kind == VISIT else behind.opens if behind.kind == ORIGIN else behind.arrival()
        opening.ready = max(since + behind.duration + time_in, self.opens)
        if self.job.windowed:
            opening.ready = self.job.first_within(opening.ready, TOLERANCE)
        lead_time = self.job.duration + time_out
        opening.limit = min(behind.after.latest + TOLERANCE - lead_time, self.closes)
        opening.calm = behind.after.start - lead_time
        if self.gentle and behind.after.kind != FINISH:
            opening.limit = min(opening.limit, opening.calm)
        if opening.ready > opening.limit:
            return False
        return not behind.tour.limited or self._has_charge(opening, behind, via, time_in, time_out)

    @cython.cfunc
    def _has_charge(self, opening: Opening, behind: Stop, via: Int, time_in: float, time_out: float) -> Flag:
        tour, ahead, most = behind.tour, behind.after, behind.tour.endurance + TOLERANCE
        flown, leaves_by = behind.flown + time_in, behind.leaves_by
        to_fly, lands_from = self.job.duration + time_out + ahead.to_fly, ahead.lands_from
        if via == HOME_BEFORE:
            flown, leaves_by = self.ways.between(tour.finish, self.spot) / tour.speed, INFINITY
            if behind.flown + time_in - tour.turnaround - flown > most:
                return False
        elif via == HOME_AFTER:
            way_home = self.ways.between(self.spot, tour.finish) / tour.speed
            to_fly, lands_from = self.job.duration + way_home, -INFINITY
            if time_out - tour.turnaround - way_home + ahead.to_fly > most:
                return False
        self.instance.work += 10
        longest = max(opening.ready + to_fly, lands_from) - min(opening.limit - flown, leaves_by)
        return flown + to_fly <= most and longest <= most

    @cython.cfunc
    @cython.inline
    def _estimate(self, opening: Opening, detour: float, inbound: float) -> Flag:
        """Fill in the costs of an opening. False if it is not worth listing."""
        tour, ahead = opening.tour, opening.behind.after
        self.instance.work += 25
        opening.is_last = ahead.kind == FINISH
        opening.freshness, opening.nearness = self.job.freshness(opening.ready), nearness_at(self.spot, self.job)
        opening.travel, opening.urgency = tour.travel_cost * detour, 0.0
        opening.loss = (tour.distance_price - tour.travel_cost) * detour + 2 * self.instance.top_score * self.missing
        if self.prices.haste:
            opening.loss += self.prices.of_ending(self._new_end(opening, detour, inbound)) - self.prices.of_ending(
                tour.end
            )
        margin = self.job.score * opening.freshness + self.ceiling - opening.travel
        if self.instance.decays:
            self._add_delay(opening, margin)
        return opening.loss < margin

    @cython.cfunc
    @cython.inline
    def _new_end(self, opening: Opening, detour: float, inbound: float) -> float:
        tour = opening.tour
        if self.instance.timed:
            return (
                opening.ready + self.job.duration
                if opening.is_last
                else tour.end + max(opening.ready - opening.calm, 0.0)
            )
        return (
            max(tour.end, tour.origin.opens) + (inbound if opening.is_last else detour) / tour.speed + self.job.duration
        )

    @cython.cfunc
    @cython.inline
    def _add_delay(self, opening: Opening, margin: float) -> None:
        """Follow the delay down the route, until waiting absorbs it or it has cost `margin`."""
        delay = max(opening.ready - opening.calm, 0.0)
        stop = opening.behind.after
        for _ in range(DELAY_REACH):
            if stop.kind == FINISH or delay < 0 or opening.loss >= margin:
                return
            fading = 1 / (1 + 0.55 * stop.job.decay * delay)  # near enough to 1 - exp(-decay * delay), and quicker
            opening.loss += stop.earned * stop.job.decay * delay * fading
            opening.urgency += stop.earned * stop.job.decay * fading * fading
            stop = stop.after
            delay -= stop.start - stop.arrival()
            self.instance.work += 7

    @cython.cfunc
    @cython.inline
    def _list(self, opening: Opening) -> None:
        tour = opening.tour
        last = opening.behind.before if opening.behind.kind == DEPOT else opening.behind
        following = opening.behind.after.after if opening.behind.after.kind == DEPOT else opening.behind.after
        opening.slots, opening.calm = self.job.slots_for(tour), max(opening.calm, opening.ready)
        opening.mates_before, opening.mates_after = last.mates, following.mates
        opening.toll = tour.split_cost * last.mate_count + tour.merge_cost * following.mate_count - following.toll
        self.count += 1
        if self.count == len(self.items):
            self.items.append(Opening())
        if self.job.width == 1 and opening.toll == 0:  # a job for one agent needs only its best opening
            earned = self.job.score * opening.freshness * opening.nearness
            self.ceiling = min(self.ceiling, opening.travel + opening.loss + self.job.cost - earned)
            tour.room = self._room(tour)
