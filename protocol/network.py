"""The network as a scenario describes it: who hears whom, how badly, and at which address."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from covey.planning.model import NUMERIC, Amount, Fraction, Limit, Name, Positive, Spec

Topology = Literal["full", "line", "ring", "star", "grid", "random"]
Burst = Annotated[float, Field(ge=1, le=1e6), NUMERIC]
Lag = Annotated[float, Field(ge=0, le=3600), NUMERIC]


class Quality(Spec):
    """How a link treats messages. Times are in seconds."""

    loss: Fraction = 0.0
    burst: Burst = 1.0  # mean run of lost messages; 1: independent losses
    fade: Positive | None = None  # the distance at which half of the messages are lost
    delay: Lag = 0.0
    jitter: Lag = 0.0  # a further delay, uniform up to this
    repeat: Fraction = 0.0
    bandwidth: Positive | None = None  # bytes per second


class Fault(Spec):
    """A change to some links for a while. It keeps the network's other values; if it changes none, it is a cut."""

    loss: Fraction | None = None
    burst: Burst | None = None
    fade: Positive | None = None
    delay: Lag | None = None
    jitter: Lag | None = None
    repeat: Fraction | None = None
    bandwidth: Positive | None = None
    start: Amount = 0.0
    end: Limit = math.inf
    link: tuple[Name, Name] | None = None  # by default, every link
    one_way: bool = False  # only messages from the first agent of `link` to the second
    groups: tuple[tuple[Name, ...], ...] | None = None  # a partition: links between groups are cut

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.end < self.start:
            raise ValueError("end is before start: swap or correct them")
        if self.one_way and not self.link:
            raise ValueError("one_way needs a link, such as link: [a1, a2]")
        if self.link and self.groups:
            raise ValueError("give link or groups, not both")
        return self


class Network(Quality):
    """The graph is `edges`, else `range`, else `topology`."""

    topology: Topology = "full"
    diameter: Annotated[int, Field(ge=1), NUMERIC] | None = None  # of a random graph
    edges: tuple[tuple[Name, Name], ...] | None = None
    range: Positive | None = None
    faults: tuple[Fault, ...] = ()
    addresses: dict[Name, str] = Field(default_factory=dict)  # agent id to host:port
    coordinator: str | None = None  # host:port
