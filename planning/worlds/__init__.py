"""The one interface between the world and the planners."""

from collections.abc import Sequence
from functools import lru_cache
from importlib.util import find_spec

from covey.planning.environment import Environment, Zone
from covey.planning.errors import InputError
from covey.planning.model import Agent
from covey.planning.worlds.world import PLANE, Departure, Window, World, first_within, task_windows

__all__ = ["PLANE", "Departure", "Window", "World", "first_within", "task_windows", "world_of"]


def world_of(environment: Environment, agents: Sequence[Agent]) -> World:
    """A fleet imports the libraries for orbits, tables or zones only if it has them."""
    if any(agent.orbit for agent in agents):
        from covey.planning.orbits import Orbits

        return Orbits(environment, agents)
    if environment.places:
        from covey.planning.worlds.table import DistanceTable

        return DistanceTable(environment.places)
    return _zoned_plane(environment.zones) if environment.zones else PLANE


@lru_cache(maxsize=1)  # simulated agents share it
def _zoned_plane(zones: tuple[Zone, ...]) -> World:
    if find_spec("shapely") is None:
        raise InputError("zones need Shapely: pip install 'covey[zones]'")
    from covey.planning.worlds.zones import ZonedPlane

    return ZonedPlane(zones)
