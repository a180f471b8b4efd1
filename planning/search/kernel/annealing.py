"""Simulated annealing on one region at a time. Each run ends with the best routes that it met."""

from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp, log, sqrt

    from covey.planning.search.kernel.cython import INFINITY, Flag, Int
    from covey.planning.search.kernel.instance import Instance
    from covey.planning.search.kernel.journal import Journal
    from covey.planning.search.kernel.moves import Mover
    from covey.planning.search.kernel.nodes import Job, Stop
    from covey.planning.search.kernel.placement import Placer
    from covey.planning.search.kernel.prices import Prices
    from covey.planning.search.kernel.random_stream import RandomStream
    from covey.planning.search.kernel.rebuild import Rebuilder
    from covey.planning.search.kernel.region import Region
    from covey.planning.search.kernel.schedule import Schedule
    from covey.planning.search.kernel.timing import rounding

REBUILD_CHANCE = cython.declare(cython.double, 0.25)  # rebuilds still take most of the time
DISTANCE_PRICE = cython.declare(cython.double, 0.8)  # the most that free travel costs, as a part of what it earns
LEAST_PRICE = cython.declare(cython.double, 0.2)  # the first price is drawn from this part of the most upward
UNTIMED_HEAT = cython.declare(cython.double, 2.5)  # with no windows or mates to keep in step, routes recover from more
COST_HEAT = cython.declare(cython.double, 1.0)  # when all is earned
COOLING = cython.declare(cython.double, 2.5)  # the temperature falls by e to this power
QUENCH_AT = cython.declare(cython.double, 0.93)
AMPLE_WORK = cython.declare(cython.double, 6e5)  # for each visit: enough to cool down from full heat


@cython.final
@cython.cclass
class Stakes:
    """Sums over a region. Scores and distances come in the user's units, so temperatures and prices go by these."""

    served: Int
    visits: Int
    earned: float
    unearned: float
    spent: float
    distance: float
    free_distance: float
    busy: float  # time spent on the way or at work

    def __init__(self, jobs: list[Job]) -> None:
        self.served = self.visits = 0
        self.earned = self.unearned = self.spent = self.distance = self.free_distance = self.busy = 0.0
        for job in jobs:
            self.served += job.slots_filled() > 0
            self.unearned += job.score
            for stop in job.stops:
                if stop.routed:
                    self._add(stop)
        self.unearned = max(self.unearned - self.earned, 0.0)

    @cython.cfunc
    def _add(self, stop: Stop) -> None:
        leg = stop.leg + (stop.after.leg if stop.after is stop.tour.finish else 0.0)
        self.visits += 1
        self.earned += max(stop.earned, 0.0)
        self.spent += stop.toll + leg * stop.tour.travel_cost
        self.distance += leg
        self.free_distance += 0.0 if stop.tour.travel_cost else leg
        self.busy += leg / stop.tour.speed + stop.duration


