"""One vehicle's mind. It takes messages and ticks, and gives messages and the time to wake it."""

import math
import random
from collections.abc import Mapping

from covey.agent.consensus.gossip import Gossip
from covey.agent.convener import GATHER, Call, Convener
from covey.agent.epoch import Epoch, Terms
from covey.agent.flight.pilot import Pilot
from covey.agent.flight.vehicle import Vehicle
from covey.agent.framing import commonly_known, problem_of, salvage
from covey.planning.model import Task
from covey.protocol.clock import MissionClock
from covey.protocol.config import FleetConfig
from covey.protocol.link_faults import depends_on_distance
from covey.protocol.masks import pack, unpack
from covey.protocol.messages import Body, Facts, Message

LARGEST_LEAP = 2**32  # of a call's number


class Mind:
    def __init__(
        self, config: FleetConfig, me: int, boot: int, now: float, body: Body | None, vehicle: Vehicle | None
    ) -> None:
        """`body` is how a restart finds the vehicle, if that is known."""
        self._rng = random.Random(f"mind {config.settings.seed} {me}")
        self.gossip = Gossip(config, me, boot, self._rng, now)
        self.clock = MissionClock(config.settings.time_scale)
        self.convener = Convener(config, me, self.gossip, self.clock, now)
        self.pilot = Pilot(config, me, self.gossip, body, vehicle)
        self.epoch: Epoch | None = None
        self.agreed: Epoch | None = None  # the last one that was
        self.steps = 0  # of earlier epochs
        self.wake_at = now
        self._config, self._me, self._fleet = config, me, config.fingerprint
        self._tells_position = depends_on_distance(config.network)
        self._call: Call | None = None
        self._tasks: Mapping[int, Task] = {}  # as our facts know them
        self._weighed: list[int] = []  # those that every member of the epoch knew
        self._sealed_id = 0
        self._serial = 0
        self._thought_at = self._sent_at = -math.inf
        self._due_at = now

    @property
    def is_agreed(self) -> bool:
        return self.epoch is not None and self.epoch is self.agreed

    @property
    def is_idle(self) -> bool:
        """Agreed, with nothing left to do or to ask for."""
        return self.is_agreed and self.convener.wanted_since == math.inf and self.pilot.is_idle

    def _is_plausible(self, message: Message, now: float) -> bool:
        """What the codec cannot check: whether the numbers make sense in this fleet, now."""
        if message.clock is not None and not self.clock.is_plausible(message.clock, now):
            return False
        for row in message.facts:
            if row.call > (self._call.number if self._call else 0) + LARGEST_LEAP or not self.clock.is_plausible(
                row.moment, now
            ):
                return False
        is_ours = self.epoch and message.vote and message.vote.epoch == self.epoch.id
        if message.offer and self.epoch and is_ours and not self.epoch.is_plausible(message.offer):
            return False
        return self.gossip.is_plausible(message)

    def receive(self, message: Message, now: float) -> None:
        if not self._is_plausible(message, now):
            self.gossip.dropped += 1
            return
        membership, hears = self.gossip.membership, unpack(message.hears)
        before = membership.hears, membership.members
        to_do = False
        if membership.hear(message.sender, message.serial, hears, now):
            to_do = self._take_in(message, hears, now)
        else:
            self.gossip.stay_busy(now)
        if to_do or before != (membership.hears, membership.members):
            self._wake_soon(now)
        elif message.beacon:
            self.wake_at = min(self.wake_at, self._send_at(now))

    def _take_in(self, message: Message, hears: int, now: float) -> bool:
        membership, epoch = self.gossip.membership, self.epoch
        unreached = membership.links & ~hears & ~(1 << message.sender)
        to_do = self.gossip.merge(message, hears, unreached, now)
        membership.neighbours[message.sender].agreed = message.agreed
        if message.clock is not None:
            to_do |= not self.clock.is_running
            self.clock.catch_up(message.clock, now)
        if epoch and message.vote and message.vote.epoch == epoch.id:
            to_do |= epoch.receive(message, message.vote, unreached, now)
        elif message.beacon and (epoch or message.vote):
            self.gossip.stay_busy(now)
        if epoch and not epoch.is_agreed and epoch.is_sealed and message.agreed == epoch.id:
            epoch.is_agreed = to_do = True
        return to_do

    def _wake_soon(self, now: float) -> None:
        """Not at once, so that messages which arrive together are thought about together."""
        pace = self.gossip.timing.pace
        self.wake_at = min(self.wake_at, max(now + pace / 4, self._thought_at + pace))

    def tick(self, now: float) -> Message | None:
        timing, membership = self.gossip.timing, self.gossip.membership
        if (stall := now - self._due_at) > timing.idle_beacon / 2:
            membership.excuse(stall)
        if now >= self.gossip.beacon_at:
            membership.expire(now)
        self._thought_at = now
        self._fly(now)
        if self.pilot.is_down:
            self.wake_at = math.inf
            return None
        self._plan(now)
        self._fly(now)
        message = self._compose(now) if now >= self._send_at(now) else None
        self.wake_at = self._due_at = self._next_wake(now)
        return message

    def _fly(self, now: float) -> None:
        if (time := self.clock.read(now)) is not None:
            self.pilot.fly(time, now)
            if self.pilot.wants_plan(time + self.convener.lookahead * self.clock.scale, self.is_agreed):
                self.convener.wanted_since = min(self.convener.wanted_since, now)

    def _plan(self, now: float) -> None:
        self._adopt(now)
        if self.epoch and self.epoch.is_spoilt:
            self._answer(self.convener.new_call(now), now)
        if call := self.convener.next_call(now, self._sealed_id, self.is_agreed):
            self._answer(call, now)
        epoch_id = self.convener.epoch_id()
        if self.epoch and self.epoch.id != epoch_id and not self._sealed_id:
            self._leave_epoch()
        if self._call and epoch_id and not self.epoch:
            self._open(epoch_id, self._call, now)
        if self._call and self.epoch and not self.is_agreed:
            self.epoch.step(now, may_vote=now < self.clock.when(self._call.moment))
            self._sealed_id = self.epoch.id if self.epoch.is_sealed else 0
            self._adopt(now)

    def _leave_epoch(self) -> None:
        self.steps += self.epoch.steps if self.epoch else 0
        self.epoch, self._sealed_id = None, 0

    def _answer(self, call: Call, now: float) -> None:
        self._leave_epoch()
        ledger, promise = self.gossip.ledger, self.pilot.promise(call.moment)
        state = promise.progress.state
        facts = Facts(
            self._me,
            self.gossip.stamps.next(),
            *call,
            members=pack(self.gossip.membership.members),
            position=state.position,
            free_at=state.free_at,
            sensors=tuple(sorted(state.sensors)),
            speed=state.speed,
            spent=promise.progress.spent,
            known=ledger.known(),
            mates=state.mates,
            away=state.away,
            busy=promise.busy,
            shares=tuple(sorted(ledger.shares)),
            tail=promise.tail,
        )
        self._call, self._tasks = call, dict(ledger.open)
        self.gossip.write(self.gossip.facts, facts, now)
        self.convener.answered(facts)
        self.convener.wake_at = self.clock.when(call.moment)

    def _open(self, epoch_id: int, call: Call, now: float) -> None:
        answers = self.convener.answers
        self._weighed = commonly_known(answers, self._tasks)
        problem = problem_of(self._config, answers, {key: self._tasks[key] for key in self._weighed})
        carried = salvage(problem, {row.z: row.tail for row in answers}) if call.moment else None
        terms = Terms(epoch_id, problem, carried, hurry_at=(now + self.clock.when(call.moment)) / 2)
        self.epoch = Epoch(terms, self._me, self._config.settings, self.gossip, self._rng, now)

    def _adopt(self, now: float) -> None:
        if not self.epoch or not self.epoch.is_agreed or self.epoch is self.agreed:
            return
        self.agreed = self.epoch
        self.convener.succeeded()
        self.convener.wake_at = now  # to answer what had to wait for this epoch
        self.gossip.ledger.unplanned.difference_update(self._weighed)
        if self._config.fly:
            # A short countdown lets the word spread, so that all set off together.
            if not self.clock.is_running:
                self.clock.catch_up(-self.convener.lookahead / 2 * self.clock.scale, now)
            self.pilot.adopt(self.epoch)

    def _send_at(self, now: float) -> float:
        owes = self.gossip.owes or (self.epoch is not None and self.epoch.owes)
        return max(now if owes else self.gossip.beacon_at, self._sent_at + self.gossip.timing.pace * 0.999)

    def _next_wake(self, now: float) -> float:
        lookahead = self.convener.lookahead * self.clock.scale
        thinking = min(
            self.convener.wake_at, self.clock.when(self.pilot.replan_at - lookahead) if self.is_agreed else math.inf
        )
        if self.is_agreed:
            thinking = min(thinking, self.convener.wanted_since + GATHER)
        elif self.epoch:
            thinking = min(thinking, self.epoch.wake_at)
        thinking = thinking if thinking > now else now + self.gossip.timing.pace
        return min(thinking, self._send_at(now), self.clock.when(self.pilot.executive.due))

    def _compose(self, now: float) -> Message:
        gossip = self.gossip
        if gossip.owes or (self.epoch and self.epoch.owes):
            gossip.stay_busy(now)
        beacon = gossip.take_beacon(now)
        vote, offer, wants = self.epoch.take_parts(beacon is not None) if self.epoch else (None, None, ())
        self._serial, self._sent_at = self._serial + 1, now
        return Message(
            self._fleet,
            self._me,
            self._serial,
            hears=pack(gossip.membership.hears),
            clock=self.clock.read(now),
            position=self.pilot.executive.body.position if self._tells_position else None,
            agreed=self.agreed.id if self.agreed else 0,
            vote=vote,
            beacon=beacon,
            facts=gossip.facts.take_owed(),
            bids=gossip.bids.take_owed(),
            logbooks=gossip.logbooks.take_owed(),
            news=gossip.ledger.take_news(beacon is not None),
            offer=offer,
            wants=wants,
        )
