"""A running fleet at a glance."""

from pydantic import BaseModel


class AgentView(BaseModel, frozen=True):
    id: str
    alive: bool
    hears: tuple[str, ...]
    stage: str  # waiting, auction, polish or agreed; or why it is not alive
    digest: str
    dropped: int  # malformed or absurd messages


class FleetView(BaseModel, frozen=True):
    name: str
    agreed: bool
    idle: bool  # agreed, with all work done
    time: float | None  # mission time
    images: int  # visits made so far
    agents: tuple[AgentView, ...]
