"""Events that a person asks for while the fleet runs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from covey.coordinator.conductor.script import Cue
from covey.coordinator.recorder import Recorder
from covey.protocol.errors import InputError
from covey.protocol.events import BusFailure, Cancel, Event, Heal, NewTask, Partition, Restart, SensorFailure


@dataclass(frozen=True, slots=True)
class Ticket:
    text: str
    _has_arrived: Callable[[], bool]

    @property
    def arrived(self) -> bool:
        return self._has_arrived()


def is_repeat(event: Event, recorder: Recorder, waiting: Iterable[Cue]) -> bool:
    """Whether the event would change nothing. Raises InputError if it makes no sense."""
    if not recorder.fly and not isinstance(event, Partition | Heal):
        raise InputError("this fleet only plans. Start it with `covey run`, or with --fly, to give it events.")
    _check_agents(event, recorder)
    match event:
        case NewTask() | Cancel():
            return _is_known(event, recorder, waiting)
        case SensorFailure():
            return event.sensor in recorder.traces[recorder.index[event.agent]].failed
        case BusFailure() | Restart():
            return recorder.traces[recorder.index[event.agent]].is_up == isinstance(event, Restart)
        case Partition() | Heal():
            return recorder.groups == (event.groups if isinstance(event, Partition) else ())


def _check_agents(event: Event, recorder: Recorder) -> None:
    names = [name for group in event.groups for name in group] if isinstance(event, Partition) else []
    names += [event.agent] if isinstance(event, SensorFailure | BusFailure | Restart) else []
    for name in names:
        if name not in recorder.index:
            raise InputError(f"there is no agent {name}. The agents are {', '.join(recorder.index)}.")
    if len(set(names)) < len(names):
        raise InputError("an agent can be in one group only.")
    if isinstance(event, SensorFailure):
        carried = recorder.scenario.agents[recorder.index[event.agent]].sensors
        if event.sensor not in carried:
            raise InputError(f"{event.agent} has no sensor {event.sensor}. It carries {', '.join(carried) or 'none'}.")


def _is_known(event: NewTask | Cancel, recorder: Recorder, waiting: Iterable[Cue]) -> bool:
    coming = {cue.event.task.id: cue for cue in waiting if isinstance(cue.event, NewTask)}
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
