"""A running fleet at a glance."""

from collections.abc import Callable

from pydantic import BaseModel


class AgentView(BaseModel, frozen=True):
    id: str
    alive: bool
    hears: tuple[str, ...]
    stage: str  # waiting, auction, polish or agreed; or why it is not alive
    digest: str
    dropped: int  # malformed or absurd messages
    position: tuple[float, float] | None = None
    lat_lon: tuple[float, float] | None = None  # the same, among real places
    activity: str = ""  # what its vehicle is doing, in words
    heard_s: float | None = None  # seconds since its last report


class FleetView(BaseModel, frozen=True):
    name: str
    agreed: bool
    idle: bool  # agreed, with all work done
    time: float | None  # mission time
    images: int  # visits made so far
    agents: tuple[AgentView, ...]
    utility: float = 0.0  # the sum of what the agents expect from their own work


Progress = Callable[[Callable[[], FleetView]], None]  # called often, so it asks for a view only if it will show one
