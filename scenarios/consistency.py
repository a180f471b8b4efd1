"""Check that the parts of a scenario fit together: its rules, its zones or table, and its kind of fleet."""

from typing import TYPE_CHECKING

from covey.planning.environment import Places, Zone
from covey.planning.model import Task
from covey.scenarios.reading.document import Place, PlacedError
from covey.scenarios.references import agents_by_place, tasks_by_place, unique

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario

MAX_ZONES = 1_000
MAX_CORNERS = 10_000  # of all zones together
MAX_PLACES = 2_000


def check_consistency(scenario: "Scenario") -> None:
    """Raises PlacedError at the first fault."""
    for place, task in tasks_by_place(scenario.tasks, scenario.events).items():
        check_rules(place, task)
    if scenario.notation.in_orbit:
        _check_satellites(scenario)
    elif scenario.places:
        _check_table(scenario.places)
        _refuse_beside("a table of `places`, whose distances already say how far the way is", scenario, "zones", "geo")
    _check_zones(scenario.zones or ())


def check_rules(place: Place, task: Task) -> None:
    for index, (opens, closes) in enumerate(task.windows or ()):
        if closes < opens:
            raise PlacedError((*place, "windows", index), f"ends ({closes:g}) before it begins ({opens:g}). Swap them")
    for index, rule in enumerate(task.after or ()):
        if rule.max < rule.min:
            raise PlacedError((*place, "after", index), f"max ({rule.max:g}) is below min ({rule.min:g}). Swap them")


def _refuse_beside(what: str, scenario: "Scenario", *keys: str) -> None:
    if key := next((key for key in keys if getattr(scenario, key)), None):
        raise PlacedError((key,), f"cannot be used with {what}. Remove it")


def missing_for_satellites(key: str) -> PlacedError:
    example = {"start": "2026-06-01T09:00Z", "until": "12 h"}[key]
    return PlacedError((key,), f"is missing, and satellites need it. Add one such as `{key}: {example}`")


def _check_satellites(scenario: "Scenario") -> None:
    _refuse_beside("satellites", scenario, "zones", "places", "geo")
    if scenario.start is None or scenario.until is None:
        raise missing_for_satellites("until" if scenario.start else "start")
    for place, agent in agents_by_place(scenario.agents, scenario.events).items():
        if agent.off_nadir is None:
            raise PlacedError((*place, "off_nadir"), "is missing. Add how far it may look to the side, in degrees")
        if agent.home or agent.turnaround is not None:
            raise PlacedError(
                (*place, "home" if agent.home else "turnaround"), "a satellite does not land. Remove this"
            )
        if agent.battery and (agent.battery.initial or 0) > agent.battery.capacity:
            raise PlacedError((*place, "battery", "initial"), "is above the capacity. Give both in watt-hours")


def _check_table(places: Places) -> None:
    size = len(places.names)
    if not 0 < size <= MAX_PLACES:
        raise PlacedError(("places", "names"), f"there are {size:,}, and the limit is from 1 to {MAX_PLACES:,}")
    unique((("places", "names", index), name) for index, name in enumerate(places.names))
    if len(places.distances) != size:
        raise PlacedError(("places", "distances"), f"has {len(places.distances)} rows for {size} names. Give one each")
    for index, row in enumerate(places.distances):
        if len(row) != size:
            cure = "Give one for each, with null where there is no way"
            raise PlacedError(("places", "distances", index), f"has {len(row)} distances for {size} names. {cure}")


def _check_zones(zones: tuple[Zone, ...]) -> None:
    unique((("zones", index, "id"), zone.id) for index, zone in enumerate(zones))
    for index, zone in enumerate(zones):
        given = zone.polygon is not None, zone.position is not None, zone.radius is not None
        if given not in ((True, False, False), (False, True, True)):
            raise PlacedError(
                ("zones", index), "a zone has either `polygon`, or `position` and `radius`. Give one form"
            )
        if zone.polygon is not None and len(set(zone.polygon)) < 3:
            raise PlacedError(("zones", index, "polygon"), "needs three different corners or more. Add some")
    corners = sum(len(zone.polygon or ()) for zone in zones)
    if len(zones) > MAX_ZONES or corners > MAX_CORNERS:
        limit = f"the limit of {MAX_ZONES:,} with {MAX_CORNERS:,}"
        raise PlacedError(("zones",), f"{len(zones):,} with {corners:,} corners are over {limit}. Simplify them")
