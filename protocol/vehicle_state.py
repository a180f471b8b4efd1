"""What stays true of a vehicle when its agent's memory is wiped."""

from typing import Annotated, NamedTuple

from pydantic import Field

from covey.planning.model import Positive
from covey.planning.plan import Finite
from covey.protocol.fields import Loadout, Mates, Place, Time


class VehicleState(NamedTuple):
    """Event logs store it as a list, so a new field goes at the end, with a default."""

    position: Place
    spent: Finite = 0.0
    mates: Mates = ()  # those of its last visit
    away: bool = False  # it has moved, so it must end at home
    failed: Loadout = ()  # sensors
    time: Time = 0.0  # when it is at `position` and free to leave, which during an image lies ahead
    airborne: Annotated[float, Field(ge=0, le=1e15)] = 0.0  # the endurance that is used up by then
    speed: Positive | None = None  # to plan with, once a real vehicle has strayed from the model
    world_state: Annotated[tuple[Time, ...], Field(max_length=8)] = ()  # see Member
    endurance: Annotated[float, Field(ge=0, le=1e15)] | None = None  # `airborne`, and what its energy still allows
