"""Everyone's claims, and who wins: the paper's y, z and tz, as a pure function of the rows."""

import math
from collections.abc import Collection, Iterable, Mapping

from covey.agent.auction.subtasks import Sensors
from covey.planning.bids import Bid, Fate
from covey.planning.plan import Problem
from covey.planning.travel import SLACK
from covey.planning.validity import fits, spare_member
from covey.planning.worlds import Window

Team = dict[int, Bid]


def sensors_of(team: Team) -> Sensors:
    return tuple(sensor for claim in team.values() for sensor in claim.subtask.sensors)


def total_bid(team: Team) -> float:
    return math.fsum(claim.bid for claim in team.values())


def admit(claims: Iterable[tuple[int, Bid]], combination: Sensors, taken: Sensors = ()) -> Team:
    """Admit each claim in turn, if its sensors are still free."""
    team = {}
    for agent, claim in claims:
        if fits(taken + claim.subtask.sensors, combination):
            team[agent], taken = claim, taken + claim.subtask.sensors
    return team


def leading(teams: Mapping[Sensors, Team]) -> Sensors:
    """The mutex test (Eq 13): the combination with the largest sum of bids excludes the others."""
    return max(teams, key=lambda combination: (total_bid(teams[combination]), -min(teams[combination])))


class Winners:
    def __init__(self, problem: Problem, keys: Collection[int]) -> None:
        """Only claims on the tasks of `keys`, and on those that they follow or share a group with, are kept."""
        groups = {problem.tasks[key].group for key in keys}
        rivals = (key for group, rivals in problem.links.groups.items() if group in groups for key in rivals)
        firsts = (first for key in keys for first in problem.links.firsts(key))
        self._problem, self._watched = problem, {*keys, *rivals, *firsts}
        self._rows: dict[int, dict[int, Bid]] = {}
        self._claims: dict[int, Team] = {}
        self._teams: dict[int, dict[Sensors, Team]] = {}

    def post(self, agent: int, claims: Iterable[Bid]) -> list[int]:
        """Replace an agent's row, and return the tasks on which it changed, and those that are linked to them."""
        old = self._rows.get(agent, {})
        new = self._rows[agent] = {claim.subtask.task: claim for claim in claims if claim.subtask.task in self._watched}
        changed = [task for task in old | new if old.get(task) != new.get(task)]
        for task in changed:
            self._teams.pop(task, None)
            if task in new:
                self._claims.setdefault(task, {})[agent] = new[task]
            else:
                del self._claims[task][agent]
        links = self._problem.links
        for task in links.linked.intersection(changed):
            changed += [*links.rivals(task), *(lag.follower for lag in links.behind(task))]
        return changed

    def strength(self, bid: float, sensors: Sensors) -> float:
        """The coalition test (Eq 11, 12): with minimality, all of an agent's bids on a task count together."""
        return bid if self._problem.minimal else bid / len(sensors)

    def teams(self, task: int) -> dict[Sensors, Team]:
        """The winners within each combination, strongest first. Ties go to the agent listed first."""
        if task not in self._teams:
            claims = self._claims.get(task, {}).items()
            ranked = sorted(claims, key=lambda item: (-self.strength(item[1].bid, item[1].subtask.sensors), item[0]))
            teams = {
                combination: admit((item for item in ranked if item[1].subtask.combination == combination), combination)
                for combination in dict.fromkeys(claim.subtask.combination for _, claim in ranked)
            }
            self._teams[task] = {combination: team for combination, team in teams.items() if team}
        return self._teams[task]

    def team_of(self, claim: Bid) -> Team:
        return self.teams(claim.subtask.task).get(claim.subtask.combination, {})

    def is_complete(self, claim: Bid) -> bool:
        return len(sensors_of(self.team_of(claim))) == len(claim.subtask.combination)

    def winning_team(self, task: int) -> Team:
        teams = self.teams(task)
        return teams[leading(teams)] if teams else {}

    def group_rivals(self, key: int) -> dict[int, Team]:
        """The teams that lead on the other tasks of its group."""
        return {rival: team for rival in self._problem.links.rivals(key) if (team := self.winning_team(rival))}

    def window_after_firsts(self, key: int) -> Window | None:
        """When the tasks that it follows let it start. None until each has all of its sensors."""
        earliest, latest = -math.inf, math.inf
        for lag in self._problem.links.before(key):
            team = self.winning_team(lag.first)
            if len(sensors_of(team)) < len(self._problem.tasks[lag.first].sensors):
                return None
            last = max(claim.start for claim in team.values())
            earliest, latest = max(earliest, last + lag.least), min(latest, last + lag.most)
        return None if key in self._problem.links.orphans else (earliest, latest)

    def release_reason(self, agent: int, claim: Bid) -> Fate | None:
        """Why a posted claim must be released at once, if it must (section 2.5)."""
        key, team = claim.subtask.task, self.team_of(claim)
        if agent not in team:
            return "outbid"
        if leading(self.teams(key)) != claim.subtask.combination:
            return "mutex"
        # The earlier member gives way, since it can wait and the later cannot hurry.
        if max(mate.start for mate in team.values()) - claim.start > self._problem.tasks[key].t_corr + SLACK / 2:
            return "timing"
        if key in self._problem.links.linked and (reason := self._reason_across_tasks(key, claim.start)):
            return reason
        weakest_first = {mate: team[mate].subtask.sensors for mate in reversed(team)}
        return "spare" if self._problem.minimal and spare_member(self._problem, weakest_first) == agent else None

    def _reason_across_tasks(self, key: int, start: float) -> Fate | None:
        own = total_bid(self.winning_team(key))
        if any((total_bid(team), -rival) > (own, -key) for rival, team in self.group_rivals(key).items()):
            return "mutex"
        window = self.window_after_firsts(key)
        return None if window and window[0] - SLACK / 2 <= start <= window[1] + SLACK / 2 else "timing"
