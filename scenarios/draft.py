"""A scenario on its way down: what was written, joined with the files that it names, in plain numbers, checked once."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from covey.planning.errors import InputError
from covey.planning.model import MAX_AGENTS, MAX_NAME, MAX_TASKS
from covey.scenarios.consistency import MAX_ZONES, missing_for_satellites
from covey.scenarios.geo import Geo
from covey.scenarios.notation import Notation, has_orbit
from covey.scenarios.overrides import with_overrides
from covey.scenarios.positions import project
from covey.scenarios.quantities import SCENARIO, in_plain_numbers, in_words
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.document import Document, Place, PlacedError, plain
from covey.scenarios.reading.files import Model, checked, refuse_newer
from covey.scenarios.scenario import FORMAT, MAX_EVENTS, Scenario
from covey.scenarios.sensors import with_matching_sensors
from covey.scenarios.targets.options import Targets

if TYPE_CHECKING:
    from covey.scenarios.targets.formats.features import Layer

LIMITS = {"agents": MAX_AGENTS, "tasks": MAX_TASKS, "events": MAX_EVENTS, "zones": MAX_ZONES}

Locator = Callable[[Place], str]  # names the file and the line of a place inside one entry of a list


class ScenarioDraft:
    """The readers of other files are imported only when a scenario names one, so that an agent starts quickly."""

    def __init__(self, document: Document, path: Path) -> None:
        self._document, self._folder = document, path.parent
        self._data = _top_level(document)
        if path.stem.isprintable() and path.stem.strip():
            self._data.setdefault("name", path.stem[:MAX_NAME])
        self._remarks = list(document.remarks)
        self._overridden: Mapping[str, Any] = {}
        self._locators: dict[str | int, list[Locator]] = {}  # for each list that is no longer as it was written

    def finished(self, task_file: Path | None, overrides: Mapping[str, Any]) -> Scenario:
        self._data, self._overridden = with_overrides(self._data, overrides), overrides
        try:
            clock = self._read_start()
            self._read_distances()
            self._read_zones(self._read_tasks(task_file, clock))
            self._data = in_plain_numbers(self._data, SCENARIO, clock)
            self._expand_satellites(clock)
            self._project()
            scenario = with_matching_sensors(checked(Scenario, self._data, self._at))
            self._check_world(scenario)
        except PlacedError as error:
            raise InputError(f"{self._at(error.place)}: {error.sentence}") from None
        assumptions = dict.fromkeys([*(scenario.assumptions or ()), *self._remarks, *clock.assumed.values()])
        return scenario.model_copy(update={"assumptions": tuple(assumptions) or None})

    def _read_start(self) -> MissionClock:
        if "start" not in self._data:
            return MissionClock()
        try:
            clock = MissionClock.starting(in_words(self._data["start"]))
        except ValueError as error:
            raise PlacedError(("start",), str(error)) from None
        self._data["start"] = clock.start
        return clock

    def _read_distances(self) -> None:
        if isinstance(name := _file_or(self._data.get("places")), str):
            from covey.scenarios.distances import read_distances

            self._data["places"] = read_distances(self._beside(name), self._remarks)

    def _read_tasks(self, replacement: Path | None, clock: MissionClock) -> "Layer | None":
        """Returns the features of the file, if it is a map or a mission."""
        section, own = self._data.pop("targets", {}), self._data.get("tasks", [])
        if not (section or replacement or isinstance(own, str)):
            return None
        options = self._section(Targets, "targets", {"file": section} if isinstance(section, str) else section)
        if (kept := options.model_copy(update={"file": None})).model_dump(exclude_defaults=True):
            self._data["targets"] = kept  # for the files that are injected later
        named, own = (own, []) if isinstance(own, str) else (options.file, own)
        if not (replacement or (named and isinstance(own, list | tuple))):
            return None
        from covey.scenarios.targets.tasks import Reading, TaskFile

        reading = Reading(options, clock, "places" in self._data, Notation.in_data(self._data).in_orbit)
        file = TaskFile(replacement or self._beside(str(named)), reading, self._remarks)

        def in_file(index: int, place: Place) -> str:
            return file.at(index, place) or self._document.at(("targets", "defaults", *place))

        entries = [] if replacement else self._as_written("tasks", own)
        self._set("tasks", entries + [(task, partial(in_file, index)) for index, task in enumerate(file.tasks)])
        if replacement:
            self._drop_stale_cancellations()
        return file.layer

    def _drop_stale_cancellations(self) -> None:
        """The script may cancel tasks that went with the scenario's own."""
        if not isinstance(written := self._data.get("events"), list | tuple):
            return
        events = [event if isinstance(event, Mapping) else {} for event in written]
        tasks = [*self._data["tasks"], *(event.get("task") for event in events)]
        known = {str(task.get("id")) for task in tasks if isinstance(task, Mapping)}
        stale = [event.get("kind") == "cancel" and str(event.get("task")) not in known for event in events]
        self._set(
            "events", [entry for index, entry in enumerate(self._as_written("events", written)) if not stale[index]]
        )
        if any(stale):
            self._remarks.append(f"{sum(stale)} event(s) cancel tasks that the file of tasks lacks, and are left out")

    def _read_zones(self, task_layer: "Layer | None") -> None:
        given = self._data.get("zones", [])
        written = [_file_or(entry) for entry in (given if isinstance(given, list | tuple) else [given])]
        if not (task_layer or any(isinstance(entry, str) for entry in written)):
            return
        from covey.scenarios.targets.zones import zones_of_files

        own = [entry for entry in self._as_written("zones", written) if not isinstance(entry[0], str)]
        files = [self._beside(name) for name in written if isinstance(name, str)]
        taken = {str(zone.get("id")) for zone, _ in own if isinstance(zone, Mapping)}
        if entries := own + zones_of_files(files, task_layer, taken, self._remarks):
            self._set("zones", entries)

    def _expand_satellites(self, clock: MissionClock) -> None:
        """An entry of `agents` may stand for a file of satellites, or for a constellation."""
        if not Notation.in_data(self._data).in_orbit:
            return
        from covey.scenarios.satellites import satellites_of

        if not (start := clock.start):
            raise missing_for_satellites("start")

        def expanded(entry: Any, place: Place) -> list[Any]:
            return satellites_of(entry, place, start, self._folder, self._at, self._remarks)

        agents: list[tuple[Any, Locator]] = []
        for index, (entry, locator) in enumerate(self._as_written("agents", self._data["agents"])):
            agents += [(satellite, locator) for satellite in expanded(entry, ("agents", index))]
            if len(agents) > MAX_AGENTS:
                raise PlacedError(
                    ("agents", index), f"with these, they are over the limit of {MAX_AGENTS:,}. Use fewer"
                )
        self._set("agents", agents)
        for index, event in enumerate(events if isinstance(events := self._data.get("events"), list) else ()):
            if isinstance(event, dict) and has_orbit(event.get("agent")):
                if len(joiners := expanded(event["agent"], ("events", index, "agent"))) != 1:
                    raise PlacedError(("events", index, "agent"), "one satellite joins at a time. Name it under `only`")
                event["agent"] = joiners[0]

    def _project(self) -> None:
        if Notation.in_data(self._data).is_plane:
            geo = self._section(Geo, "geo", self._data["geo"]) if "geo" in self._data else None
            project(self._data, geo, self._remarks)

    def _check_world(self, scenario: Scenario) -> None:
        """What needs the libraries for geometry or for orbits."""
        if scenario.zones:
            from covey.scenarios.zones import check_zones

            check_zones(scenario)
        if scenario.notation.in_orbit:
            from covey.scenarios.satellites import check_satellites

            check_satellites(scenario, self._remarks)

    def _beside(self, name: str) -> Path:
        return self._folder / name.replace("\\", "/")

    def _section(self, model: type[Model], key: str, data: Any) -> Model:
        return checked(model, data, lambda place: self._document.at((key, *place)))

    def _as_written(self, section: str, entries: Any) -> list[tuple[Any, Locator]]:
        def in_document(index: int, place: Place) -> str:
            return self._document.at((section, index, *place))

        return [(entry, partial(in_document, index)) for index, entry in enumerate(entries)]

    def _set(self, section: str, entries: list[tuple[Any, Locator]]) -> None:
        self._data[section] = [entry for entry, _ in entries]
        self._locators[section] = [locator for _, locator in entries]

    def _at(self, place: Place) -> str:
        """The file, the line and the key that a place in the data came from."""
        if len(place) > 1 and place[0] in self._locators:
            return self._locators[place[0]][int(place[1])](place[2:])
        if len(place) > 1 and place[0] in ("settings", "network") and place[1] in self._overridden:
            return f"the setting {place[1]}"
        return self._document.at(place)


