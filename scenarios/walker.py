"""A Walker constellation as a scenario gives it. The schema needs this without the library for orbits."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from covey.planning.model import MAX_AGENTS, NUMERIC, Spec

Count = Annotated[int, Field(ge=1, le=MAX_AGENTS), NUMERIC]


class Walker(Spec):
    """The pattern inclination: satellites/planes/phasing, at one height."""

    inclination: Annotated[float, Field(ge=0, le=180, description="In degrees."), NUMERIC]
    satellites: Annotated[Count, Field(description="In all planes together.")]
    planes: Annotated[Count, Field(description="They share the satellites evenly.")]
    phasing: Annotated[int, Field(ge=0, description="From 0 to one less than the planes."), NUMERIC] = 0
    altitude_km: Annotated[float, Field(ge=150, le=50_000, description="Above the equator."), NUMERIC]
    node: Annotated[float, Field(ge=-360, le=360, description="The first plane's right ascension."), NUMERIC] = 0.0
    star: Annotated[bool, Field(description="Spread the planes over 180 degrees, not 360.")] = False

    @model_validator(mode="after")
    def _is_even(self) -> Self:
        if self.satellites % self.planes:
            raise ValueError(f"{self.satellites} satellites cannot be shared evenly by {self.planes} planes")
        if self.phasing >= self.planes:
            raise ValueError(f"phasing must be from 0 to {self.planes - 1}, one less than the planes")
        return self
