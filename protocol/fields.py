"""The bounded values that messages are made of."""

from typing import Annotated

from pydantic import Field

from covey.planning.model import MAX_AGENT_SENSORS, MAX_TASK_SENSORS, MAX_TASKS, Name, Number

Count = Annotated[int, Field(ge=0, lt=2**63)]
Stamp = Annotated[int, Field(ge=0, lt=2**62)]
AgentNumber = Annotated[int, Field(ge=0, lt=2**32)]  # see FleetConfig
Runs = Annotated[tuple[Annotated[int, Field(ge=0, lt=2**63)], ...], Field(max_length=4 * MAX_TASKS)]  # see keyset.py
LATEST = 1e30  # beyond the longest route at the lowest speed that a scenario can have
Time = Annotated[float, Field(ge=-LATEST, le=LATEST)]
Place = tuple[Number, Number]
Mates = Annotated[tuple[AgentNumber, ...], Field(max_length=MAX_TASK_SENSORS - 1)]
Loadout = Annotated[tuple[Name, ...], Field(max_length=MAX_AGENT_SENSORS)]
Slots = Annotated[int, Field(ge=1, lt=1 << MAX_TASK_SENSORS)]  # bit i stands for the task's sensor i
