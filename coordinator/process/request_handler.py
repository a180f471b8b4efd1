"""The coordinator's answers to `covey inject` and `covey status`."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from covey.coordinator.core import Coordinator
from covey.coordinator.injection_requests import InjectionRequest
from covey.coordinator.process.requests import Request, Response
from covey.planning.errors import InputError
from covey.protocol.events import Event
from covey.scenarios.load import task_from
from covey.scenarios.scenario import Scenario

MAX_TICKETS = 4_096
EVENT: TypeAdapter[Event] = TypeAdapter(Event)


class RequestHandler:
    def __init__(self, scenario: Scenario, coordinator: Coordinator) -> None:
        self._scenario, self._coordinator = scenario, coordinator
        self._tickets: dict[str, InjectionRequest] = {}  # by nonce, oldest first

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
        try:
            ticket = self._ticket(question, now)
        except InputError as error:
            return Response(nonce=question.nonce, outcome="refused", text=str(error)[:2_000])
        return Response(nonce=question.nonce, outcome="done" if ticket.arrived else "pending", text=ticket.text)

    def _ticket(self, question: Request, now: float) -> InjectionRequest:
        if question.nonce not in self._tickets:
            self._tickets[question.nonce] = self._coordinator.request(self._event(question.event), now)
            if len(self._tickets) > MAX_TICKETS:
                del self._tickets[next(iter(self._tickets))]
        return self._tickets[question.nonce]

    def _event(self, given: dict[str, Any]) -> Event:
        fields = given | {"at": 0}  # the conductor stamps it with the time at which it takes effect
        if given.get("kind") == "task" and isinstance(task := given.get("task"), dict):
            fields["task"] = task_from(self._scenario, task, f"task {task.get('id', '')}".strip())
        try:
            return EVENT.validate_python(fields)
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(f"{'.'.join(map(str, first['loc'])) or 'event'}: {first['msg']}") from None
