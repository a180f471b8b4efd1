"""A plane with no-fly zones. Only a fleet that has zones imports this, and with it Shapely."""

from covey.planning.worlds.zones.world import ZonedPlane

__all__ = ["ZonedPlane"]
