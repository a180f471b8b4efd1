"""Between the claims and the executive: fly those that name us, and tell the fleet how that goes."""

import math

from covey.agent import timers
from covey.agent.claims.absences import Absences
from covey.agent.claims.attempts import tombstone
from covey.agent.claims.begun_work import BegunWork
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.regroup import Regrouping
from covey.agent.claims.stops import as_rules_allow, depends_on_others, stops_of
from covey.agent.claims.teams import slots_of
from covey.agent.flight.executive import Executive
from covey.agent.flight.flight_model import FlightModel, Stop
from covey.agent.flight.real_executive import RealExecutive
from covey.agent.flight.vehicle import FullVehicle
from covey.agent.gossip.gossiper import Gossiper
from covey.agent.gossip.own_records import OwnRecords
from covey.protocol.config import FleetConfig
from covey.protocol.records import Image, Motion
from covey.protocol.vehicle_state import VehicleState


class RouteFollower:
    def __init__(
        self,
        config: FleetConfig,
        me: int,
        ledger: Ledger,
        gossiper: Gossiper,
        own: OwnRecords,
        absences: Absences,
        state: VehicleState | None,
        vehicle: FullVehicle | None,
    ) -> None:
        """`state` is how a restart finds the vehicle, if the coordinator has said."""
        self.wake_at = math.inf
        self._config, self._me, self._ledger, self._gossiper, self._own = config, me, ledger, gossiper, own
        self._model, self._vehicle = FlightModel(me, config.agent(me), config.world), vehicle
        self._absences, self._told_state = absences, state
        self.executive = self._executive(state or VehicleState(config.agent(me).position))
        self._requests = 0
        self._has_begun = False
        self._is_stale, self._stale_since = True, math.inf
        self._depends_on_others = False  # some stop has `after` or `group`
        self._followed: list[Stop] | None = None
        self._has_had_work = False  # since it last asked for more
        self._reach: frozenset[int] = frozenset()
        self._regrouping = Regrouping(config, ledger, self._model, absences.news)
        self._begun = BegunWork(ledger)

    def _executive(self, state: VehicleState) -> Executive:
        model, second = self._model, self._config.settings.time_scale
        return RealExecutive(model, state, self._vehicle, second) if self._vehicle else Executive(model, state, second)

    def _begin(self) -> None:
        """If an earlier process of ours has flown, go on from what it last told the fleet."""
        self._has_begun, earlier = True, self._ledger.motions.get(self._me)
        if earlier and self._told_state is None:
            failed = tuple(sorted({*earlier.state.failed, *self.executive.state.failed}))
            entries, self.executive = self.executive.entries, self._executive(earlier.state._replace(failed=failed))
            self.executive.entries = entries
        self._requests = earlier.requests if earlier else 0
        self.executive.needs_plan |= earlier is not None or self._told_state is not None

    def note_changes(self) -> None:
        """Look at what has changed in the ledger. A stop that we have just finished ourselves needs no new look."""
        ledger = self._ledger
        self._is_stale |= bool(ledger.changed_tasks) or (self._depends_on_others and bool(ledger.changed))

    def fly(self, time: float, reach: frozenset[int], now: float) -> None:
        if not self._has_begun:
            self._begin()
        executive, self.wake_at = self.executive, math.inf
        executive.advance(time)
        self._close_tasks(self._ledger.changed_tasks, now)
        self.note_changes()
        self._ledger.changed_tasks.clear()
        self._is_stale |= executive.needs_stops or (self._depends_on_others and reach is not self._reach)
        self._reach = reach
        self._publish_images(now)
        if executive.imaging in self._ledger.closed:
            executive.break_off()
        for claim in self._begun.displaced(executive, reach, now):
            self._gossiper.write(claim._replace(s=self._ledger.stamp + 1, author=self._me), now)
        if self._is_stale and self._is_change_whole(now):
            self._is_stale, self._stale_since = False, math.inf
            self._follow(self._stops())
        self.wake_at = min(self.wake_at, self._regrouping.steer(executive, reach, time, now))
        executive.advance(time)
        self._publish_images(now)
        if not executive.is_down:
            self._ask_for_more_work()
            self.publish_motion(now)

    def _follow(self, stops: list[Stop]) -> None:
        """The same stops again would only repeat a request for a plan that has been answered."""
        if stops != self._followed or self.executive.needs_stops:
            self._followed = stops
            self._has_had_work |= bool(stops)  # even if it begins the only one at once
            self._begun.note_stops(stops, self.executive.imaging)
            self.executive.follow(stops)

    def _is_change_whole(self, now: float) -> bool:
        """A turn's claims come before its own record. Half of them may be a route that nobody meant."""
        ledger = self._ledger
        if (ledger.turn and ledger.turn.s >= ledger.stamp) or ledger.open_auction:
            return True
        self._stale_since = min(self._stale_since, now)
        self.wake_at = self._stale_since + timers.WHOLE_CHANGE
        return now >= self.wake_at

    def _stops(self) -> list[Stop]:
        ledger = self._ledger
        stops = stops_of(ledger, self._me, ledger.own_claims)
        self._depends_on_others = depends_on_others(stops)
        stops = as_rules_allow(ledger, stops, self._me, self._absences.is_trusted)
        if self._model.world.is_orbital or not stops:
            return stops
        firsts = {rule.task for task in ledger.tasks.values() for rule in task.after or ()}
        stops = [stop._replace(is_timed=True) if stop.task.after or stop.task.id in firsts else stop for stop in stops]
        if self._model.endurance(self.executive.state) < math.inf:
            return stops
        # Alone, sooner is never worse.
        return [stop if stop.visit.mates or stop.is_timed else stop._replace(earliest=0.0) for stop in stops]

    def _publish_images(self, now: float) -> None:
        ledger, finished = self._ledger, self.executive.finished
        for stop in finished:
            key, sensors, start, _, mates, *_ = stop.visit
            self._gossiper.write(Image(key, self._me, stop.stamp, start, slots_of(stop.task, sensors), mates), now)
        if finished:
            keys = {stop.visit.task for stop in finished}
            self._close_tasks(keys, now)
            ledger.changed_tasks -= keys
            self._is_stale |= self._depends_on_others
            finished.clear()

    def _close_tasks(self, keys: set[int], now: float) -> None:
        ledger = self._ledger
        for key in sorted(keys & ledger.images.keys() & ledger.tasks.keys()):
            if closed := tombstone(key, ledger.tasks[key], ledger.images_of(key), key >= len(self._config.tasks)):
                self._gossiper.write(closed, now)

    def _ask_for_more_work(self) -> None:
        """As its last visit begins, if some task that it has a sensor for is nobody's."""
        executive, ledger = self.executive, self._ledger
        if executive.stops:
            self._has_had_work = True
        elif self._has_had_work:
            self._has_had_work, sensors = False, set(self._model.agent.sensors)
            unclaimed = (task for key, task in ledger.tasks.items() if not self._is_spoken_for(key))
            executive.needs_plan |= any(not sensors.isdisjoint(task.sensors) for task in unclaimed)

    def _is_spoken_for(self, key: int) -> bool:
        claim = self._ledger.claims.get(key)
        return claim is not None and bool(claim.z) and key not in self._ledger.images

    def publish_motion(self, now: float) -> None:
        executive = self.executive
        if executive.needs_plan or executive.has_turned:
            self._requests += executive.needs_plan
            doing = executive.goal, self._requests, executive.imaging, executive.takes_work
            motion = Motion(self._me, 0, executive.state_to_publish(), *doing)
            self._own.write(motion, now, is_urgent=executive.needs_plan)
            executive.needs_plan = executive.has_turned = False
