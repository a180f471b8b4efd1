"""Which places lie inside a scenario's zones."""

from collections.abc import Iterator, Sequence

import numpy as np

from covey.planning.environment import Zone
from covey.planning.errors import InputError
from covey.planning.travel import Point
from covey.scenarios.reading.document import PlacedError
from covey.scenarios.references import agents_by_place
from covey.scenarios.scenario import Scenario

try:
    import shapely
except ImportError:
    raise InputError("zones need the Shapely library: pip install 'covey[zones]'") from None

ON_THE_EDGE = 1e-3  # real places are rounded to a millimetre


def check_zones(scenario: Scenario) -> None:
    """Raises PlacedError at the first fault."""
    zones = scenario.zones or ()
    for index, zone in enumerate(zones):
        if zone.polygon and not shapely.Polygon(zone.polygon).is_valid:
            cure = "List the corners in their order round the edge, or split it in two"
            raise PlacedError(("zones", index, "polygon"), f"its outline crosses or touches itself. {cure}")
    agents = agents_by_place(scenario.agents, scenario.events)
    spots = [((*place, "position"), agent.position) for place, agent in agents.items()]
    spots += [((*place, "home"), agent.home) for place, agent in agents.items() if agent.home]
    for index, zone, _ in points_inside(zones, [point for _, point in spots]):
        raise PlacedError(spots[index][0], f"is inside the zone {zone.id}, where no agent may be. Move it, or the zone")


def points_inside(zones: Sequence[Zone], points: Sequence[Point]) -> Iterator[tuple[int, Zone, float]]:
    """The index of each point that is in a zone, that zone, and the distance to its edge."""
    xy = np.array(points, float).reshape(-1, 2)
    for zone in zones:
        if zone.polygon:
            area = shapely.Polygon(zone.polygon)
            depths = np.zeros(len(xy))
            inside = shapely.contains_xy(area, xy)
            depths[inside] = shapely.distance(area.exterior, shapely.points(xy[inside]))
        else:
            depths = (zone.radius or 0.0) - np.hypot(*(xy - np.array(zone.position)).T)
        yield from ((int(index), zone, float(depths[index])) for index in np.flatnonzero(depths > ON_THE_EDGE))
