"""Events that a person asks for while the fleet runs."""

from collections.abc import Iterable, Mapping

from covey.coordinator.recorder import Recorder
from covey.coordinator.schedule import ScheduledEvent
from covey.coordinator.session import AgentSession
from covey.planning.errors import InputError
from covey.protocol.events import BusFailure, Cancel, Event, Heal, Join, NewTask, Partition, Restart, SensorFailure


class InjectionRequest:
    def __init__(self, text: str, scheduled: ScheduledEvent | None) -> None:
        """With no event, there was nothing to do."""
        self.text, self._scheduled = text, scheduled
        self._marks: list[tuple[AgentSession, int]] | None = None

    def follow(self, listening: Mapping[str, AgentSession]) -> bool:
        """Once the event has happened, note which orders carry it, and say so."""
        if self._scheduled and self._scheduled.has_happened:
            told = getattr(self._scheduled.event, "heard_by", None) or listening
            self._marks = [(listening[name], listening[name].issued) for name in told if name in listening]
        return self._marks is not None

    @property
    def arrived(self) -> bool:
        if self._scheduled is None or self._marks is None:
            return self._scheduled is None
        heard = [session.obeyed >= mark for session, mark in self._marks if not session.has_exited]
        # Agents pass tasks on, but each must be told of a partition. A failure has happened only once confirmed.
        if isinstance(self._scheduled.event, NewTask | Cancel):
            return any(heard)
        return all(heard) or not isinstance(self._scheduled.event, Partition | Heal)


def is_repeat(event: Event, recorder: Recorder, waiting: Iterable[ScheduledEvent]) -> bool:
    """Whether the event would change nothing. Raises InputError if it makes no sense."""
    if not recorder.fly and not isinstance(event, Partition | Heal):
        raise InputError("this fleet only plans. Start it with `covey run`, or with --fly, to give it events.")
    _check_agents(event, recorder)
    match event:
        case Join():
            raise InputError("an agent joins by being started: use `covey agent --join`.")
        case NewTask() | Cancel():
            return _is_known(event, recorder, waiting)
        case SensorFailure():
            return event.sensor in recorder.recordings[recorder.index[event.agent]].failed
        case BusFailure() | Restart():
            return recorder.recordings[recorder.index[event.agent]].is_up == isinstance(event, Restart)
        case Partition() | Heal():
            return recorder.groups == (event.groups if isinstance(event, Partition) else ())


def _check_agents(event: Event, recorder: Recorder) -> None:
    names = [name for group in event.groups for name in group] if isinstance(event, Partition) else []
    names += [event.agent] if isinstance(event, SensorFailure | BusFailure | Restart) else []
    names += dict.fromkeys(event.heard_by or ()) if isinstance(event, NewTask) else []
    for name in names:
        if name not in recorder.index:
            raise InputError(f"there is no agent {name}. The agents are {', '.join(recorder.index)}.")
    if len(set(names)) < len(names):
        raise InputError("an agent can be in one group only.")
    if isinstance(event, SensorFailure):
        carried = recorder.agents[recorder.index[event.agent]].sensors
        if event.sensor not in carried:
            raise InputError(f"{event.agent} has no sensor {event.sensor}. It carries {', '.join(carried) or 'none'}.")


def _is_known(event: NewTask | Cancel, recorder: Recorder, waiting: Iterable[ScheduledEvent]) -> bool:
    coming = {scheduled.event.task.id: scheduled for scheduled in waiting if isinstance(scheduled.event, NewTask)}
    if isinstance(event, Cancel):
        if event.task in recorder.tasks:
            return recorder.tasks[event.task][0] in recorder.cancelled
        if event.task not in coming or coming[event.task].number is not None:
            raise InputError(f"the fleet has no task {event.task}. Check the id.")
        return False
    name = event.task.id
    if name not in recorder.tasks and name not in coming:
        return False
    if (
        name in coming
        and coming[name].number is None
        and coming[name].event.model_copy(update={"at": event.at}) == event
    ):
        return True
    if name in recorder.tasks and recorder.tasks[name][1] == event.task:
        return True
    raise InputError(f"the id {name} is taken by another task. Choose a new id.")