@cython.final
@cython.cclass
class Annealing:
    instance: Instance
    schedule: Schedule
    journal: Journal
    random: RandomStream
    prices: Prices
    region: Region
    mover: Mover
    rebuilder: Rebuilder
    least_gain: float  # less is a tie

    begun: Int
    work: float
    stage: float
    distance_price: float
    hottest: float
    hasty: Flag  # of two plans that earn alike, it looks for the one that ends sooner, rather than the shorter
    by_distance: Flag  # the new legs of a reversal or a swap of tails tell much about its gain

    def __init__(self, placer: Placer, least_gain: float) -> None:
        self.instance, self.schedule, self.journal = placer.instance, placer.schedule, placer.schedule.journal
        self.random, self.prices, self.least_gain = placer.openings.random, placer.openings.prices, least_gain
        self.region = Region(placer.openings)
        self.mover, self.rebuilder = Mover(self.region, self.schedule), Rebuilder(self.region, placer)

    @cython.cfunc
    def begin(self, centre: Job, size: Int, work: float, heat: float, for_ties: Flag) -> None:
        """Cool down over `work`. `heat` is the first temperature, in what is at stake at an average visit."""
        self.begun, self.work, self.stage, self.distance_price = self.instance.work, work, -0.01, 0.0
        self.region.choose(centre, size)
        stakes = Stakes(self.region.jobs)
        self.rebuilder.begin(stakes.served)
        self.hasty = for_ties or stakes.unearned <= 1e-9 * stakes.earned
        at_stake = self._set_prices(stakes, for_ties)
        self.by_distance = self.instance.ways.geometric and not (self.instance.decays or self.instance.has_teams)
        # A short search starts cool, or it would not find its way back.
        heat *= sqrt(min(work / (AMPLE_WORK * max(stakes.visits, 1)), 1.0))
        if not self.instance.timed:
            heat *= UNTIMED_HEAT
        self.hottest = heat * (at_stake / stakes.visits if at_stake > 0 else self.instance.mean_score)

    @cython.cfunc
    def _set_prices(self, stakes: Stakes, for_ties: Flag) -> float:
        """Returns what is at stake. If all is earned, that is only the cost."""
        if not stakes.visits:
            self.prices.set(0.0, 0.0, 0.0)
            return 0.0
        worth = 1e-4 * stakes.earned
        if not self.hasty:
            worth = DISTANCE_PRICE * (LEAST_PRICE + (1 - LEAST_PRICE) * self.random.fraction()) * stakes.earned
            price = worth / stakes.distance if stakes.distance > 0 else 0.0
            self.distance_price = price
            return min(stakes.earned, stakes.unearned + stakes.spent + price * stakes.free_distance)
        if not for_ties:
            worth = 1e-4 * stakes.spent if stakes.spent else 0.05 * stakes.earned
        self._price_haste(worth / stakes.busy if stakes.busy > 0 else 0.0)
        return COST_HEAT * (worth if for_ties else worth + stakes.spent)

    @cython.cfunc
    def _price_haste(self, time_price: float) -> None:
        """Time costs `time_price` in the route that ends last, and less in those that end sooner."""
        last_end, span = -INFINITY, 0.0
        for tour in self.region.openings.active:
            if tour.end > last_end:
                last_end, span = tour.end, tour.distance / tour.speed + tour.busy
        span *= exp(-2 * self.random.fraction())
        haste = time_price / (2 * span) if span > 0 else 0.0
        self.prices.set(0.1 * time_price / self.instance.speed, haste, last_end - span)

    @cython.cfunc
    def move(self) -> Flag:
        """False when it is over."""
        progress = (self.instance.work - self.begun) / self.work
        if progress >= 1:
            self.journal.revert()
            return False
        if not self.hasty and progress > self.stage:
            self.stage += 0.02
            self.prices.set(self.distance_price * (1 - 0.95 * progress), 0.0, 0.0)
        temperature = self.hottest * (exp(-COOLING * progress) if progress < QUENCH_AT else 0.001)
        most_loss = -temperature * log(self.random.fraction())
        if self._change(most_loss) and self.schedule.gain() + self.prices.saving(self.journal) >= -most_loss:
            self.schedule.keep()
            if self._is_best():
                self.journal.save()
        else:
            self.schedule.undo()
        return True

    @cython.cfunc
    @cython.inline
    def _change(self, most_loss: float) -> Flag:
        job = self.region.any_job()
        if self.random.fraction() < REBUILD_CHANCE:
            return self.rebuilder.rebuild(job)
        stop = self.region.any_stop(job)
        if self.prices.haste:
            most_loss += 2 * self.hottest
        return (
            stop.routed
            and self.mover.move(stop, most_loss if self.by_distance else INFINITY)
            and self.schedule.update()
        )

    @cython.cfunc
    def _is_best(self) -> Flag:
        """By value. On a tie, by the last end among the routes whose end has changed, and by length."""
        gain = saved = 0.0
        end = best_end = -INFINITY
        for index in range(self.journal.unsaved_origins.size):
            tour = self.journal.unsaved_tour(index)
            gain += tour.gain_over(tour.best)
            saved += tour.best.distance - tour.distance
            if tour.end != tour.best.end and not abs(tour.end - tour.best.end) < 100 * rounding(tour.end):
                end, best_end = max(end, tour.end), max(best_end, tour.best.end)
        self.instance.work += 6 * self.journal.unsaved_origins.size
        if abs(gain) > self.least_gain:
            return gain > 0
        is_shorter: Flag = saved > 1e-9 * self.instance.extent
        if end == best_end or abs(end - best_end) < 1e-7:
            return is_shorter
        return end < best_end if self.hasty or abs(saved) <= 1e-9 * self.instance.extent else is_shorter
