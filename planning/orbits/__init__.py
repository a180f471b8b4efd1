"""The world of satellites. A fleet on a plane never imports it."""

from covey.planning.errors import InputError

try:
    import sgp4  # noqa: F401
except ImportError:
    raise InputError("satellites need the sgp4 library: pip install 'covey[orbits]'") from None

from covey.planning.orbits.world import Orbits

__all__ = ["Orbits"]
