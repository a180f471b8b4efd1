"""The coordinator's answers to `covey inject` and `covey status`."""

from typing import Any

from pydantic import TypeAdapter, ValidationError

from covey.coordinator.conductor import Conductor, Ticket
from covey.coordinator.live.questions import Answer, Question
from covey.protocol.errors import InputError
from covey.protocol.events import Event
from covey.scenarios.load import task_from
from covey.scenarios.scenario import Scenario

MAX_TICKETS = 4_096
EVENT: TypeAdapter[Event] = TypeAdapter(Event)


class Desk:
    def __init__(self, scenario: Scenario, conductor: Conductor) -> None:
        self._scenario, self._conductor = scenario, conductor
        self._tickets: dict[str, Ticket] = {}  # by nonce, oldest first

    def answer(self, frame: bytes, now: float, *, allowed: bool) -> Answer:
        try:
            question = Question.model_validate_json(frame)
        except ValidationError:
            return Answer(nonce="", outcome="refused", text="this is not a question that the coordinator knows")
        if not allowed:
            return Answer(nonce=question.nonce, outcome="refused", text="only the operator's key may ask that")
        if question.topic == "status":
            return Answer(nonce=question.nonce, outcome="done", view=self._conductor.view(now).model_dump(mode="json"))
        if question.topic == "stop":
            self._conductor.stop(now)
            return Answer(nonce=question.nonce, outcome="done", text="the coordinator is stopping the fleet")
        try:
            ticket = self._ticket(question, now)
        except InputError as error:
            return Answer(nonce=question.nonce, outcome="refused", text=str(error)[:2_000])
        return Answer(nonce=question.nonce, outcome="done" if ticket.arrived else "pending", text=ticket.text)

    def _ticket(self, question: Question, now: float) -> Ticket:
        if question.nonce not in self._tickets:
            self._tickets[question.nonce] = self._conductor.request(self._event(question.event), now)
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
