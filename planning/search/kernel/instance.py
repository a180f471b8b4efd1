"""A problem as jobs and tours."""

from collections.abc import Mapping, Sequence

from covey.planning.links import firsts_first
from covey.planning.model import Task
from covey.planning.plan import Member, Problem, Team
from covey.planning.search.kernel import cython
from covey.planning.validity import is_complete, whole_team
from covey.planning.worlds import task_windows

if not cython.compiled:
    from covey.planning.search.kernel.cython import INFINITY, Flag, Int, floats, ints
    from covey.planning.search.kernel.nodes import DEPOT, FINISH, ORIGIN, VISIT, Job, Kind, Lag, Stop, Tour, with_mate
    from covey.planning.search.kernel.stand_off import points_around, usual_reach
    from covey.planning.search.kernel.ways import MOST_TABLED, Spot, Ways, beeline, copy_spot

MOST_OPTIONS = 16  # stand-off points round a task, among zones


def _slots_with(wanted: Sequence[str], carried: frozenset[str]) -> int:
    return sum([1 << slot for slot, sensor in enumerate(wanted) if sensor in carried])


def _fixed_tasks(problem: Problem, teams: Mapping[int, Team]) -> set[int]:
    """The pinned tasks, and the planned ones that those follow."""
    if not problem.pinned:
        return set()
    ancestors = firsts_first(problem.pinned, problem.links.firsts)
    return {key for key in ancestors if key in teams or key in problem.pinned}


