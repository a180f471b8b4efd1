"""An entry of a scenario's `agents` that stands for several satellites."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from covey.scenarios.reading.document import Place, PlacedError, plain
from covey.scenarios.reading.files import checked
from covey.scenarios.reading.spelling import folded, listed, suggestion
from covey.scenarios.satellites.constellation import constellation
from covey.scenarios.satellites.elements import Satellite, epoch_of, tidy_line
from covey.scenarios.satellites.files import read_satellites
from covey.scenarios.walker import Walker

SOURCES = ("orbit", "orbits", "walker")


def satellites_of(
    entry: Any, place: Place, start: datetime, folder: Path, locate: Callable[[Place], str], remarks: list[str]
) -> list[Any]:
    """The agents that the entry at `place` stands for. They share its other keys, and its `id` begins theirs."""
    sources = [key for key in SOURCES if isinstance(entry, Mapping) and entry.get(key) is not None]
    if len(sources) > 1:
        raise PlacedError((*place, sources[1]), f"cannot be used with `{sources[0]}`. Remove one")
    if not sources:
        return [entry]
    source, given = sources[0], entry[sources[0]]
    if source == "orbit":
        return [{**entry, "orbit": _two_lines(given, (*place, source))}]
    shared, prefix = {key: value for key, value in entry.items() if key not in SOURCES}, entry.get("id")
    if source == "walker":
        walker = checked(Walker, given, lambda inner: locate((*place, source, *inner)))
        try:
            satellites, prefix = list(constellation(walker, start)), "sat" if prefix is None else prefix
        except ValueError as error:
            raise PlacedError(("start",), str(error)) from None
    elif isinstance(given, str):
        found = read_satellites(folder / given.replace("\\", "/"), remarks)
        satellites = _one_each(_chosen(found, shared.pop("only", None), (*place, "only")), start, given, remarks)
    else:
        raise PlacedError((*place, source), "must be the name of a file. For the two lines of one TLE, use `orbit`")
    prefix = "" if prefix is None else f"{prefix}-"
    return [shared | {"id": prefix + satellite.name, "orbit": satellite.lines} for satellite in satellites]


def _two_lines(given: Any, place: Place) -> list[str]:
    """A TLE may be pasted as one block of text, with its name line."""
    lines = given.strip().split("\n") if isinstance(given, str) else given
    if not isinstance(lines, list | tuple) or len(lines) not in (2, 3) or not all(isinstance(x, str) for x in lines):
        raise PlacedError(place, "must be the two lines of a TLE. For a file, use `orbits`")
    return [tidy_line(line) for line in lines[-2:]]


def _chosen(satellites: Sequence[Satellite], only: Any, place: Place) -> Sequence[Satellite]:
    if only is None:
        return satellites
    chosen: list[Satellite] = []
    for wanted in map(str, only if isinstance(only, list | tuple) else [only]):
        matches = [one for one in satellites if folded(wanted) == folded(one.name) or wanted.lstrip("0") == one.number]
        if not matches:
            advice = suggestion(wanted, [one.name for one in satellites])
            raise PlacedError(place, f"the file has no satellite {plain(wanted)}. {advice}")
        chosen += matches
    return chosen


def _one_each(satellites: Sequence[Satellite], start: datetime, file: str, remarks: list[str]) -> list[Satellite]:
    """Of one satellite's sets of elements, the nearest to `start`. Namesakes are told apart by their numbers."""
    sets: dict[str, set[Satellite]] = {}
    for satellite in satellites:
        sets.setdefault(satellite.number or satellite.name, set()).add(satellite)
    nearest = [min(found, key=lambda one: (abs(epoch_of(one.lines) - start), one)) for found in sets.values()]
    if several := [one.name for one, found in zip(nearest, sets.values(), strict=True) if len(found) > 1]:
        remarks.append(f"{file} has several sets of elements for {listed(several)}: the nearest to `start` is used")
    names = Counter(one.name for one in nearest)
    return [one._replace(name=f"{one.name} ({one.number})") if names[one.name] > 1 else one for one in nearest]
