"""Tasks that arrive while a fleet runs: `covey inject` reads them, and the coordinator checks them."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from covey.planning.errors import InputError
from covey.planning.model import Spec, Task
from covey.scenarios.consistency import check_rules
from covey.scenarios.load import read_document
from covey.scenarios.positions import project_task
from covey.scenarios.quantities import TASK, in_plain_numbers
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.document import Document, PlacedError
from covey.scenarios.reading.files import PLACE_FILES, checked
from covey.scenarios.reading.text import read_bytes
from covey.scenarios.scenario import Scenario
from covey.scenarios.sensors import respellings, respelt
from covey.scenarios.targets.options import Targets


class FleetReading(Spec):
    """What `covey inject` needs from a running fleet's scenario, to read a file of places as that did."""

    targets: Targets | None = None
    start: datetime | None = None
    names_places: bool = False
    in_orbit: bool = False


def reading_of(scenario: Scenario) -> dict[str, Any]:
    world = {"names_places": bool(scenario.places), "in_orbit": scenario.notation.in_orbit}
    return FleetReading(targets=scenario.targets, start=scenario.start, **world).model_dump(mode="json")


class InjectedFile:
    def __init__(self, ask_fleet: Callable[[], dict[str, Any]] = dict) -> None:
        """`ask_fleet` gets `reading_of` from the coordinator, and is called only for a file of places."""
        self.remarks: list[str] = []
        self._ask_fleet = ask_fleet

    def tasks(self, path: Path, given: dict[str, Any]) -> list[Any]:
        """`given` has keys for the tasks that lack them."""
        tasks = _listed_tasks(path, given) if _is_a_list(path) else self._tasks_at_places(path, given)
        if not tasks:
            raise InputError(f"{path}: there is no task in it. Write one task, or a list of them, as in a scenario.")
        return tasks

    def _tasks_at_places(self, path: Path, given: dict[str, Any]) -> list[Any]:
        from covey.scenarios.targets.formats.features import EXCLUSION_FENCE
        from covey.scenarios.targets.ids import shortened
        from covey.scenarios.targets.tasks import Reading, TaskFile

        fleet = FleetReading.model_validate(self._ask_fleet())
        old = fleet.targets or Targets()
        changed = dict(old) | {"defaults": old.defaults | given, "sheet": None}
        options, clock = checked(Targets, changed, lambda place: f"{place[1]}="), MissionClock.at(fleet.start)
        prefix = f"{shortened(path.stem)[:40]}-"  # t1, t2... may be taken by the scenario's own file
        file = TaskFile(path, Reading(options, clock, fleet.names_places, fleet.in_orbit, prefix), self.remarks)
        self.remarks += clock.assumed.values()
        if file.layer and file.layer.counts[EXCLUSION_FENCE]:
            self.remarks.append(f"{path}: its exclusion fences are skipped: zones cannot change while a fleet runs")
        return file.tasks


def _is_a_list(path: Path) -> bool:
    """Of tasks as a scenario writes them, in YAML or JSON; or else a missing file, which reading it so reports."""
    if path.suffix.lower() == ".json":
        return not re.search(rb'"(geometry|features|fileType)"\s*:', read_bytes(path).replace(b"\0", b""))
    return path.suffix.lower() not in (*PLACE_FILES, ".txt", ".xml") or not path.is_file()


def _listed_tasks(path: Path, given: dict[str, Any]) -> list[Any]:
    data = read_document(path)
    tasks = data.get("tasks", [data]) if isinstance(data, Mapping) else data
    return [given | task if isinstance(task, dict) else task for task in tasks] if isinstance(tasks, list) else []


class InjectedTasks:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._notation = scenario, scenario.notation
        self._scripted = {task.id for task in scenario.all_tasks}
        self._injected: dict[str, Task] = {}

    def checked(self, data: Mapping[str, Any], time: float) -> tuple[Task, tuple[str, ...]]:
        """A task written as in the scenario's file, that arrives at this mission time; and the warnings about it."""
        document, clock = Document(f"task {data.get('id', '')}".strip(), data), MissionClock.at(self._scenario.start)
        try:
            given = in_plain_numbers(data, TASK, clock)
            if self._notation.is_plane:
                project_task(given, self._scenario.geo)
            task = checked(Task, self._notation.read_task(given), document.at)
            self._check_references(task)
        except PlacedError as error:
            raise InputError(f"{document.at(error.place)}: {error.sentence}") from None
        task = respelt(task, respellings(self._scenario.all_agents, [task]))
        if given.get("t_start") is None:
            # A request that is sent again is the same task, and not one that starts later.
            now = self._injected[task.id].t_start if task.id in self._injected else round(time, 3)
            task = task.model_copy(update={"t_start": min(now, task.t_end)})
        return task, (*clock.assumed.values(), *self._warnings(task, time))

    def remember(self, task: Task) -> None:
        self._injected[task.id] = task

    def _check_references(self, task: Task) -> None:
        if task.id in self._scripted:
            raise PlacedError(("id",), f"the scenario already has a task {task.id}. Choose another id")
        check_rules((), task)
        for index, rule in enumerate(task.after or ()):
            if rule.task not in self._scripted and rule.task not in self._injected:
                raise PlacedError(("after", index), f"there is no task {rule.task}. Inject that one first")

    def _warnings(self, task: Task, time: float) -> Iterator[str]:
        from covey.scenarios.advice.fleet import lacking_sensors
        from covey.scenarios.advice.tasks import enclosed_tasks

        yield from lacking_sensors(self._scenario.all_agents, [task])
        yield from enclosed_tasks(self._scenario.zones or (), [task])
        closes = min(task.t_end, max((closes for _, closes in task.windows or ()), default=task.t_end))
        if closes < time:
            cure = "Times count from the start of the mission: give a later one, under a new id"
            yield f"the window of {task.id} has passed: it closed at {closes:g}, and the time is {time:.1f}. {cure}"
