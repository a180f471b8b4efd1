"""What a search works on: jobs (tasks), tours (agents with their routes), and the stops that join them."""

from typing import TYPE_CHECKING

from covey.planning.model import Task
from covey.planning.plan import Member, Visit
from covey.planning.search.kernel import cython

if not cython.compiled:
    from math import exp

    from covey.planning.search.kernel.cython import INFINITY, Flag, Floats, Int, Ints, store
    from covey.planning.search.kernel.ways import Spot, copy_spot

    if not TYPE_CHECKING:
        Stop = Tour = Job = object  # annotations name them early, and Cython ignores a name in quotes

# The kinds of stop. A depot stop is a turnaround at home.
VISIT = cython.declare(Int, 0)
ORIGIN = cython.declare(Int, 1)
DEPOT = cython.declare(Int, 2)
FINISH = cython.declare(Int, 3)

MATE_BITS = cython.declare(Int, 20)  # a list of up to three mates is one integer, with each one's index plus 1
MATE_MASK = cython.declare(Int, (1 << 20) - 1)


@cython.cfunc
@cython.inline
def count_slots(slots: Int) -> Int:
    return (slots & 1) + (slots >> 1 & 1) + (slots >> 2 & 1) + (slots >> 3 & 1)


@cython.cfunc
@cython.inline
def with_mate(mates: Int, agent: Int) -> Int:
    return mates << MATE_BITS | agent + 1


@cython.cfunc
@cython.inline
def has_mate(mates: Int, agent: Int) -> Flag:
    code = agent + 1
    return mates & MATE_MASK == code or mates >> MATE_BITS & MATE_MASK == code or mates >> 2 * MATE_BITS == code


@cython.cfunc
@cython.inline
def count_common(mates: Int, others: Int) -> Int:
    count: Int = 0
    while mates:
        count += has_mate(others, (mates & MATE_MASK) - 1)
        mates >>= MATE_BITS
    return count


@cython.cclass
class StopState(Spot):
    """All that a move can change in a stop."""

    routed: Flag  # if not, the rest means nothing
    tour: Tour
    before: Stop
    after: Stop
    part: Int  # the slots that it fills
    nearness: float
    mates: Int
    mate_count: Int
    share: float  # what its images earn, before decay and distance
    leg: float  # the distance from the stop before
    blocked: Flag  # there is no way from the stop before, and `leg` is 0. This may last only within a move
    toll: float  # the merge and split costs paid here
    charge: float  # the toll, and the cost of its images
    earned: float
    start: float


@cython.cfunc
@cython.inline
def copy_stop(target: StopState, source: StopState) -> None:
    copy_spot(target, source)
    target.routed, target.tour, target.before, target.after = source.routed, source.tour, source.before, source.after
    target.part, target.nearness, target.share = source.part, source.nearness, source.share
    target.mates, target.mate_count = source.mates, source.mate_count
    target.leg, target.blocked, target.toll, target.charge = source.leg, source.blocked, source.toll, source.charge
    target.earned, target.start = source.earned, source.start


@cython.final
@cython.cclass
class Stop(StopState):
    """A place in a route. A job has one for each slot, used by the agent whose part begins at that slot."""

    kind: Int
    job: Job  # a blank one, if this is no visit
    opens: float
    closes: float
    duration: float
    anywhere: Flag  # the finish of an agent with no home, which is reached at no distance
    visit: Visit  # if it is pinned

    # The journal's.
    kept: StopState
    best: StopState
    touched: Flag
    unsaved: Flag

    # The schedule's, within one update.
    edited: Flag
    queued: Flag
    retimed: Flag
    previous_start: float
    bit: Int  # one of its own, if it is edited
    causes: Int  # the bits of the edited stops whose delay led to its start

    # The survey's. See `Slack`.
    surveyed: Int
    latest: float
    flown: float
    leaves_by: float
    to_fly: float
    lands_from: float

    def __init__(self, kind: Int, job: Job, tour: Tour) -> None:
        self.kind, self.job, self.tour = kind, job, tour
        self.before = self.after = self
        self.opens, self.closes, self.duration, self.start = job.opens, job.closes, job.duration, -INFINITY
        self.routed = self.blocked = self.anywhere = self.touched = self.unsaved = False
        self.edited = self.queued = self.retimed = False
        self.part = self.mates = self.mate_count = self.bit = self.causes = self.surveyed = 0
        self.nearness = self.share = self.leg = self.toll = self.charge = self.earned = 0.0
        copy_spot(self, job)
        self.kept, self.best = StopState.__new__(StopState), StopState.__new__(StopState)
        copy_stop(self.kept, self)
        copy_stop(self.best, self)

    @cython.cfunc
    @cython.inline
    def arrival(self) -> float:
        return self.before.start + self.before.duration + self.leg / self.tour.speed

    @cython.cfunc
    @cython.inline
    def launch(self) -> Stop:
        """Where the sortie begins that leads to this stop."""
        stop = self.before
        while stop.kind == VISIT:
            stop = stop.before
        return stop

    @cython.cfunc
    @cython.inline
    def landing(self) -> Stop:
        """Where the sortie ends that leads on from this stop."""
        stop = self.after
        while stop.kind == VISIT:
            stop = stop.after
        return stop