def _file_or(entry: Any) -> Any:
    """`{file: NAME}`, as under `targets`, means the same as the bare name."""
    return entry["file"] if isinstance(entry, Mapping) and entry.keys() == {"file"} else entry


def _top_level(document: Document) -> dict[str, Any]:
    data = document.data
    if not isinstance(data, Mapping):
        found = "nothing" if data is None else "a list" if isinstance(data, list) else repr(plain(data))
        cure = "`covey new` writes one to start from"
        raise InputError(f"{document.name}: a scenario is a mapping with agents and tasks, not {found}. {cure}.")
    refuse_newer(document, FORMAT)
    if data.get("kind") in ("plan", "mission"):
        raise InputError(f"{document.name}: this is a result, not a scenario. Give the file that it was made from.")
    for key, limit in LIMITS.items():
        if isinstance(entries := data.get(key), list | tuple) and len(entries) > limit:
            raise InputError(f"{document.at((key,))}: {len(entries):,} are over the limit of {limit:,}. Remove some.")
    # Editors want $schema, and x- keys are a home for YAML anchors.
    ignored = {key for key in data if key == "$schema" or str(key).startswith("x-")}
    ignored.update(key for key in Scenario.model_fields if data.get(key) is None)
    return {key: value for key, value in data.items() if key not in ignored}