@cython.final
@cython.cclass
class Instance:
    """Tasks that cannot be planned get no job. Nor do pinned ones that no member visits."""

    problem: Problem
    teams: Mapping[int, Team]
    fixed: set[int]
    ways: Ways
    tours: list[Tour]
    jobs: list[Job]
    by_key: dict[int, Job]
    blank: Job
    kits: dict[frozenset[str], int]
    kinds: dict[tuple[str, ...], Kind]
    travel_cost: float  # the fleet's mean
    speed: float

    minimal: Flag
    timed: Flag  # if not, nobody ever waits and only the end of a route has a limit, so starts are not worked out
    decays: Flag
    has_teams: Flag
    has_links: Flag  # lags or groups
    has_traps: Flag  # rules that the estimate of an opening sees only in part
    mean_score: float
    top_score: float
    extent: float  # about the size of the area, and never 0
    work: Int  # a count of steps that follows CPU time closely, and is the same in C and in Python

    def __init__(self, problem: Problem, teams: Mapping[int, Team]) -> None:
        self.problem, self.teams, self.fixed = problem, teams, _fixed_tasks(problem, teams)
        self.ways, self.blank, self.minimal, self.work = Ways(problem.world), Job(), problem.minimal, 0
        self.jobs, self.by_key, self.kits, self.kinds = [], {}, {}, {}
        self.tours = [self._tour(agent, member) for agent, member in problem.members.items()]
        self.travel_cost = sum([member.travel_cost for member in problem.members.values()]) / len(self.tours)
        self.speed = sum([member.speed for member in problem.members.values()]) / len(self.tours)

    @cython.cfunc
    def _tour(self, agent: Int, member: Member) -> Tour:
        tour = Tour(agent, member, self.kits.setdefault(member.sensors, len(self.kits)))
        tour.turns_round = tour.turns_round and (tour.limited or not self.ways.geometric)
        tour.origin, tour.finish = Stop(ORIGIN, self.blank, tour), Stop(FINISH, self.blank, tour)
        self.ways.locate(tour.origin, member.position)
        self.ways.locate(tour.finish, member.home or member.position)
        tour.origin.opens, tour.finish.closes = member.free_at, member.return_by
        if member.position != member.home:  # only on the ground can it put off the beginning of its sortie
            tour.origin.closes = member.free_at
        tour.finish.anywhere = member.home is None
        tour.origin.mate_count = len(member.mates)
        for mate in member.mates:
            tour.origin.mates = with_mate(tour.origin.mates, mate)
        return tour

    @cython.cfunc
    def spare_depot(self, tour: Tour) -> Stop:
        for depot in tour.depots:
            if not depot.routed:
                return depot
        depot = Stop(DEPOT, self.blank, tour)
        depot.duration = tour.turnaround
        tour.depots.append(depot)
        return depot

    @cython.cfunc
    def add_job(self, key: int, task: Task) -> None:
        """First tasks must come before their followers."""
        job = Job()
        job.key, job.task, job.width, job.kind = key, task, len(task.sensors), self._kind(task.sensors)
        job.score, job.cost, job.duration = task.score, task.cost, task.duration
        job.pinned = key in self.fixed
        self.ways.locate(job, task.position)
        if job.width > 1:
            job.shares = floats([task.score * task.alpha(images) / images for images in range(1, job.width + 1)])
        if key in self.teams if job.pinned else self._read_rules(job, task):
            job.stops = [Stop(VISIT, job, self.tours[0]) for _ in range(job.width)]
            self.jobs.append(job)
            self.by_key[key] = job

    @cython.cfunc
    def _kind(self, sensors: tuple[str, ...]) -> Kind:
        if sensors not in self.kinds:
            kind, usable = Kind(), [_slots_with(sensors, kit) for kit in self.kits]
            kind.all_slots, kind.usable = (1 << len(sensors)) - 1, ints(usable)
            kind.twins = ints([_slots_with(sensors, frozenset([sensor])) for sensor in sensors])
            kind.kits = sum({1 << kit % 62 for kit, slots in enumerate(usable) if slots})
            kind.tours = []
            for tour in self.tours:
                if usable[tour.kit] and tour.horizon:
                    kind.tours.append(tour)
            self.kinds[sensors] = kind
        return self.kinds[sensors]

    @cython.cfunc
    def _read_rules(self, job: Job, task: Task) -> Flag:
        """False if they rule the task out."""
        job.t_start, job.t_corr, job.decay = task.t_start, task.t_corr, task.decay
        job.synced = job.width > 1 and job.t_corr < INFINITY
        if not job.kind.tours or not self._read_windows(job, task) or not self._read_reach(job, task):
            return False
        if job.key in self.teams:
            return self._read_lags(job)
        if task.group is not None and task.group in self.problem.pinned_groups:
            return False
        return (job.score > 0 or len(self.problem.links.behind(job.key)) > 0) and self._read_lags(job)

    @cython.cfunc
    def _read_windows(self, job: Job, task: Task) -> Flag:
        windows = task_windows(task)
        if not windows:
            return False
        job.opens, job.closes, job.windowed = windows[0][0], windows[len(windows) - 1][1], len(windows) > 1
        if job.windowed:
            job.windows = floats([bound for window in windows for bound in window])
        return True

    @cython.cfunc
    def _read_reach(self, job: Job, task: Task) -> Flag:
        job.radius, job.gamma = task.radius, task.gamma
        job.stands_off = self.ways.geometric and (job.radius > 0 or job.gamma < INFINITY)
        if not job.stands_off:
            return self.ways.straight or self.problem.world.allows(task.position)
        job.reach = usual_reach(task, self.travel_cost, self.speed)
        if self.ways.straight:
            return True
        count = min(MOST_TABLED // (2 * len(self.problem.tasks)), MOST_OPTIONS)
        taken = [visit.position for visit in self.teams.get(job.key, {}).values() if visit.position]
        job.options = []
        for point in points_around(self.problem.world, task, job.reach, count) + taken:
            job.options.append(Spot())
            self.ways.locate(job.options[len(job.options) - 1], point)
        return len(job.options) > 0

    @cython.cfunc
    def _read_lags(self, job: Job) -> Flag:
        """A lag after a fixed task is only a narrower window."""
        if not job.task.after:
            return True
        rules = self.problem.links.before(job.key)
        for rule in rules:
            if rule.first in self.fixed and is_complete(self.problem, rule.first, self.teams):
                last = max([visit.start for visit in whole_team(self.problem, rule.first, self.teams).values()])
                job.opens, job.closes = max(job.opens, last + rule.least), min(job.closes, last + rule.most)
            elif rule.first in self.fixed or rule.first not in self.by_key:
                return False
        if job.key in self.problem.links.orphans:
            return False
        for rule in rules:
            if rule.first not in self.fixed:
                lag = Lag()
                lag.first, lag.follower, lag.least, lag.most = self.by_key[rule.first], job, rule.least, rule.most
                lag.first.followers.append(lag)
                job.firsts.append(lag)
                job.lagged = lag.first.lagged = True
        return True

    @cython.cfunc
    def close(self) -> None:
        """When all jobs are in."""
        for keys in self.problem.links.groups.values():
            group: list[Job] = [self.by_key[key] for key in keys if key in self.by_key]
            if len(group) > 1:
                for job in group:
                    job.group = group
        self._take_stock()

    @cython.cfunc
    def _take_stock(self) -> None:
        self.timed = self.decays = self.has_teams = self.has_links = self.has_traps = False
        self.mean_score, self.top_score, self.extent = 0.0, 0.0, 1e-9
        corner, first_free = Spot(), INFINITY
        for tour in self.tours:
            self.has_traps |= tour.limited or tour.turns_round
            first_free = min(first_free, tour.origin.opens)
            copy_spot(corner, tour.origin)
        for job in self.jobs:
            self.decays |= job.decay > 0
            self.has_teams |= job.width > 1
            self.has_links |= job.lagged or len(job.group) > 0
            self.has_traps |= job.lagged or job.windowed
            self.timed |= job.pinned or job.synced or job.opens > first_free or job.closes < INFINITY
            self.mean_score += job.score / len(self.jobs)
            self.top_score = max(self.top_score, job.score)
            self.extent = max(self.extent, beeline(corner, job))
        self.timed |= self.decays or self.has_traps