@cython.final
@cython.cclass
class StopList:
    """A list that is quick to fill and to empty."""

    items: list[Stop]
    size: Int

    def __init__(self) -> None:
        self.items, self.size = [], 0

    @cython.cfunc
    @cython.inline
    def add(self, stop: Stop) -> None:
        if self.size < len(self.items):
            store(self.items, self.size, stop)
        else:
            self.items.append(stop)
        self.size += 1


@cython.cclass
class TourState:
    """All that a move can change in a tour: sums over its stops."""

    size: Int  # visits
    blocks: Int
    distance: float
    busy: float
    charges: float
    earned: float
    end: float  # of its last image; minus infinity if it has none


@cython.cfunc
@cython.inline
def copy_tour(target: TourState, source: TourState) -> None:
    target.size, target.blocks, target.distance, target.busy = source.size, source.blocks, source.distance, source.busy
    target.charges, target.earned, target.end = source.charges, source.earned, source.end


@cython.final
@cython.cclass
class Tour(TourState):
    """One agent, and its route as a linked list from `origin` to `finish`."""

    agent: Int
    member: Member
    kit: Int  # the number of its set of sensors
    speed: float
    horizon: float
    travel_cost: float
    merge_cost: float
    split_cost: float
    resources: float
    away: Flag
    endurance: float
    airborne: float
    turnaround: float
    limited: Flag  # in endurance
    turns_round: Flag
    charged: Flag  # it begins at home, and a turnaround would gain nothing
    origin: Stop
    finish: Stop
    depots: list[Stop]  # in its route or spare

    kept: TourState
    best: TourState
    touched: Flag
    unsaved: Flag
    slack_known: Flag
    surveyed: Int  # the number of the last survey for which it was long, and had `room`
    active: Flag  # it may get new visits
    room: float  # the longest detour that the survey in hand need look at
    distance_price: float  # its travel cost or, if travel is free, what the search puts in its place

    def __init__(self, agent: Int, member: Member, kit: Int) -> None:
        self.agent, self.member, self.kit = agent, member, kit
        self.speed, self.horizon, self.resources = member.speed, member.horizon, member.resources
        self.travel_cost, self.merge_cost, self.split_cost = member.travel_cost, member.merge_cost, member.split_cost
        self.away, self.endurance, self.airborne = member.away, member.endurance, member.airborne
        self.turnaround, self.limited = member.turnaround or 0.0, member.endurance < INFINITY
        self.turns_round = member.turnaround is not None and member.home is not None
        self.charged = member.position == member.home and not member.airborne
        self.size = self.blocks = self.surveyed = 0
        self.distance = self.busy = self.charges = self.earned = 0.0
        self.end, self.distance_price, self.depots = -INFINITY, self.travel_cost, []
        self.touched = self.unsaved = self.slack_known = self.active = False
        self.kept, self.best = TourState(), TourState()
        copy_tour(self.kept, self)
        copy_tour(self.best, self)

    @cython.cfunc
    @cython.inline
    def spent(self) -> float:
        return self.charges + self.travel_cost * self.distance

    @cython.cfunc
    @cython.inline
    def spare_time(self) -> float:
        """How long before `return_by` it would be back if it never waited."""
        return self.finish.closes - (self.origin.opens + self.distance / self.speed + self.busy)

    @cython.cfunc
    @cython.inline
    def gain_over(self, other: TourState) -> float:
        extra_cost = self.charges - other.charges + self.travel_cost * (self.distance - other.distance)
        return self.earned - other.earned - extra_cost


@cython.final
@cython.cclass
class Kind:
    """What all tasks have in common that ask for the same sensors. Each has a *slot*, and sets of slots are masks."""

    all_slots: Int
    usable: Ints  # by kit: the slots whose sensor it has
    twins: Ints  # by slot: the slots that ask for the same sensor
    kits: Int  # a bit for each kit that is of use. Many kits share bits, which only blurs who is a neighbour
    tours: list[Tour]  # those that are of use


@cython.final
@cython.cclass
class Lag:
    """Each image of `follower` starts `least` to `most` after the last image of `first` starts."""

    first: Job
    follower: Job
    least: float
    most: float


