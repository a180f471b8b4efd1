"""What an agent is told before it starts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from covey.planning.digest import digest
from covey.planning.environment import Environment
from covey.planning.model import NUMERIC, Agent, Amount, Positive, Spec, Task
from covey.planning.worlds import World, world_of
from covey.protocol.network import Network

if TYPE_CHECKING:
    from covey.planning.orbits.contacts import Contacts

Method = Literal["polish", "ccbba"]
ORBITAL_TIME_SCALE = 30.0  # a contact of five minutes then lasts for several beacons
AUCTION_CROSSINGS = 200  # of the fleet: two distant mates can use up their releases on one task, a round trip each


class Settings(Spec):
    """How the fleet plans and flies. Durations are in seconds."""

    method: Method = "polish"
    effort: Annotated[float, Field(ge=0, le=10_000), NUMERIC] = 1.0  # the polish's search, as a multiple of the default
    deadline: Amount | None = None  # stop improving this long after planning begins
    w_solo: Annotated[int, Field(ge=0, le=100), NUMERIC] = 1  # ccbba's bids on a subtask that lacks mates
    seed: Annotated[int, Field(ge=0, lt=2**63), NUMERIC] = 0
    time_scale: Positive = 4.0  # mission time per second; ORBITAL_TIME_SCALE for satellites
    grace: Amount | None = None  # wait for missing agents at the start; by default it grows with the fleet
    timeout: Positive | None = None  # give up after this long without agreement; by default it grows with the fleet


FIRST_STRANGER = 1 << 16


def stranger_number(agent_id: str) -> int:
    """Drawn from the id, so that two who join at once need not ask anybody."""
    return FIRST_STRANGER + digest(agent_id) % (2**32 - FIRST_STRANGER)


@dataclass(frozen=True)
class FleetConfig:
    """An agent's number is its place in `agents`, or its `stranger_number` if the scenario does not name it."""

    agents: tuple[Agent, ...]  # those listed, then those that join by event
    listed: int
    tasks: tuple[Task, ...]
    minimal: bool
    network: Network
    settings: Settings
    neighbours: tuple[tuple[int, ...], ...]  # by agent: all that it may ever hear, strangers aside
    fly: bool  # carry plans out, or only agree on one
    stay: bool = False  # when the work is done, wait for more
    environment: Environment = field(default_factory=Environment)
    stranger: Agent | None = None  # the agent of this process, if the scenario does not name it

    @cached_property
    def world(self) -> World:
        return world_of(self.environment, self.agents)

    @cached_property
    def contacts(self) -> "Contacts | None":
        """Of satellites in a mission, if their links come and go."""
        links_move = self.fly and self.network.range is not None and self.network.edges is None
        return self.world.contacts if links_move else None

    @cached_property
    def plans_by_contact(self) -> bool:
        """A turn may give work to satellites that are out of reach. An auction cannot, since they could not bid."""
        return self.contacts is not None and self.settings.method == "polish"

    @cached_property
    def ids(self) -> list[str]:
        return [agent.id for agent in self.agents]

    @cached_property
    def degree(self) -> int:
        return max(map(len, self.neighbours))

    def agent(self, number: int) -> Agent:
        return self.stranger if self.stranger and number >= FIRST_STRANGER else self.agents[number]

    def neighbours_of(self, number: int) -> Sequence[int]:
        return range(len(self.agents)) if number >= FIRST_STRANGER else self.neighbours[number]

    @cached_property
    def fingerprint(self) -> int:
        """Names what all agents of a fleet must share. Addresses, link faults and effort may differ."""
        environment, scale = self.environment, self.fly and float(self.settings.time_scale)
        specs = [spec.model_dump_json() for spec in (*self.agents[: self.listed], *self.tasks, *environment.zones)]
        surroundings = environment.places and environment.places.model_dump_json(), environment.until
        return digest((specs, surroundings, self.minimal, self.settings.method, scale)) & 0xFFFFFFFF

    @property
    def grace(self) -> float:
        """A mission sets off sooner than a plan is made, since those who come late can still take part."""
        usual = 15 + 0.1 * self.listed if self.fly else 20 + 0.6 * self.listed
        return usual if self.settings.grace is None else self.settings.grace

    @property
    def slowness(self) -> float:
        """How much longer everything takes because of the network's loss."""
        return 1 / max(1 - self.network.loss, 0.1) ** 2 if self.network.loss < 1 else 1.0

    @property
    def faults_end(self) -> float:
        """When the last scheduled link fault that ends at all does."""
        return max((fault.end for fault in self.network.faults if math.isfinite(fault.end)), default=0.0)

    @property
    def timeout(self) -> float:
        planning = 90 + 4 * self.listed + len(self.tasks) / 10
        factor = max(self.settings.effort, self.settings.w_solo / 2, self.slowness)
        hop = self.network.delay + self.network.jitter + 1000 / (self.network.bandwidth or math.inf)  # seconds
        across = hop * (self.listed - self.degree + 1)  # no graph is wider
        bidding = AUCTION_CROSSINGS * across if self.settings.method == "ccbba" else 0.0
        return self.settings.timeout or self.grace + self.faults_end + (planning * (1 + hop) + bidding) * factor
