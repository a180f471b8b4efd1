"""What can happen to a fleet during a mission."""

from typing import Annotated, Literal

from pydantic import Field

from covey.planning.model import Agent, Amount, Name, Spec, Task


class NewTask(Spec):
    at: Amount
    kind: Literal["task"] = "task"
    task: Task
    heard_by: Annotated[tuple[Name, ...], Field(min_length=1)] | None = None  # by default, every agent is told


class Join(Spec):
    """An agent that the scenario does not list joins the fleet."""

    at: Amount
    kind: Literal["join"] = "join"
    agent: Agent


class Cancel(Spec):
    at: Amount
    kind: Literal["cancel"] = "cancel"
    task: Name


class SensorFailure(Spec):
    at: Amount
    kind: Literal["sensor_failure"] = "sensor_failure"
    agent: Name
    sensor: Name


class BusFailure(Spec):
    at: Amount
    kind: Literal["bus_failure"] = "bus_failure"
    agent: Name


class Restart(Spec):
    at: Amount
    kind: Literal["restart"] = "restart"
    agent: Name


class Partition(Spec):
    """Links between groups are cut. The agents in no group form one more group."""

    at: Amount
    kind: Literal["partition"] = "partition"
    groups: tuple[tuple[Name, ...], ...]


class Heal(Spec):
    at: Amount
    kind: Literal["heal"] = "heal"


Event = Annotated[
    NewTask | Join | Cancel | SensorFailure | BusFailure | Restart | Partition | Heal, Field(discriminator="kind")
]
