"""Where a fleet travels, as a scenario describes it."""

from dataclasses import dataclass
from datetime import datetime

from covey.planning.model import Amount, Name, Position, Positive, Spec


class Zone(Spec):
    """An area that no path may enter: a polygon, or a circle."""

    id: Name
    polygon: tuple[Position, ...] | None = None
    position: Position | None = None
    radius: Positive | None = None


class Places(Spec):
    """A table of distances, from row to column. The position of place number n is the point (n, 0)."""

    names: tuple[Name, ...]
    distances: tuple[tuple[Amount | None, ...], ...]


@dataclass(frozen=True)
class Environment:
    zones: tuple[Zone, ...] = ()
    places: Places | None = None
    start: datetime | None = None  # the date and time of zero
    until: float | None = None
    time_step: float | None = None
