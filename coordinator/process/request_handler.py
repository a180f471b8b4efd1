"""The coordinator's answers to `covey inject` and `covey status`."""

from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from covey.coordinator.core import Coordinator
from covey.coordinator.injection_requests import InjectionRequest
from covey.coordinator.process.requests import Request, Response
from covey.planning.errors import InputError
from covey.protocol.events import Event
from covey.scenarios.injection import InjectedTasks, reading_of
from covey.scenarios.scenario import Scenario

MOST_REQUESTS = 4_096
EVENT: TypeAdapter[Event] = TypeAdapter(Event)

Outcome = tuple[InjectionRequest, tuple[str, ...]]  # with its warnings


class RequestHandler:
    def __init__(self, scenario: Scenario, coordinator: Coordinator) -> None:
        self._scenario, self._coordinator = scenario, coordinator
        self._requests: dict[str, Outcome] = {}  # by nonce, oldest first
        self._tasks = InjectedTasks(scenario)

    def answer(self, frame: bytes, now: float, *, allowed: bool) -> Response:
        try:
            question = Request.model_validate_json(frame)
        except ValidationError:
            return Response(nonce="", outcome="refused", text="this is not a question that the coordinator knows")
        if not allowed:
            return Response(nonce=question.nonce, outcome="refused", text="only the operator's key may ask that")
        if question.topic == "status":
            return Response(
                nonce=question.nonce, outcome="done", view=self._coordinator.view(now).model_dump(mode="json")
            )
        if question.topic == "stop":
            self._coordinator.stop(now)
            return Response(nonce=question.nonce, outcome="done", text="the coordinator is stopping the fleet")
        if question.topic == "reading":
            return Response(nonce=question.nonce, outcome="done", view=reading_of(self._scenario))
        try:
            request, warnings = self._outcome(question, now)
        except InputError as error:
            return Response(nonce=question.nonce, outcome="refused", text=str(error)[:2_000])
        outcome: Literal["done", "pending"] = "done" if request.arrived else "pending"
        return Response(nonce=question.nonce, outcome=outcome, text=request.text, warnings=warnings)

    def _outcome(self, question: Request, now: float) -> Outcome:
        if question.nonce not in self._requests:
            self._requests[question.nonce] = self._inject(question.event, now)
            if len(self._requests) > MOST_REQUESTS:
                del self._requests[next(iter(self._requests))]
        return self._requests[question.nonce]

    def _inject(self, given: dict[str, Any], now: float) -> Outcome:
        fields = given | {"at": 0}  # the coordinator stamps it with the time at which it takes effect
        if given.get("kind") != "task" or not isinstance(given.get("task"), dict):
            return self._coordinator.request(_event(fields), now), ()
        time = max(self._coordinator.clock.read(now) or 0.0, 0.0)
        task, warnings = self._tasks.checked(given["task"], time)
        request = self._coordinator.request(_event(fields | {"task": task}), now)
        self._tasks.remember(task)
        return request, warnings


def _event(fields: dict[str, Any]) -> Event:
    try:
        return EVENT.validate_python(fields)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc'])) or 'event'}: {first['msg']}") from None
