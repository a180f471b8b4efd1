"""Between the fleet and the executive: tell what is done, skip what is pointless, and ask for plans."""

import math

from covey.agent.consensus.gossip import Gossip
from covey.agent.consensus.rows import EVERYONE
from covey.agent.epoch import Epoch
from covey.agent.flight.agenda import Imaging, stops_of
from covey.agent.flight.executive import Executive, Promise
from covey.agent.flight.vehicle import Vehicle
from covey.protocol.config import FleetConfig
from covey.protocol.messages import Body, Logbook, News, Share


class Pilot:
    def __init__(
        self, config: FleetConfig, me: int, gossip: Gossip, body: Body | None, vehicle: Vehicle | None
    ) -> None:
        self._config, self._me, self._gossip, self._vehicle = config, me, gossip, vehicle
        self._knows_body = body is not None
        self.executive = self._executive(body or Body(config.agents[me].position))
        self.replan_at = math.inf  # when its bundle runs out, if it may then find more to do
        self.banked = 0.0  # utility from before the present plan
        self.fleet_done_at = 0.0  # when the agreed plan's last image ends

    def _executive(self, body: Body) -> Executive:
        return Executive(self._config.agents[self._me], body, self._vehicle, self._config.settings.time_scale)

    @property
    def is_down(self) -> bool:
        return self.executive.is_down

    @property
    def is_idle(self) -> bool:
        return not self._config.fly or (self.executive.is_idle and self.replan_at == math.inf)

    def fly(self, time: float, now: float) -> None:
        executive, gossip = self.executive, self._gossip
        executive.advance(time)
        if executive.finished:
            shares = tuple(
                Share(stop.visit.task, stop.attempt, self._me, len(stop.visit.sensors), len(stop.visit.mates) + 1)
                for stop in executive.finished
            )
            executive.finished.clear()
            gossip.ledger.merge(News(shares=shares), EVERYONE)
            self._write_logbook(now)
        executive.reconsider(self._is_wanted)
        executive.advance(time)

    def _write_logbook(self, now: float) -> None:
        gossip = self._gossip
        gossip.write(gossip.logbooks, Logbook(self._me, gossip.stamps.next(), self.executive.body), now)

    def _is_wanted(self, stop: Imaging) -> bool:
        members = self._gossip.membership.members
        return stop.visit.task in self._gossip.ledger.open and all(members >> mate & 1 for mate in stop.visit.mates)

    def wants_plan(self, moment: float, is_agreed: bool) -> bool:
        """Whether to ask for a plan that starts at `moment`. News waits until the epoch under way is agreed."""
        return self.executive.is_upset or (
            is_agreed and (moment >= self.replan_at or bool(self._gossip.ledger.unplanned))
        )

    def promise(self, moment: float) -> Promise:
        if not self._knows_body and (body := self._gossip.inherited):
            self.executive = self._executive(body._replace(busy_until=self.executive.body.busy_until))
        self._knows_body = True
        promise = self.executive.promise(moment)
        self.executive.is_upset = False
        self.banked = promise.progress.earned - promise.progress.spent
        return promise

    def adopt(self, epoch: Epoch) -> None:
        problem, plan = epoch.problem, epoch.plan
        self.executive.adopt(stops_of(problem, plan, self._me))
        visits = [visit for route in plan.values() for visit in route.visits]
        ends = [visit.start + problem.tasks[visit.task].duration for visit in visits]
        self.fleet_done_at = max(*ends, *(member.free_at for member in problem.members.values()), 0.0)
        mine = plan[self._me].visits
        is_last = bool(mine) and mine[-1].start >= max(visit.start for visit in visits)
        is_full = bool(mine) and len(mine) >= problem.members[self._me].horizon
        has_leftovers = len({visit.task for visit in visits}) < len(problem.tasks)
        self.replan_at = self.executive.last_start if has_leftovers and (is_last or is_full) else math.inf
