"""From what an agent knows to the problem of its turn: who can be moved, from when, and which claims must stand."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field

from covey.agent import timers
from covey.agent.claims.absences import Absences
from covey.agent.claims.attempts import another_attempt, earned, has_done_its_part, tombstone
from covey.agent.claims.forecast import Forecast, forecast
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.margins import for_a_cut_off_part, for_real_vehicles
from covey.agent.claims.rivals import Rivals
from covey.agent.claims.stops import as_rules_allow, stops_of, taken_groups
from covey.agent.claims.teams import fits_task, order_in_route, team_of
from covey.agent.flight.flight_model import FlightModel, Stop
from covey.planning.model import Agent, Task
from covey.planning.plan import Member, Problem, Team, Visit, image_count
from covey.planning.remaining import remaining_tasks
from covey.planning.worlds import Departure
from covey.protocol.config import FleetConfig
from covey.protocol.records import Claim, Closed


@dataclass
class Situation:
    problem: Problem
    routes: dict[int, list[Visit]]  # as claimed
    free: list[int]  # the tasks whose claims this turn may change
    is_broken: bool  # some claim names an agent that will not come, or a task that can no longer be done
    review_at: float = math.inf
    forecasts: dict[int, Forecast] = field(default_factory=dict)
    renewing: frozenset[int] = frozenset()  # those whose next turnaround is over by their moments, but maybe not yet
    over: list[Closed] = field(default_factory=list)  # tasks whose teams could not say so themselves


def _routes(ledger: Ledger, members: Mapping[int, Member], teams: Mapping[int, Team]) -> dict[int, list[Visit]]:
    routes: dict[int, list[Visit]] = {agent: [] for agent in members}
    for team in teams.values():
        for agent in team.keys() & routes.keys():
            routes[agent].append(team[agent])
    for agent, visits in routes.items():
        visits.sort(key=lambda visit, agent=agent: order_in_route(ledger.claims[visit.task], agent))  # type: ignore[misc]
    return routes


def before_takeoff(config: FleetConfig, ledger: Ledger, agents: Mapping[int, Agent]) -> Situation:
    """Nothing has begun, and a plan is for those who are there."""
    members = {number: Member.fresh(agent) for number, agent in sorted(agents.items())}
    teams = {key: team_of(ledger.tasks[key], claim) for key, claim in ledger.claims.items() if key in ledger.tasks}
    tasks = remaining_tasks(dict(sorted(ledger.tasks.items())), {}, ())
    is_broken = any(team and (key not in tasks or team.keys() - members.keys()) for key, team in teams.items())
    problem = Problem(members, tasks, config.minimal, world=config.world)
    return Situation(problem, _routes(ledger, members, teams), list(ledger.tasks), is_broken)


class InFlight:
    """Builds the situation of a turn in a mission."""

    def __init__(
        self, config: FleetConfig, ledger: Ledger, absences: Absences, time: float, distant: Container[int]
    ) -> None:
        """The `distant` members can be given more work, but their claims stand."""
        self._distant = distant
        self._config, self._ledger, self._absences, self._time = config, ledger, absences, time
        self._members: dict[int, Member] = {}
        self._models: dict[int, FlightModel] = {}
        self._stops: dict[int, dict[int, Stop]] = {}  # by agent, then by task
        self._forecasts: dict[int, Forecast] = {}
        self._ahead: dict[int, Team] = {}  # by task: the members' parts that are still to be flown
        self._standing: dict[int, Team] = {}  # the claims that must stand, less the parts that will not be done
        self._last_starts: dict[int, float] = {}  # by agent
        self._renewing: set[int] = set()
        self._is_broken, self._review_at = False, math.inf

    def situation(
        self,
        agents: Mapping[int, Agent],
        moments: Mapping[int, float],
        assumed: Mapping[int, Forecast],
        word_takes: float,
    ) -> Situation:
        """A change affects each of `agents` from its moment on. `word_takes` is the delay across the fleet."""
        ledger, config = self._ledger, self._config
        self._forecast_members(agents, moments, assumed)
        over = {key: closed for key in ledger.images if (closed := self._tombstone(key))}
        for key, claim in ledger.claims.items():
            if claim.z and key in ledger.tasks and key not in over:
                self._weigh(ledger.tasks[key], claim, word_takes)
        self._keep_first_tasks()
        tasks = self._tasks(over, word_takes)
        pinned = {key: team for key, team in self._standing.items() if key in tasks}
        free = [key for key in ledger.tasks if key not in self._standing and key not in over]
        is_broken = self._is_broken or any(team and key not in tasks for key, team in self._ahead.items())
        problem = Problem(self._members, tasks, config.minimal, world=config.world, pinned=pinned)
        routes = _routes(ledger, self._members, self._ahead)
        for route in (routes[agent] for agent in self._renewing):
            route[:1] = [visit._replace(turnaround=False) for visit in route[:1]]
        return Situation(
            problem,
            routes,
            free,
            is_broken,
            self._review_at,
            self._forecasts,
            frozenset(self._renewing),
            list(over.values()),
        )

    def _tombstone(self, key: int) -> Closed | None:
        task = self._ledger.tasks.get(key)
        return tombstone(key, task, self._ledger.images_of(key), key >= len(self._config.tasks)) if task else None

    def _forecast_members(
        self, agents: Mapping[int, Agent], moments: Mapping[int, float], assumed: Mapping[int, Forecast]
    ) -> None:
        ledger, claimed = self._ledger, defaultdict(list)
        for key, claim in ledger.claims.items():
            for number, start in zip(claim.z, claim.tz, strict=True):
                claimed[number].append(key)
                self._last_starts[number] = max(self._last_starts.get(number, start), start)
        for number, agent in sorted(agents.items()):
            model = self._models[number] = FlightModel(number, agent, self._config.world)
            stops = as_rules_allow(ledger, stops_of(ledger, number, claimed[number]), number, lambda _: True)
            self._stops[number] = {stop.visit.task: stop for stop in stops}
            found = forecast(model, ledger.motions.get(number), stops, assumed.get(number), self._time, moments[number])
            self._forecasts[number], self._members[number] = found, model.member(found.state)
            if agent.turnaround is not None and self._has_renewed(model, found, stops):
                self._renewing.add(number)

    @staticmethod
    def _has_renewed(model: FlightModel, found: Forecast, stops: Sequence[Stop]) -> bool:
        if found.state.position == model.agent.home:
            return found.state.away and not found.state.airborne
        flight = next(model.flights(found.state, (stop for stop in stops if stop.visit.task not in found.begun)), None)
        return flight is not None and flight.stop.visit.turnaround and not any(leg.lands for leg in flight.legs)

    def _weigh(self, task: Task, claim: Claim, word_takes: float) -> None:
        """A claim stands once a part of it has begun, or while it names somebody who would not hear of a change."""
        if not fits_task(task, claim):
            self._is_broken = True
            return
        team, images = team_of(task, claim), self._ledger.images_of(claim.key)
        done = {agent: visit for agent, visit in team.items() if has_done_its_part(task, claim, agent, images)}
        begun, ahead, silent = dict[int, Visit](), dict[int, Visit](), dict[int, Visit]()
        for agent, visit in team.items():
            if agent in done:
                continue
            if agent not in self._members or agent in self._distant:
                silent |= {agent: visit} if self._is_still_expected(agent, visit.start + task.duration) else {}
                is_ahead = agent in silent and agent in self._members and visit.start >= self._members[agent].free_at
                ahead |= {agent: visit} if is_ahead else {}
            elif (start := self._forecasts[agent].begun.get(claim.key)) is not None:
                begun[agent] = visit._replace(start=start)
            else:
                ahead[agent] = visit
        if done or begun or silent:
            ahead = {agent: kept for agent in ahead if (kept := self._as_it_can(task, claim, agent, ahead[agent]))}
        if begun or silent or (done and ahead):
            self._standing[claim.key] = standing = done | begun | silent | ahead
            if len(standing) < len(team) and not silent:  # see what it has earned, once it is over
                ends = max(visit.start for visit in standing.values()) + task.duration
                self._review_at = min(self._review_at, max(ends, self._time) + 2 * word_takes)
        else:
            self._is_broken |= len(team) not in (len(done), len(ahead))
        self._ahead[claim.key] = ahead

    def _is_still_expected(self, agent: int, visit_ends: float) -> bool:
        motion = self._ledger.motions.get(agent)
        overdue_at = self._absences.overdue_at(agent, visit_ends, max(visit_ends, self._last_starts[agent]))
        if (motion and not motion.is_available) or self._time >= overdue_at:
            return False
        self._review_at = min(self._review_at, overdue_at)
        return True

    def _as_it_can(self, task: Task, claim: Claim, agent: int, visit: Visit) -> Visit | None:
        """A member's part in a claim that stands: as late as it will be, or None if it will not come."""
        member, spot = self._members[agent], visit.position or task.position
        departure = Departure(member.position, member.free_at - 1e-7)
        start = max(self._config.world.earliest_start(agent, member, departure, task, spot), visit.start)
        stop = self._stops[agent].get(claim.key)  # as the member itself reads `after` and `group`
        if stop is None or start > stop.latest or start == math.inf:
            return None
        can_come = member.sensors.issuperset(visit.sensors)
        if can_come and not self._config.world.is_orbital:  # it must also get home, within its means
            can_come = self._models[agent].flight(self._forecasts[agent].state, stop) is not None
        return visit._replace(start=start) if can_come else None

    def _keep_first_tasks(self) -> None:
        """A follower that stands is timed by the tasks that it comes after."""
        ledger, followers = self._ledger, list(self._standing)
        while followers:
            for rule in ledger.tasks[followers.pop()].after or ():
                key = ledger.key_of(rule.task)
                if key is not None and key not in self._standing and self._is_whole(key):
                    self._standing[key] = self._ahead[key]
                    followers.append(key)

    def _is_whole(self, key: int) -> bool:
        return bool(self._ahead.get(key)) and len(self._ahead[key]) == len(self._ledger.claims[key].z)

    def _tasks(self, over: Mapping[int, Closed], word_takes: float) -> dict[int, Task]:
        ledger, tasks, ended = self._ledger, dict[int, Task](), dict[str, float | None]()
        groups, is_cut_off = set(taken_groups(ledger)), self._absences.are_some_out_of_range
        # Links that only fade seldom part a fleet for long.
        is_apart = is_cut_off and self._config.network.range
        rivals = Rivals(self._config, ledger, self._absences, self._members, self._time) if is_apart else None
        are_vehicles_real = any(found.state.speed is not None for found in self._forecasts.values())
        for closed in (*ledger.closed.values(), *over.values()):
            ended[ledger.name_of(closed)[0] or ""] = closed.ended if closed.outcome == "done" else None
        for key, task in sorted(ledger.tasks.items()):
            if team := self._standing.get(key):
                is_complete = image_count(team) >= len(task.sensors)
                ended[task.id] = max(visit.start for visit in team.values()) + task.duration if is_complete else None
                groups |= {task.group} if task.group else set()
                tasks |= {key: task.model_copy(update={"after": None})} if self._ahead[key] else {}
            elif key not in over and (left := self._what_is_left(key, task)):
                left = for_real_vehicles(left) if are_vehicles_real else left
                left = left if self._ahead.get(key) or not is_cut_off else self._whole_for_now(left, task)
                left = self._while_apart(left, rivals.chance(key, task)) if rivals else left
                tasks[key] = self._with_time_for_word(left, word_takes) if left.after else left
        return remaining_tasks(tasks, ended, groups)

    def _whole_for_now(self, left: Task, task: Task) -> Task:
        """A part of the fleet leaves a new task that it could do only in part, since it may yet meet the others."""
        until = task.t_start + timers.AWAIT_MATES * self._config.settings.time_scale
        if not task.sensors[1:] or self._time >= until or task.t_end < 2 * until - task.t_start:
            return left
        self._review_at = min(self._review_at, until)
        return left.model_copy(update={"partial": (0.0,) * (len(task.sensors) - 1)})

    def _while_apart(self, task: Task, chance: float) -> Task:
        task = task.model_copy(update={"score": chance * task.score}) if chance < 1 else task
        until = self._absences.news.expected_until
        if not task.decay or self._time >= until:
            return task
        self._review_at = min(self._review_at, until)
        return for_a_cut_off_part(task, self._time)

    def _what_is_left(self, key: int, task: Task) -> Task | None:
        if key not in self._ledger.images:
            return task
        return another_attempt(task, earned(task, self._ledger.images_of(key)), self._time)

    def _with_time_for_word(self, task: Task, word_takes: float) -> Task:
        """A follower waits to hear that its first task has begun, so a short one must leave time for that."""
        rules = []
        for rule in task.after or ():
            first = self._ledger.tasks.get(key) if (key := self._ledger.key_of(rule.task)) is not None else None
            least = min(word_takes - first.duration, (rule.min + rule.max) / 2) if first else 0.0
            rules.append(rule.model_copy(update={"min": least}) if least > rule.min else rule)
        return task.model_copy(update={"after": tuple(rules)})
