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
TIME_PRICE = cython.declare(cython.double, 0.05)  # likewise for time, when all is earned and nothing is spent
TIE_PRICE = cython.declare(cython.double, 1e-4)  # and when it must not outweigh anything else
UNTIMED_HEAT = cython.declare(cython.double, 2.5)  # with no windows or mates to keep in step, routes recover from more
COST_HEAT = cython.declare(cython.double, 0.7)  # when all is earned
COOLING = cython.declare(cython.double, 2.5)  # the temperature falls by e to this power
QUENCH_AT = cython.declare(cython.double, 0.93)
AMPLE_WORK = cython.declare(cython.double, 2e5)  # for each visit: enough to cool down from full heat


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
    repriced_at: float  # the progress when distance was last priced
    distance_price: float  # at the beginning
    hottest: float
    by_distance: Flag  # the new legs of a reversal or a swap of tails tell much about its gain

    def __init__(self, placer: Placer, least_gain: float) -> None:
        self.instance, self.schedule, self.journal = placer.instance, placer.schedule, placer.schedule.journal
        self.random, self.prices, self.least_gain = placer.openings.random, placer.openings.prices, least_gain
        self.region = Region(placer.openings)
        self.mover, self.rebuilder = Mover(self.region, self.schedule), Rebuilder(self.region, placer)

    @cython.cfunc
    def begin(self, centre: Job, size: Int, work: float, heat: float, for_ties: Flag) -> None:
        """Cool down over `work`. `heat` is the first temperature, in what is at stake at an average visit."""
        self.begun, self.work, self.repriced_at, self.distance_price = self.instance.work, work, 0.0, 0.0
        self.region.choose(centre, size)
        stakes = Stakes(self.region.jobs)
        self.rebuilder.begin(stakes.served)
        if for_ties:
            at_stake = self._price_time(stakes, TIE_PRICE * stakes.earned)
        elif stakes.unearned <= 1e-9 * stakes.earned:
            worth = TIE_PRICE * stakes.spent if stakes.spent else TIME_PRICE * stakes.earned
            at_stake = COST_HEAT * (stakes.spent + self._price_time(stakes, worth))
        else:
            at_stake = min(stakes.earned, stakes.unearned + stakes.spent + self._price_distance(stakes))
        self.by_distance = self.instance.ways.geometric and not (self.instance.decays or self.instance.has_teams)
        # A short search starts cool, or it would not find its way back.
        heat *= sqrt(min(work / (AMPLE_WORK * max(stakes.visits, 1)), 1.0))
        if not self.instance.timed:
            heat *= UNTIMED_HEAT
        self.hottest = heat * (at_stake / stakes.visits if at_stake > 0 else self.instance.mean_score)

    @cython.cfunc
    def _price_distance(self, stakes: Stakes) -> float:
        """While there is more to earn, a short route has room for it. Returns what the free travel now costs."""
        share = DISTANCE_PRICE * (LEAST_PRICE + (1 - LEAST_PRICE) * self.random.fraction())
        self.distance_price = share * stakes.earned / stakes.distance if stakes.distance > 0 else 0.0
        self.prices.set(self.distance_price, 0.0, 0.0)
        return self.distance_price * stakes.free_distance

    @cython.cfunc
    def _price_time(self, stakes: Stakes, worth: float) -> float:
        """Make the region's time cost `worth`, were it all in the route that ends last. Returns `worth`."""
        last_end = span = 0.0
        for tour in self.region.openings.active:
            if tour.end > last_end:
                last_end, span = tour.end, tour.distance / tour.speed + tour.busy
        span *= exp(-2 * self.random.fraction())  # how long before the last end a route begins to be late
        price = worth / stakes.busy if stakes.busy > 0 else 0.0
        self.prices.set(0.1 * price / self.instance.speed, price / (2 * span) if span > 0 else 0.0, last_end - span)
        return worth

    @cython.cfunc
    def move(self) -> Flag:
        """False when it is over."""
        progress = (self.instance.work - self.begun) / self.work
        if progress >= 1:
            self.journal.revert()
            return False
        if self.distance_price and progress > self.repriced_at + 0.02:  # in the end, spare time is worth nothing
            self.repriced_at = progress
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
            most_loss += 2 * self.hottest  # a longer way may end sooner
        moved: Flag = stop.routed and self.mover.move(stop, most_loss if self.by_distance else INFINITY)
        return moved and self.schedule.update()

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
        if end == best_end or abs(end - best_end) < 1e-7:
            return saved > 1e-9 * self.instance.extent
        return end < best_end
