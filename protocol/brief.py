"""What an agent is told before it starts."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from covey.protocol.model import NUMERIC, Agent, Amount, Positive, Spec, Task
from covey.protocol.network import Network

Method = Literal["polish", "ccbba"]


class Settings(Spec):
    """How the fleet plans and flies. Durations are in seconds."""

    method: Method = "polish"
    effort: Annotated[float, Field(ge=0, le=10_000), NUMERIC] = 1.0  # the polish's search, as a multiple of the default
    deadline: Amount | None = None  # stop improving this long after the first bid
    w_solo: Annotated[int, Field(ge=0, le=100), NUMERIC] = 1  # bids on a subtask whose mates are missing
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] = 0
    time_scale: Positive = 4.0  # mission time per second
    grace: Amount | None = None  # wait for missing agents at the start; by default it grows with the fleet
    timeout: Positive | None = None  # give up after this long without agreement; by default it grows with the fleet


@dataclass(frozen=True, slots=True)
class Brief:
    agents: tuple[Agent, ...]
    tasks: tuple[Task, ...]
    minimal: bool
    network: Network
    settings: Settings
    neighbours: tuple[tuple[int, ...], ...]  # by agent index: all that it may ever hear
    diameter: int
    fly: bool  # carry plans out, or only agree on one
    stay: bool = False  # when the work is done, wait for more

    @property
    def ids(self) -> list[str]:
        return [agent.id for agent in self.agents]

    @property
    def grace(self) -> float:
        return 20 + 0.6 * len(self.agents) if self.settings.grace is None else self.settings.grace

    @property
    def timeout(self) -> float:
        return self.settings.timeout or self.grace + (90 + 4 * len(self.agents)) * max(self.settings.effort, 1.0)
