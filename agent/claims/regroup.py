"""An idle vehicle that is out of range flies toward where the fleet began, until it hears of everybody."""

import math
from statistics import fmean

from covey.agent import timers
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.news_rate import NewsRate
from covey.agent.flight.executive import Executive
from covey.agent.flight.flight_model import FlightModel
from covey.planning.travel import Point, toward
from covey.protocol.config import FleetConfig
from covey.protocol.link_faults import depends_on_distance

MOST_SPENT = 0.15  # of a task's mean score, on being back in range
NEAR_ENOUGH = 0.45  # of the radio's range from the middle, where all hear each other


class Regrouping:
    def __init__(self, config: FleetConfig, ledger: Ledger, model: FlightModel, news: NewsRate) -> None:
        network = config.network
        self._config, self._ledger, self._model, self._news = config, ledger, model, news
        # One with a home goes there instead.
        self._applies = depends_on_distance(network) and not model.agent.home and not model.world.is_orbital
        self._radius = NEAR_ENOUGH * (network.range or network.fade or 0.0)
        self._cut_off_at = math.inf

    def steer(self, executive: Executive, reach: frozenset[int], time: float, now: float) -> float:
        """Returns when to call again."""
        if not self._applies:
            return math.inf
        is_cut_off = len(reach) < len(self._ledger.links) and not executive.stops and executive.imaging is None
        if not is_cut_off or not self._is_worth_it(time):
            self._cut_off_at = math.inf
            executive.regroup(None)
            return math.inf
        self._cut_off_at = min(self._cut_off_at, now)
        if now < self._cut_off_at + timers.REGROUP:
            return self._cut_off_at + timers.REGROUP
        if executive.is_idle:
            executive.regroup(self._destination(executive))
        return math.inf

    def _is_worth_it(self, time: float) -> bool:
        """While new tasks keep coming, or if it costs nothing."""
        return time < self._news.expected_until or not self._model.agent.travel_cost

    def _destination(self, executive: Executive) -> Point | None:
        config, model, state = self._config, self._model, executive.state
        x, y = (fmean(agent.position[axis] for agent in config.agents[: config.listed]) for axis in (0, 1))
        place = toward((x, y), state.position, self._radius)
        there = model.travel(state, model.legs_to(state.position, place))
        mean_score = fmean([task.score for task in config.tasks or self._ledger.tasks.values()] or [0.0])
        is_cheap = there.spent - state.spent <= MOST_SPENT * mean_score and there.spent <= model.agent.resources / 2
        is_possible = there.time <= model.agent.return_by and there.airborne <= model.endurance(there)
        is_away = state.away and math.dist(place, state.position) > 0.01 * self._radius
        return place if is_away and is_cheap and is_possible else None