@cython.final
@cython.cclass
class Job(Spot):
    """One task."""

    key: Int
    task: Task
    kind: Kind
    width: Int
    stops: list[Stop]
    score: float
    cost: float
    shares: Floats  # by number of images less 1: what each earns. Only if it is wider than 1
    t_start: float
    opens: float
    closes: float
    windowed: Flag
    windows: Floats  # pairs of bounds, if it has several
    duration: float
    t_corr: float
    decay: float
    radius: float
    gamma: float
    reach: float  # how far a new visit stands off
    stands_off: Flag
    options: list[Spot]  # the spots to choose from, if it stands off among zones
    pinned: Flag
    synced: Flag  # its images must start close together
    lagged: Flag
    firsts: list[Lag]
    followers: list[Lag]
    group: list[Job]  # itself included, or empty

    rank: Int  # in the order that `Nearby` scans
    near: list[Job]
    near_stops: list[Stop]  # theirs
    near_known: Flag
    region: Int  # the number of the last annealing that took it on
    listed: Flag
    seen: Int  # by the last search for missing first tasks that met it
    priority: float

    def __init__(self) -> None:
        """A blank job, with no limits."""
        self.x = self.y = self.score = self.cost = self.t_start = self.duration = self.decay = self.reach = 0.0
        self.place = self.width = self.region = self.seen = 0
        self.opens, self.closes, self.t_corr = -INFINITY, INFINITY, INFINITY
        self.windowed = self.stands_off = self.pinned = self.synced = self.lagged = False
        self.near_known = self.listed = False
        self.stops, self.firsts, self.followers, self.group = [], [], [], []

    @cython.cfunc
    @cython.inline
    def slots_filled(self) -> Int:
        slots: Int = 0
        for stop in self.stops:
            if stop.routed:
                slots |= stop.part
        return slots

    @cython.cfunc
    @cython.inline
    def is_complete(self) -> Flag:
        return self.slots_filled() == self.kind.all_slots

    @cython.cfunc
    @cython.inline
    def slots_for(self, tour: Tour) -> Int:
        return self.kind.usable[tour.kit]

    @cython.cfunc
    @cython.inline
    def part_for(self, tour: Tour, missing: Int) -> Int:
        """The most of the `missing` slots that the agent can fill: one for each of its sensors."""
        part: Int = missing & self.slots_for(tour)
        if part & (part - 1):
            for slot in range(self.width):
                if part >> slot & 1:
                    part &= ~self.kind.twins[slot] | 1 << slot
        return part

    @cython.cfunc
    @cython.inline
    def stop_for(self, part: Int) -> Stop:
        return self.stops[count_slots((part & -part) - 1)]

    @cython.cfunc
    @cython.inline
    def slot_of(self, tour: Tour) -> Int:
        """Where the tour's stop is in `stops`, or -1."""
        for slot in range(len(self.stops)):
            stop = self.stops[slot]
            if stop.routed and stop.tour is tour:
                return slot
        return -1

    @cython.cfunc
    @cython.inline
    def share_among(self, images: Int) -> float:
        return self.shares[images - 1] if self.width > 1 else self.score

    @cython.cfunc
    def has_spare(self, usable: Ints, size: Int, used: Int) -> Flag:
        """Whether a team could fill the slots `used` without one of its members. `usable` has the slots of each."""
        scarce: Int = 0
        for slot in range(self.width):
            carriers: Int = 0
            for member in range(size):
                carriers += usable[member] >> slot & 1
            if used >> slot & 1 and carriers <= count_slots(used & self.kind.twins[slot]):
                scarce |= 1 << slot
        for member in range(size):  # noqa: SIM110 (a generator would run at the speed of Python)
            if not usable[member] & scarce:
                return True
        return False

    @cython.cfunc
    def last_start(self) -> float:
        last = -INFINITY
        for stop in self.stops:
            if stop.routed:
                last = max(last, stop.start)
        return last

    @cython.cfunc
    def first_within(self, time: float, tolerance: float) -> float:
        """The first moment from `time` on that lies in one of its windows, or infinity."""
        for index in range(0, len(self.windows), 2):
            if time <= self.windows[index + 1] + tolerance:
                return max(time, self.windows[index])
        return INFINITY

    @cython.cfunc
    @cython.inline
    def freshness(self, start: float) -> float:
        """The part of the score that decay leaves."""
        if self.decay == 0 or start <= self.t_start:
            return 1.0
        return exp(-self.decay * (start - self.t_start))

    @cython.cfunc
    def nearness(self, offset: float) -> float:
        if offset == 0 or self.gamma == INFINITY:
            return 1.0 if offset <= self.radius + 1e-6 else 0.0
        return (1 + exp(-self.gamma * self.radius)) / (1 + exp(min(self.gamma * (offset - self.radius), 700.0)))
