"""The polish: an agent's search for a better plan, from empty routes or from the plan that it finds."""

from importlib import import_module

from covey.planning.search.engine import COMPILED, UNCOMPILED_WARNING
from covey.planning.search.polisher import Polisher
from covey.planning.worlds import World

__all__ = ["COMPILED", "UNCOMPILED_WARNING", "Polisher", "polisher_for"]


def polisher_for(world: World) -> type[Polisher]:
    """Orbits have a search of their own, with the same arguments, `step`, `settle`, `spent`, `plan` and `value`."""
    return import_module("covey.planning.orbits.search").OrbitSearch if world.is_orbital else Polisher
