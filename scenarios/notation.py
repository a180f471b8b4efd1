"""Positions as a scenario stores them, and as the points that planning works with.

On a plane the two are the same. In a table of `places`, name number n is the point (n, 0). A satellite's target is
stored as {lat, lon, alt}, and is the point (lon, lat) with `alt` beside it; the satellite itself has no position.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic import ValidationError

from covey.planning.environment import Places
from covey.planning.model import Agent
from covey.scenarios.positions import HOW_TO_WRITE, degrees_and_height, gather_position
from covey.scenarios.reading.document import Place, PlacedError, plain
from covey.scenarios.reading.spelling import as_name, suggestion

Entry = dict[str, Any]  # the data of one agent or task
SECTIONS = ("agents", "tasks", "events")


@dataclass(frozen=True)
class Notation:
    """Each method takes the data of one of the SECTIONS and returns a changed copy. Faults of shape pass through."""

    numbers: dict[str, int] = field(default_factory=dict)  # of the names in a table of places
    in_orbit: bool = False

    @classmethod
    def of(cls, places: Places | None, agents: Sequence[Any]) -> Self:
        names = places.names if places else ()
        return cls({name: number for number, name in enumerate(names)}, any(map(has_orbit, agents)))

    @classmethod
    def in_data(cls, scenario: Mapping[str, Any]) -> Self:
        """For a scenario that is not yet checked."""
        places, agents = scenario.get("places"), scenario.get("agents")
        if isinstance(places, Mapping):
            try:
                places = Places.model_validate({"names": places.get("names"), "distances": ()})
            except ValidationError:
                raise PlacedError(("places", "names"), "must be a list of names, such as [dock, hall]") from None
        return cls.of(
            places if isinstance(places, Places) else None, agents if isinstance(agents, list | tuple) else ()
        )

    @property
    def is_plane(self) -> bool:
        return not (self.numbers or self.in_orbit)

    def read(self, section: str, entries: Any) -> Any:
        """From the stored form to points. Raises PlacedError."""
        return self._each(section, entries, self._reader)

    def read_task(self, task: Entry) -> Entry:
        """The same for one task alone."""
        copy = dict(task)
        if not self.is_plane:
            self._reader(copy, False, ())
        return copy

    def stored(self, section: str, entries: Any) -> Any:
        """From dumped points to the stored form."""
        names = list(self.numbers)

        def with_names(entry: Entry, _is_agent: bool, _place: Place) -> None:
            entry |= {key: names[int(entry[key][0])] for key in ("position", "home") if entry.get(key)}

        return self._each(section, entries, _store_in_orbit if self.in_orbit else with_names)

    @property
    def _reader(self) -> Callable[[Entry, bool, Place], None]:
        return self._read_in_orbit if self.in_orbit else self._read_names

    def _each(self, section: str, entries: Any, change: Callable[[Entry, bool, Place], None]) -> Any:
        if self.is_plane or not isinstance(entries, list | tuple):
            return entries
        copies = [dict(entry) if isinstance(entry, Mapping) else entry for entry in entries]
        for index, entry in enumerate(copies):
            if isinstance(entry, dict) and section != "events":
                change(entry, section == "agents", (section, index))
            elif isinstance(entry, dict):
                for key in ("task", "agent"):
                    if isinstance(entry.get(key), Mapping):
                        entry[key] = dict(entry[key])
                        change(entry[key], key == "agent", (section, index, key))
        return copies

    def _read_names(self, entry: Entry, _is_agent: bool, place: Place) -> None:
        for key in ("position", "home"):
            if (given := entry.get(key)) is not None and not self._is_point(given):
                entry[key] = (float(self._number_of(given, (*place, key))), 0.0)

    def _is_point(self, given: Any) -> bool:
        """Only a dumped model has tuples: a file has lists."""
        return isinstance(given, tuple) and given[1:] == (0,) and given[0] in range(len(self.numbers))

    def _number_of(self, given: Any, place: Place) -> int:
        if not isinstance(given, str | int | float):
            raise PlacedError(place, f"must be a name from `places`, such as {plain(next(iter(self.numbers)))}")
        if (name := as_name(given)) not in self.numbers:
            raise PlacedError(place, f"there is no place {plain(name)}. {suggestion(name, self.numbers)}")
        return self.numbers[name]

    def _read_in_orbit(self, entry: Entry, is_agent: bool, place: Place) -> None:
        gather_position(entry)
        given, place = entry.get("position"), (*place, "position")
        if is_agent and has_orbit(entry):
            if given is not None and not isinstance(given, tuple):
                raise PlacedError(place, "a satellite is where its orbit takes it. Remove this")
            entry["position"] = (0.0, 0.0)
        elif is_agent:
            raise PlacedError(place[:-1], "has no `orbit`, and other agents have. A fleet is all satellites or none")
        elif isinstance(given, Mapping):
            (lat, lon), height = degrees_and_height(given, place)
            entry |= {"position": (lon, lat), "alt": entry.get("alt") if height is None else height}
        elif given is not None and not isinstance(given, tuple):
            raise PlacedError(place, f"the target of a satellite is a real place. Write {HOW_TO_WRITE}")


def has_orbit(agent: Any) -> bool:
    """Or stands for several that have."""
    if isinstance(agent, Mapping):
        return any(agent.get(key) for key in ("orbit", "orbits", "walker"))
    return isinstance(agent, Agent) and agent.orbit is not None


def _store_in_orbit(entry: Entry, is_agent: bool, _place: Place) -> None:
    if is_agent:
        entry.pop("position", None)
    elif "position" in entry:
        (lon, lat), height = entry["position"], entry.pop("alt", None)
        entry["position"] = {"lat": lat, "lon": lon} | ({} if height is None else {"alt": height})
