"""Snapshots of a running fleet, taken seldom and shared by all viewers."""

import asyncio
import contextlib
import time
from collections.abc import Callable
from dataclasses import dataclass

from covey.analysis.explain import Evidence, evidence_of, explain_agent, explain_task
from covey.analysis.report.document import encoded
from covey.analysis.report.view import explanation_data, view_of
from covey.analysis.result import Result

FRESH_FOR = 1.0
REST_FACTOR = 10  # a frame is kept this many times as long as it took, so that viewers cannot starve the fleet


@dataclass(frozen=True, slots=True)
class Frame:
    number: int
    evidence: Evidence
    body: bytes
    expires: float


class Feed:
    def __init__(self, snapshot: Callable[[], Result]) -> None:
        self._snapshot = snapshot
        self._frame: Frame | None = None
        self._making: asyncio.Task[Frame] | None = None
        self._ended = asyncio.Event()

    def end(self) -> None:
        """Viewers that are waiting get one last frame, which is a whole report."""
        self._ended.set()

    async def after(self, seen: int) -> Frame:
        """A frame other than number `seen`: waits until one is due."""
        if (frame := self._frame) and frame.number == seen:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._ended.wait(), frame.expires - time.monotonic())
        while not (frame := self._frame) or self._is_stale(frame, seen):
            if self._making is None or self._making.done():
                self._making = asyncio.create_task(self._make())
            frame = await asyncio.shield(self._making)  # one viewer's leaving must not cancel it for the others
            if not self._ended.is_set():
                break
        return frame

    async def explanation(self, kind: str, name: str) -> bytes | None:
        evidence = (self._frame or await self.after(0)).evidence
        if kind == "task" and name in evidence.timeline.tasks:
            return encoded(explanation_data(explain_task(evidence, name)))
        if kind == "agent" and name in evidence.agents:
            return encoded(explanation_data(explain_agent(evidence, name)))
        return None

    def _is_stale(self, frame: Frame, seen: int) -> bool:
        if self._ended.is_set():
            return frame.evidence.running
        return frame.number == seen or time.monotonic() >= frame.expires

    async def _make(self) -> Frame:
        """Only the snapshot is taken on the loop. A result never changes, so a thread can do the rest."""
        began, number = time.monotonic(), self._frame.number + 1 if self._frame else 1
        result, running = self._snapshot(), not self._ended.is_set()

        def draw() -> tuple[Evidence, bytes]:
            evidence = evidence_of(result, running=running)
            return evidence, encoded(view_of(evidence) | {"frame": number})

        evidence, body = await asyncio.to_thread(draw)
        now = time.monotonic()
        self._frame = Frame(number, evidence, body, now + max(FRESH_FOR, REST_FACTOR * (now - began)))
        return self._frame
