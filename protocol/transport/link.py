"""A connection to one peer that mends itself.

A quiet connection may be dead, or only unlucky, and under heavy loss a new handshake takes seconds. So a new call is
made beside the old one, and the first to deliver a frame stays.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import zmq

from covey.protocol.lines import Line
from covey.protocol.transport.addresses import Address, resolve
from covey.protocol.transport.call import Call, State
from covey.protocol.transport.hub import FLUSH_MS, Hub

TEND_EVERY = 0.5
QUIET = 1.5  # seconds without a frame, or without progress in a handshake, before another call
QUIET_ON_LOOPBACK = 10.0  # there the peer is only busy, and more calls would make it busier
COMPLAIN_AFTER = 5.0
MAX_CALLS = 4  # per numeric address
MAX_LOOKUPS = 12  # at once: a resolver that was cut off takes ten seconds to give up


class Link:
    """`kind` is SUB or DEALER. A message that could not be read whole reaches `receive` as an empty frame."""

    def __init__(
        self, hub: Hub, kind: int, name: str, holder: str, receive: Callable[[bytes], None], hello: bytes = b""
    ) -> None:
        self.address: Address | None = None
        self.heard_at = time.monotonic()
        self.refusal = ""
        self.complains = True  # of a long silence, in the log
        self._hub, self._kind, self._name, self._holder = hub, kind, name, holder
        self._receive, self._hello = receive, hello
        self._loop = asyncio.get_running_loop()
        self._endpoints: list[Address] = []
        self._calls: list[Call] = []  # oldest first
        self._lookups = 0
        self._redial_at = 0.0
        self._complaint = ""

    def point_at(self, address: Address | None) -> None:
        """Dial `address` from now on, or nobody."""
        if address != self.address:
            self.close()
            self.address, self.heard_at = address, time.monotonic()
            self._endpoints = [address] if address and address.ip else []
            self._redial(self.heard_at)

    def send(self, frame: bytes) -> None:
        """Dropped if no call is open, or its queue is full."""
        for call in reversed(self._calls):
            if call.state is State.OPEN:
                call.port.send(frame)
                return

    def tend(self, now: float, *, missed: bool) -> None:
        """Call every TEND_EVERY. `missed`: the peer should have been heard by now."""
        for call in [call for call in self._calls if call.state is State.CUT and now - call.since > TEND_EVERY / 2]:
            self._drop(call)
            self._receive(b"")
        if self.address and (missed or not self._calls) and now >= self._redial_at:
            self._redial(now)
            if self.complains and now - self.heard_at > COMPLAIN_AFTER:
                self._complain()

    def close(self) -> None:
        self.address = None
        while self._calls:
            call = self._calls.pop()
            call.close(FLUSH_MS if self._kind == zmq.DEALER and call.state is State.OPEN else 0)

    @property
    def trouble(self) -> str:
        """The likeliest reason why nothing is heard."""
        if self.refusal:
            reason = self.refusal
        elif not self._endpoints:
            reason = "that name does not resolve"
        elif all(call.state is State.RINGING for call in self._calls):
            reason = "it is not running, or cannot be reached"
        else:
            reason = "the connection is silent"
        return f"no answer from {self._name} at {self.address}: {reason}"

    def _complain(self) -> None:
        # A changing guess about one silence is not news, but a refusal is.
        if not self._complaint or (self.refusal and self.refusal not in self._complaint):
            self._complaint += self.trouble
            self._hub.say(Line("warning", self.trouble))

    def _redial(self, now: float) -> None:
        self._redial_at = now + 1.5 * TEND_EVERY
        self._dial(now)
        if self.address and not self.address.ip and self._lookups < MAX_LOOKUPS:
            self._lookups += 1
            # Not the loop's executor: a process must be able to end while a lookup hangs.
            threading.Thread(target=self._look_up, args=(self.address,), daemon=True).start()

    def _look_up(self, address: Address) -> None:
        endpoints = resolve(address)
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(self._found, address, endpoints)

    def _found(self, address: Address, endpoints: list[Address]) -> None:
        self._lookups -= 1
        if endpoints and address == self.address:
            self._endpoints = endpoints
            for call in [call for call in self._calls if call.endpoint not in endpoints]:
                self._drop(call)
            self._dial(time.monotonic())

    def _dial(self, now: float) -> None:
        if now < self.heard_at + QUIET and any(call.state is State.OPEN for call in self._calls):
            return
        for endpoint in self._endpoints:
            calls = [call for call in self._calls if call.endpoint == endpoint]
            if not calls or (self._wants_another(calls, now) and self._hub.grants_spare_call(endpoint, now)):
                if len(calls) == MAX_CALLS:
                    self._drop(calls[0])
                self._calls.append(self._call(endpoint))

    def _wants_another(self, calls: list[Call], now: float) -> bool:
        quiet = QUIET_ON_LOOPBACK if calls[0].endpoint.is_loopback else QUIET
        stuck = [c for c in calls if c.state is not State.RINGING and now > max(self.heard_at, c.since) + quiet]
        # Silence without a hang-up suggests a partition. Several calls then race, in case it heals with loss.
        is_cut_off = any(call.state is State.OPEN for call in stuck)
        return len(stuck) == len(calls) or (is_cut_off and len(calls) < MAX_CALLS)

    def _call(self, endpoint: Address) -> Call:
        client = self._hub.client(self._kind, self._holder)
        if self._kind == zmq.SUB:
            client.subscribe(b"")
        else:
            client.immediate = 1  # what was queued for a peer that died is not for its successor
        return Call(client, endpoint, self._heard, self._changed)

    def _drop(self, call: Call) -> None:
        self._calls.remove(call)
        call.close()

    def _changed(self, call: Call) -> None:
        if call.state is State.REFUSED:
            self.refusal = call.refusal
            self._drop(call)
        elif call.state is State.OPEN:
            self.refusal = ""
            if self._hello:
                call.port.send(self._hello)

    def _heard(self, call: Call, frame: bytes) -> None:
        self.heard_at = time.monotonic()
        if len(self._calls) > 1:
            for other in [other for other in self._calls if other is not call]:
                self._drop(other)
        if self._complaint:
            self._complaint = ""
            self._hub.say(Line("info", f"{self._name} answers at {self.address}"))
        self._receive(frame)
