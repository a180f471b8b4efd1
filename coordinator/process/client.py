"""Ask a running coordinator. A question is repeated until its answer is final, so a lost frame costs only time."""

import asyncio
import sys
import time
from collections.abc import Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

from pydantic import ValidationError

from covey.agent.process.logs import printable
from covey.agent.process.loop import WakeTimer, run_until_stopped
from covey.coordinator.process.requests import Request, Response
from covey.planning.errors import InputError
from covey.protocol.codec import MAX_FRAME
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address, parse_address
from covey.protocol.transport.context import SocketContext
from covey.protocol.transport.control import ControlClient, Kind
from covey.protocol.transport.keys import COORDINATOR, OPERATOR, Keyring
from covey.scenarios.addresses import DEFAULT_COORDINATOR, coordinator_address
from covey.scenarios.load import load_scenario

REPEAT_EVERY = 0.2
WINDOW = 100  # questions in flight


class _Requests:
    def __init__(self, questions: Sequence[Request]) -> None:
        self.answers: dict[str, Response] = {}
        self._open = {question.nonce: question.model_dump_json().encode() for question in questions}
        if any(len(frame) > MAX_FRAME for frame in self._open.values()):
            raise InputError(f"that request is larger than {MAX_FRAME} bytes: shorten it")
        self._pace = WakeTimer()

    async def run(self, uplink: ControlClient, stop: asyncio.Event, timeout: float) -> None:
        deadline = time.monotonic() + timeout
        while self._open and not stop.is_set() and (now := time.monotonic()) < deadline:
            for frame in islice(self._open.values(), WINDOW):
                uplink.send(frame)
            if self._pace.is_maintenance_due(now):
                uplink.tend(now)
            await self._pace.sleep(now + REPEAT_EVERY)

    def hear(self, frame: bytes) -> None:
        with suppress(ValidationError):
            answer = Response.model_validate_json(frame)
            if answer.nonce in self._open:
                self.answers[answer.nonce] = answer
                if answer.outcome != "pending":
                    del self._open[answer.nonce]
        if not self._open:
            self._pace.wake_by(0.0)


def _address(coordinator: str | None, scenario: str | None) -> Address:
    if coordinator:
        return parse_address(coordinator, "--coordinator")
    if address := coordinator_address(load_scenario(scenario)) if scenario else DEFAULT_COORDINATOR:
        return address
    raise InputError(f"{scenario}: network.coordinator is not set. Set it, or pass --coordinator HOST:PORT.")


def _complain(line: LogLine) -> None:
    print(f"covey: {printable(line.text)}", file=sys.stderr)


def ask(
    questions: Sequence[Request], coordinator: str | None, scenario: str | None, keys: Path | None, timeout: float
) -> list[Response]:
    """The latest answer to each question: still pending, if `timeout` ran out. With none at all, exits with 1."""
    address = _address(coordinator, scenario)
    keyring = Keyring.load(keys, OPERATOR, [COORDINATOR]) if keys else None

    async def main(stop: asyncio.Event) -> dict[str, Response]:
        asking = _Requests(questions)
        with (
            SocketContext(keyring, _complain) as context,
            closing(ControlClient(context, address, Kind.CLIENT, asking.hear)) as uplink,
        ):
            uplink.link.complains = False
            await asking.run(uplink, stop, timeout)
            if not asking.answers:
                _complain(LogLine("error", uplink.link.diagnosis))
        return asking.answers

    if not (answers := run_until_stopped(main)):
        sys.exit(1)
    unanswered = Response(nonce="", outcome="pending", text="the coordinator has not answered")
    return [answers.get(question.nonce, unanswered) for question in questions]
