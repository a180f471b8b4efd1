"""An agent's core. It takes messages and ticks, and gives messages and the time to wake it. It does no I/O."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import ClassVar

from covey.agent import timers
from covey.agent.claims.attempts import has_done_its_part
from covey.agent.claims.auction_turn import Bidding
from covey.agent.claims.ledger import Ledger
from covey.agent.claims.route_follower import RouteFollower
from covey.agent.claims.turns import TurnTaker
from covey.agent.flight.vehicle import FullVehicle
from covey.agent.gossip.gossiper import Gossiper
from covey.agent.gossip.membership import Membership
from covey.agent.gossip.own_records import OwnRecords
from covey.agent.states import TRANSITIONS, Event, State
from covey.planning.travel import distance
from covey.protocol.clock import MissionClock
from covey.protocol.codec import BadFrame
from covey.protocol.config import FleetConfig
from covey.protocol.keyset import from_runs
from covey.protocol.link_faults import depends_on_distance
from covey.protocol.messages import Message
from covey.protocol.records import Bids, Links, Newcomer, Packed, Settled, unpack_record
from covey.protocol.vehicle_state import VehicleState


class AgentCore:
    def __init__(
        self,
        config: FleetConfig,
        me: int,
        boot: int,
        now: float,
        state: VehicleState | None,
        vehicle: FullVehicle | None,
    ) -> None:
        """`state` is how a restart finds the vehicle, if that is known."""
        self.state = State.STARTING
        self.wake_at = now
        self.dropped = 0  # malformed or absurd records and messages
        self.on_event: Callable[[Event], None] = lambda _event: None
        self.clock = MissionClock(config.settings.time_scale)
        self.ledger = Ledger(config, me)
        self.gossiper = Gossiper(config, me, boot, self.ledger.store, self._heard_by, now)
        self._own = OwnRecords(self.ledger.store, self.gossiper)
        self.membership = Membership(me, self.ledger.links, self.gossiper, self._own, now)
        self.turns = TurnTaker(config, me, self.ledger, self.gossiper, self.membership, self.clock)
        self.follower = RouteFollower(
            config, me, self.ledger, self.gossiper, self._own, self.turns.absences, state, vehicle
        )
        self.bidding: Bidding | None = None  # in the last auction
        self.rows_written = 0  # in earlier ones
        self._config, self._me, self._born_at = config, me, now
        self._tells_position = depends_on_distance(config.network) and not config.world.is_orbital
        self._first_heard_at = self._waiting_since = self._timer = math.inf
        self._settled_on: int | None = None
        self._due_at = now
        if me >= config.listed:
            self._own.write(Newcomer(me, 0, config.agent(me)), now)

    def _heard_by(self, agent: int) -> Collection[int]:
        links = self.ledger.links.get(agent)
        return from_runs(links.hears) if links else self._config.neighbours_of(agent)

    # Input

    def receive(self, message: Message, now: float) -> None:
        gossiper, clock = self.gossiper, self.clock
        time = None if message.clock is None or not self._config.fly else message.clock / 1000 * clock.scale
        if time is not None and not clock.is_plausible(time, now):
            self.dropped += 1
            return
        to_do = gossiper.receive(message, self._unpack(message.records) if message.records else (), now)
        if (fade := self._config.network.fade) and message.position:
            here = self.follower.executive.position_at(clock.read(now) or 0.0)
            gossiper.detector.note_distance(message.sender, distance(here, message.position) / fade)
        self._first_heard_at = min(self._first_heard_at, now)
        if time is not None and not clock.is_running:
            # Only the first reading allows for the link's delay: corrections that came round a loop would add up.
            neighbour, to_do = gossiper.detector.up.get(message.sender), True
            time += neighbour.quality.least_round_trip / 2 * clock.scale if neighbour else 0.0
        clock.catch_up(time, now)
        to_do = to_do or gossiper.detector.changed or self.state is State.STARTING
        self.wake_at = min(self.wake_at, now + gossiper.pacing.pace / 4 if to_do else gossiper.due_for(message.sender))

    def _unpack(self, records: Sequence[bytes]) -> list[Packed]:
        unpacked, held = [], self.ledger.store.held
        for data in records:
            try:
                packed = unpack_record(data)
            except BadFrame:
                self.dropped += 1
                continue
            if held.get(packed.slot) is packed:
                continue
            if self.ledger.is_plausible(packed):
                unpacked.append(packed)
            else:
                self.dropped += 1
        return unpacked

    def take_news(self, records: Sequence[bytes], now: float) -> None:
        """From the coordinator."""
        self.gossiper.merge(self._unpack(records), None, now)
        self.wake_at = now

    # The state machine: in each state, the event that has happened, if any.

    def _starting(self, now: float) -> Event | None:
        config, ledger = self._config, self.ledger
        has_set_off = ledger.turn is not None or self.clock.is_running
        awaited = self.turns.awaited
        if not has_set_off and len(ledger.links) < len(awaited) and len(awaited) > 1:
            return self._at(self._born_at + config.grace, Event.READY, now)
        self.membership.update()
        if not has_set_off and not self.membership.reach.issuperset(awaited):
            return self._at(self._born_at + config.grace, Event.READY, now)
        if self.gossiper.is_caught_up or (len(awaited) == 1 if config.contacts else not config.neighbours_of(self._me)):
            return Event.READY
        since = self._born_at if self._first_heard_at == math.inf else self._first_heard_at
        return self._at(since + timers.CATCH_UP, Event.READY, now)

    def _waiting(self, now: float) -> Event | None:
        if self.turns.is_plan_current(now):
            self._waiting_since = math.inf
            self.turns.note_current()
            return Event.CURRENT
        self.turns.note_waiting(now)
        if self.turns.holder != self._me:
            return None
        turn = self.ledger.turn
        self._waiting_since = min(self._waiting_since, now)
        gather = timers.GATHER if turn and turn.news != self.turns.news else 0.0
        caught_up_at = max(self.membership.catching_up(now).values(), default=-math.inf)
        begin_at = max(self._waiting_since + gather, min(caught_up_at, self._waiting_since + timers.MERGE_WAIT))
        if event := self._at(begin_at, Event.OUR_TURN, now):
            self._waiting_since = math.inf
            self.turns.begin(now)
        return event

    def _planning(self, now: float) -> Event | None:
        self._bid(now)
        if self.turns.step(now):
            return Event.TURN_OVER
        self._timer = self.turns.ours.planner.wake_at if self.turns.ours else math.inf
        return None

    def _settled(self, now: float) -> Event | None:
        if not self.turns.is_plan_current(now):
            return Event.NEWS
        self._timer = self.clock.when(self.turns.review_at)
        # In flight, every image changes the digest, and nothing waits for agreement.
        if self._settled_on != self.digest and (self._settled_on is None or not self.has_work_at_stake):
            self._settled_on = self.digest
            self._own.write(Settled(self._me, 0, self.digest), now, is_urgent=not self._config.fly)
        return Event.ALL_SETTLED if self._are_all_settled else None

    def _agreed(self, now: float) -> Event | None:
        if not self.turns.is_plan_current(now):
            return Event.NEWS
        self._timer = self.clock.when(self.turns.review_at)
        return None if self._are_all_settled else Event.UNSETTLED

    _STATES: ClassVar[dict[State, Callable[["AgentCore", float], Event | None]]] = {
        State.STARTING: _starting,
        State.WAITING: _waiting,
        State.PLANNING: _planning,
        State.SETTLED: _settled,
        State.AGREED: _agreed,
    }

    def _at(self, time: float, event: Event, now: float) -> Event | None:
        self._timer = time
        return event if now >= time else None

    def _plan(self, now: float) -> None:
        """At most one turn a tick, so that the neighbours hear of each."""
        while True:
            self._timer = math.inf
            if (event := self._STATES[self.state](self, now)) is None:
                return
            self.state = TRANSITIONS[self.state][event]
            self.on_event(event)
            if event is Event.READY:
                self._update_reach(now)
            if event is Event.TURN_OVER:
                self._timer = now
                return

    def _bid(self, now: float) -> None:
        auction = self.ledger.open_auction
        if auction is None:
            return
        if self.bidding is None or self.bidding.auction != auction:
            self.rows_written += self.bidding.rows_written if self.bidding else 0
            self.bidding, self._settled_on = self.turns.join_auction(auction, now), None
        if self.bidding and (now >= self.bidding.wake_at or Bids in self.ledger.changed):
            self.bidding.step(self.ledger, self._own, now)

    # What it knows

    @property
    def digest(self) -> int:
        """Names the plan, and whom it is for. Satellites can share a plan without ever all being in reach."""
        turn = self.ledger.turn
        if self._config.contacts:
            return self.ledger.plan_digest ^ self._config.fingerprint
        return self.ledger.plan_digest ^ self.turns.news ^ (turn.s & 0xFFFFFFFF if turn else 0)

    @property
    def _are_all_settled(self) -> bool:
        settled, digest = self.ledger.settled, self.digest
        return self._settled_on == digest and all(settled.get(agent) == digest for agent in self.membership.reach)

    @property
    def has_work_at_stake(self) -> bool:
        """Some claim is still to be flown."""
        ledger = self.ledger
        return self._config.fly and any(
            not has_done_its_part(ledger.tasks[key], claim, agent, ledger.images_of(key))
            for key, claim in ledger.claims.items()
            if key in ledger.tasks
            for agent in claim.z
        )

    @property
    def longest_hop(self) -> float:
        """The delay of the slowest link, by the scenario or by what agents have measured."""
        network = self._config.network
        return max([network.delay + network.jitter, *(links.delay for links in self.ledger.links.values())])

    @property
    def is_settled(self) -> bool:
        """As much agreement as there is to be had: a mission does not wait to hear it from everybody."""
        return self.state is State.AGREED or (self.state is State.SETTLED and self._config.fly)

    @property
    def is_idle(self) -> bool:
        """Settled, with nothing left to do or to wait for."""
        return self.is_settled and self.follower.executive.is_idle and self.turns.review_at == math.inf

    # Output

    def tick(self, now: float) -> Message | None:
        gossiper = self.gossiper
        if (stall := now - self._due_at) > timers.STALL:
            gossiper.detector.excuse(stall)
        if self._config.contacts and (time := self.clock.read(now)) is not None:  # no need to probe for what orbits say
            gossiper.detector.drop(
                [n for n in gossiper.detector.up if not self.turns.absences.is_linked(self._me, n, time)]
            )
        to_probe, probe_at = gossiper.detector.check(now)
        wake_at = min(self.membership.report(now), self._own.restore(now))
        self._update_reach(now)
        self._fly(now)
        if self.follower.executive.is_down:
            self.wake_at = math.inf
            return None
        if self.state is State.WAITING:
            self._bid(now)
        self._plan(now)
        self._fly(now)
        self.ledger.changed.clear()
        message = self._compose(to_probe, now) if now >= gossiper.due(probe_at) else None
        probe_at = gossiper.detector.check(now)[1] if message and to_probe else probe_at
        wake_at = min(wake_at, self._next_thought(now))
        self.wake_at = self._due_at = min(wake_at, gossiper.due(probe_at))
        return message

    def _update_reach(self, now: float) -> None:
        self.membership.is_stale |= Links in self.ledger.changed
        if self.state is not State.STARTING:
            self.membership.update()
            if (time := self.clock.read(now)) is not None:
                self.turns.absences.update(self.membership.reach, time)

    def _fly(self, now: float) -> None:
        time = self.clock.read(now)
        if time is not None and self.state is not State.STARTING:
            self.follower.fly(time, self.membership.reach, now)

    def _next_thought(self, now: float) -> float:
        follower, bidding = self.follower, self.bidding
        wake_at = min(self._timer, follower.wake_at, self.clock.when(follower.executive.due))
        if bidding and bidding.auction == self.ledger.open_auction:
            wake_at = min(wake_at, bidding.wake_at)
        if self.is_settled and not self.turns.is_plan_current(now):  # flying has brought news
            wake_at = now
        if follower.executive.is_own_vehicle:
            wake_at = min(wake_at, now + timers.VEHICLE_POLL)
        return max(wake_at, now + timers.PACE / 4)

    def _compose(self, to_probe: Collection[int], now: float) -> Message:
        time = self.clock.read(now)
        self.gossiper.is_calm = self.is_idle and not self.has_work_at_stake
        return self.gossiper.compose(to_probe, now)._replace(
            clock=None if time is None else math.floor(1000 * time / self.clock.scale),
            position=self.follower.executive.position_at(time or 0.0) if self._tells_position else None,
        )

    def leave(self, now: float) -> Message:
        """Hold the vehicle, and hand its work over."""
        if (time := self.clock.read(now)) is not None and not self.follower.executive.is_down:
            self.follower.executive.advance(time)
            self.follower.executive.leave()
            self.follower.publish_motion(now)
        return self._compose((), now)
