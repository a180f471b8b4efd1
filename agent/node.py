"""A whole agent as bytes in and bytes out. The runtime and the simulator both drive this object."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from covey.agent import timers
from covey.agent.coordinator_link import CoordinatorLink
from covey.agent.core import AgentCore
from covey.agent.flight.vehicle import FullVehicle
from covey.agent.link_emulator import LinkEmulator
from covey.agent.reporter import StatusReporter
from covey.agent.states import State
from covey.protocol.codec import BadFrame, OtherVersion, decode, encode, without_defaults
from covey.protocol.config import FleetConfig
from covey.protocol.control import Order, Orders, Traffic
from covey.protocol.log_lines import LogLine, OnceFilter
from covey.protocol.messages import Message
from covey.protocol.vehicle_state import VehicleState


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
        self,
        config: FleetConfig,
        me: int,
        boot: int,
        now: float,
        *,
        coordinated: bool,
        vehicle: FullVehicle | None = None,
        debug: bool = False,
    ) -> None:
        self.ending: Ending | None = None
        self.wake_at = now
        self._config, self._me, self._coordinated, self._vehicle, self._debug = config, me, coordinated, vehicle, debug
        self._lines: list[LogLine] = []
        self._complaints = OnceFilter(2 * len(config.agents) + 8)
        self._boot(boot, now, wait=timers.WELCOME_WAIT if coordinated and config.fly else 0.0)

    def _boot(self, boot: int, now: float, wait: float) -> None:
        """Start with an empty memory."""
        config = self._config
        self.core: AgentCore | None = None
        self._boot_number, self._born_at, self._begin_at = boot, now, now + wait
        self._emulator = LinkEmulator(config, self._me, boot, now)
        self._uplink = CoordinatorLink(
            config.fingerprint, self._me, boot, max(0.05, config.listed / 200), config.stranger
        )
        self._traffic, self._dropped = Traffic(), 0
        self._agreed_at, self._done_at, self._down_at = now, math.inf, math.inf
        self._will_wake = False
        if not wait:
            self._begin(None, now)

    def _begin(self, state: VehicleState | None, now: float) -> AgentCore:
        self.core = AgentCore(self._config, self._me, self._boot_number, now, state, self._vehicle)
        self._reporter = StatusReporter(self._config, self._me, self.core, self._lines, debug=self._debug)
        self.wake_at = now
        return self.core

    @property
    def dropped(self) -> int:
        """Malformed or absurd messages and records so far."""
        return self._dropped + (self.core.dropped if self.core else 0)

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
        core, emulator, config = self.core, self._emulator, self._config
        if message.fleet != config.fingerprint or not emulator.is_neighbour(message.sender):
            self._dropped += 1
            name = config.ids[message.sender] if message.sender in config.neighbours_of(self._me) else "a neighbour"
            self._complain(
                f"{name} runs a different scenario, graph, method or mode: give every agent the same file and flags"
            )
        elif core and not (executive := core.follower.executive).is_down:
            time = core.clock.read(now)
            here = executive.position_at(time or 0.0) if message.position else None
            for _ in range(emulator.copies_now(message, size, here, time, now)):
                core.receive(message, now)
            self.wake_at = min(self.wake_at, core.wake_at, emulator.due)

    def obey(self, data: bytes, now: float) -> None:
        try:
            orders = decode(Orders, data)
        except BadFrame as error:
            self._dropped += 1
            self._complain(f"cannot read the coordinator: {error}")
            return
        if not self._uplink.is_for_us(orders):
            return
        if orders.asleep and not self.core:
            self._begin_at = math.inf
            return
        core = self.core or self._begin(orders.state, now)
        self._emulator.run_began_at = now - orders.seconds
        if orders.clock is not None and self._config.fly and core.clock.is_plausible(orders.clock, now):
            core.wake_at = core.wake_at if core.clock.is_running else now
            core.clock.catch_up(orders.clock, now)
        for order in self._uplink.take_orders(orders, now):
            self._carry_out(order, core, now)
        self.wake_at = min(self.wake_at, core.wake_at, max(self._uplink.due, now))

    def _carry_out(self, order: Order, core: AgentCore, now: float) -> None:
        executive = core.follower.executive
        if order.stop:
            self.ending = Ending(0, "done") if order.stop == "agreed" else Ending(1, "stopped without agreement")
        if executive.is_down:
            return
        core.take_news(order.news, now)
        executive.advance(core.clock.read(now) or 0.0)
        if order.groups is not None:
            self._emulator.partition(order.groups)
        if order.stop and not executive.is_idle:
            executive.leave()
        if order.fail_sensor:
            executive.fail_sensor(order.fail_sensor)
        if order.fail_bus:
            executive.fail_bus()
            self._will_wake = order.fail_bus == "sleep"

    def tick(self, now: float) -> Output:
        output = Output()
        if self._coordinated and timers.STALL < (stall := now - self._uplink.due) < math.inf:
            self._uplink.excuse(min(stall, now - self._uplink.heard_at))
        if not self.core and now >= self._begin_at:
            self._begin(None, now)
        if core := self.core:
            for delayed in self._emulator.arrivals(now):
                core.receive(delayed, now)
            if now >= core.wake_at or (self._coordinated and now >= self._uplink.due):
                self._collect(core, core.tick(now), output, now)
        if self._coordinated and now >= self._uplink.due:
            output.reports.append(self._report(now))
        if core and not self.ending:
            self.ending = self._when_down(now) if core.follower.executive.is_down else self._when_up(core, now)
        output.lines += self._lines
        self._lines.clear()
        thinking = min(self.core.wake_at, self._emulator.due, now + timers.HEARTBEAT) if self.core else self._begin_at
        self.wake_at = max(min(thinking, self._uplink.due if self._coordinated else math.inf), now + 1e-6)
        return output

    def _collect(self, core: AgentCore, message: Message | None, output: Output, now: float) -> None:
        if message:
            data, (messages, total, largest, _) = encode(without_defaults(message), single_floats=True), self._traffic
            core.gossiper.note_size(len(data), now)
            output.broadcasts.append(data)
            self._traffic = Traffic(messages + 1, total + len(data), max(largest, len(data)))
        entries = self._reporter.take_entries()
        if self._coordinated:
            gist = self._reporter.activity, core.is_idle, core.is_settled and core.membership.digest
            self._uplink.note(entries, gist, core.digest if core.is_idle or not self._config.fly else 0)

    def _report(self, now: float) -> bytes:
        status = self._reporter.status(self._traffic._replace(dropped=self.dropped), now) if self.core else None
        return self._uplink.report(status, now)

    def leave(self, now: float) -> Output:
        """The last words of an agent that is told to stop."""
        output = Output()
        if self.core and not self.core.follower.executive.is_down:
            self._collect(self.core, self.core.leave(now), output, now)
        output.reports += [self._report(now)] if self._coordinated else []
        return output

    def skip(self, seconds: float) -> None:
        """For the simulator: this much quiet time has passed, in no time at all."""
        self._emulator.run_began_at -= seconds
        if self.core:
            self.core.clock.skip(seconds)
            self.wake_at = self.core.wake_at = -math.inf

    def silent_among(self, neighbours: Sequence[int], now: float) -> list[int]:
        """One that has yet to join is not missed."""
        if self.core is None:
            return []
        detector = self.core.gossiper.detector
        return detector.silent([n for n in neighbours if n < self._config.listed or n in detector.neighbours], now)

    def _when_down(self, now: float) -> Ending | None:
        """A failed bus says nothing to the fleet. It only lets the record be completed."""
        self._down_at = min(self._down_at, now)
        if not self._uplink.is_flushed and now < self._down_at + timers.LAST_WORDS_WAIT:
            return None
        if self._will_wake:
            self._boot(self._boot_number + 1, now, wait=math.inf)
            return None
        return Ending(0, "the bus has failed")

    def _when_up(self, core: AgentCore, now: float) -> Ending | None:
        """With a coordinator, that says when the run is over. Without one, each agent sees it for itself."""
        config, twins = self._config, core.gossiper.twins
        if twins.is_suspected(now) and twins.is_proven(2 * core.longest_hop):
            text = f"two live agents have the id {config.agent(self._me).id}: stop one, or give it its own --id"
            if twins.came_second:
                return Ending(2, text)
            self._complain(text)
        heard_at = self._uplink.heard_at
        # Neighbours may give up on the coordinator, and leave, a little before we do.
        is_unattended = not config.stay and (not self._coordinated or now > heard_at + timers.COORDINATOR_WAIT / 2)
        is_done = is_unattended and core.state is State.AGREED and core.is_idle and not core.has_work_at_stake
        core.membership.is_closing = is_done
        self._done_at = min(self._done_at, now) if is_done else math.inf
        self._agreed_at = now if core.is_settled or core.clock.is_running else self._agreed_at
        wait = timers.ENTRIES_WAIT if config.fly and heard_at > -math.inf else timers.COORDINATOR_WAIT
        if not is_unattended or (self._coordinated and now <= max(heard_at, self._born_at) + wait):
            return None
        if now > self._agreed_at + config.timeout:
            return Ending(1, f"no agreement in {config.timeout:.0f} s")
        return self._after_lingering(core, now) if is_done else None

    def _after_lingering(self, core: AgentCore, now: float) -> Ending | None:
        """Stay until the neighbours hold all that we do, from which they see the agreement for themselves."""
        linger = timers.BEACON if core.gossiper.is_in_step else timers.LINGER
        if now < self._done_at + linger or self._uplink.is_insisting:
            return None
        if self._complaints.texts and not core.gossiper.detector.neighbours and self._config.listed > 1:
            return Ending(2, min(self._complaints.texts))
        return Ending(0, "done")
