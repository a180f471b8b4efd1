"""Satellites as users have them: files of elements and Walker constellations. Imported only if a scenario has some."""

import covey.planning.orbits  # noqa: F401 (says what to install, if sgp4 is missing)
from covey.scenarios.satellites.checks import check_satellites
from covey.scenarios.satellites.entries import satellites_of

__all__ = ["check_satellites", "satellites_of"]
