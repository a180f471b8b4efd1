"""A whole agent as bytes in and bytes out. The runtime and the simulator both drive this object."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from covey.agent.flight.vehicle import Vehicle
from covey.agent.mind import Mind
from covey.agent.narrator import Narrator, activity_of, status_of
from covey.agent.receiver import Receiver
from covey.agent.uplink import Uplink
from covey.protocol.codec import BadFrame, OtherVersion, decode, encode
from covey.protocol.config import FleetConfig
from covey.protocol.control import Order, Orders, Traffic
from covey.protocol.log_lines import LogLine, OnceFilter
from covey.protocol.masks import agents_in, unpack
from covey.protocol.messages import Body, Message

# In seconds:
WELCOME_WAIT = 3.0  # for the coordinator to say where a restarted vehicle stopped
COORDINATOR_WAIT = 8.0  # for a silent coordinator, once the work is done
RECORDS_WAIT = 30.0  # the same, when it has been there and a mission's records would be lost
LAST_WORDS_WAIT = 2.0
NEWCOMER = 60.0  # of two agents with one id, one that is younger than this leaves


class Ending(NamedTuple):
    status: int
    text: str


@dataclass(slots=True)
class Output:
    broadcasts: list[bytes] = field(default_factory=list)
    reports: list[bytes] = field(default_factory=list)
    lines: list[LogLine] = field(default_factory=list)


class Node:
    def __init__(
        self, config: FleetConfig, me: int, boot: int, now: float, *, coordinated: bool, vehicle: Vehicle | None = None
    ) -> None:
        self.ending: Ending | None = None
        self.wake_at = now
        self._config, self._me, self._coordinated, self._vehicle = config, me, coordinated, vehicle
        self._fleet = config.fingerprint
        self._lines: list[LogLine] = []
        self._complaints = OnceFilter(2 * len(config.agents) + 8)
        self._boot(boot, now, wait=WELCOME_WAIT if coordinated and config.fly else 0.0)

    def _boot(self, boot: int, now: float, wait: float) -> None:
        """Start with an empty memory."""
        config = self._config
        self.mind: Mind | None = None
        self._boot_number, self._born_at, self._begin_at = boot, now, now + wait
        self._receiver = Receiver(config, self._me, boot, now)
        self._uplink = Uplink(self._fleet, self._me, boot, least_gap=max(0.05, len(config.agents) / 200))
        self._narrator = Narrator(config, self._me)
        self._traffic, self._dropped = Traffic(), 0
        self._agreed_at, self._done_at, self._down_at = now, math.inf, math.inf
        self._will_wake = False
        if not wait:
            self._begin(None, now)

    def _begin(self, body: Body | None, now: float) -> Mind:
        self.mind = Mind(self._config, self._me, self._boot_number, now, body, self._vehicle)
        self.wake_at = now
        return self.mind

    @property
    def dropped(self) -> int:
        """Malformed or absurd messages so far."""
        return self._dropped + (self.mind.gossip.dropped if self.mind else 0)

    def _complain(self, text: str) -> None:
        if self._complaints.is_new(text):
            self._lines.append(LogLine("error", text))

    def hear(self, data: bytes, now: float) -> None:
        try:
            self.hear_decoded(decode(Message, data), len(data), now)
        except BadFrame as error:
            self._dropped += 1
            if isinstance(error, OtherVersion):
                self._complain(f"a neighbour speaks {error}: install the same release of covey everywhere")

    def hear_decoded(self, message: Message, size: int, now: float) -> None:
        mind, receiver = self.mind, self._receiver
        if message.fleet != self._fleet or not receiver.is_neighbour(message.sender):
            self._dropped += 1
            name = self._config.ids[message.sender] if receiver.is_neighbour(message.sender) else "a neighbour"
            self._complain(
                f"{name} runs a different scenario, graph, method or mode: give every agent the same file and flags"
            )
        elif mind and not mind.pilot.is_down:
            here = mind.pilot.executive.body.position if message.position else None
            for _ in range(receiver.copies_now(message, size, here, now)):
                mind.receive(message, now)
            self.wake_at = min(self.wake_at, mind.wake_at, receiver.due)

    def obey(self, data: bytes, now: float) -> None:
        try:
            orders = decode(Orders, data)
        except BadFrame as error:
            self._dropped += 1
            self._complain(f"cannot read the coordinator: {error}")
            return
        if not self._uplink.is_for_us(orders):
            return
        if orders.asleep and not self.mind:
            self._begin_at = math.inf
            return
        mind = self.mind or self._begin(orders.body, now)
        self._receiver.run_began_at = now - orders.seconds
        if orders.clock is not None and mind.clock.is_plausible(orders.clock, now):
            mind.clock.catch_up(orders.clock, now)
        for order in self._uplink.take_orders(orders, now):
            self._carry_out(order, mind, now)
        self.wake_at = min(self.wake_at, mind.wake_at, max(self._uplink.due, now))

    def _carry_out(self, order: Order, mind: Mind, now: float) -> None:
        executive = mind.pilot.executive
        if order.stop:
            self.ending = Ending(0, "done") if order.stop == "agreed" else Ending(1, "stopped without agreement")
        if executive.is_down:
            return
        mind.wake_at = now
        executive.advance(mind.clock.read(now) or 0.0)
        if order.news:
            mind.gossip.ledger.merge(order.news, 0)
        if order.reach is not None:
            self._receiver.reach = unpack(order.reach)
        if order.fail_sensor:
            executive.fail_sensor(order.fail_sensor)
        if order.fail_bus:
            executive.fail_bus()
            self._will_wake = order.fail_bus == "sleep"

    def tick(self, now: float) -> Output:
        output = Output()
        if not self.mind and now >= self._begin_at:
            self._begin(None, now)
        if mind := self.mind:
            self._think(mind, output, now)
        if self._coordinated and now >= self._uplink.due:
            output.reports.append(self._report(now))
        if mind and not self.ending:
            self.ending = self._when_down(now) if mind.pilot.is_down else self._when_up(mind, now)
        output.lines += self._lines
        self._lines.clear()
        thinking = min(self.mind.wake_at, self._receiver.due, now + 1) if self.mind else self._begin_at
        self.wake_at = max(min(thinking, self._uplink.due if self._coordinated else math.inf), now + 1e-6)
        return output

    def _think(self, mind: Mind, output: Output, now: float) -> None:
        for delayed in self._receiver.arrivals(now):
            mind.receive(delayed, now)
        if now >= mind.wake_at and (message := mind.tick(now)):
            data, (messages, total, largest, _) = encode(message), self._traffic
            output.broadcasts.append(data)
            self._traffic = Traffic(messages + 1, total + len(data), max(largest, len(data)))
        records = self._narrator.take_records(mind)
        output.lines += self._narrator.lines(mind, records)
        if self._coordinated:
            gist = activity_of(mind), mind.is_idle, mind.is_agreed and mind.gossip.membership.members
            self._uplink.note(records, gist, mind.epoch.tally.ballot[1] if mind.epoch else 0)

    def _report(self, now: float) -> bytes:
        mind = self.mind
        status = status_of(mind, self._traffic._replace(dropped=self.dropped), now) if mind else None
        return self._uplink.report(status, now)

    def leave(self, now: float) -> Output:
        return Output(reports=[self._report(now)] if self._coordinated else [])

    def silent_neighbours(self, now: float) -> list[int]:
        if not self.mind:
            return []
        heard, since = self.mind.gossip.membership.neighbours, now - 3 * self.mind.gossip.timing.idle_beacon
        return [n for n in self._config.neighbours[self._me] if n not in heard or heard[n].heard_at < since]

    def _when_down(self, now: float) -> Ending | None:
        """A failed bus says nothing to the fleet. It only lets the record be completed."""
        self._down_at = min(self._down_at, now)
        if not self._uplink.is_flushed and now < self._down_at + LAST_WORDS_WAIT:
            return None
        if self._will_wake:
            self._boot(self._boot_number + 1, now, wait=math.inf)
            return None
        return Ending(0, "the bus has failed")

    def _when_up(self, mind: Mind, now: float) -> Ending | None:
        """With a coordinator, that says when the run is over. Without one, each agent sees it for itself."""
        if mind.gossip.membership.has_twin:
            text = f"two live agents have the id {self._config.ids[self._me]}: stop one, or give it its own --id"
            if now < self._born_at + NEWCOMER:
                return Ending(2, text)
            self._complain(text)
        heard_at = self._uplink.heard_at
        wait = RECORDS_WAIT if self._config.fly and heard_at > -math.inf else COORDINATOR_WAIT
        is_alone = not self._coordinated or now > max(heard_at, self._born_at) + wait
        self._agreed_at = now if mind.is_agreed else self._agreed_at
        is_done = mind.is_idle and (not self._config.fly or now >= mind.clock.when(mind.pilot.fleet_done_at))
        # Neighbours may give up on the coordinator, and leave, a little before we do.
        is_unattended = not self._coordinated or now > heard_at + COORDINATOR_WAIT / 2
        mind.convener.is_closing = is_done and is_unattended and not self._config.stay
        if not is_alone or self._config.stay:
            return None
        if now > self._agreed_at + self._config.timeout:
            return Ending(1, f"no agreement in {self._config.timeout:.0f} s")
        self._done_at = min(self._done_at, now) if is_done else math.inf
        return self._after_lingering(mind, now) if is_done else None

    def _after_lingering(self, mind: Mind, now: float) -> Ending | None:
        membership, timing = mind.gossip.membership, mind.gossip.timing
        knows = {membership.neighbours[agent].agreed for agent in agents_in(membership.links)}
        all_know = mind.agreed is not None and knows <= {mind.agreed.id}
        if now < self._done_at + (timing.idle_beacon + timing.round_trip if all_know else 2 * timing.member_silence):
            return None
        if self._complaints.texts and not membership.neighbours and len(self._config.agents) > 1:
            return Ending(2, min(self._complaints.texts))
        return Ending(0, "done")
