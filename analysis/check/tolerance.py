"""How closely an agent is held to the model."""

import math
from typing import NamedTuple

from covey.analysis.result import AgentRecord
from covey.planning.model import Agent
from covey.scenarios.scenario import Scenario, Tolerance

TOLERANCE = 1e-6
DEFAULT_POSITION = 5.0  # in metres: a satellite fix's error, and the radius within which an autopilot has arrived
DEFAULT_SPEED = 0.1


class Margins(NamedTuple):
    """The defaults are for plans and built-in vehicles, and only cover rounding."""

    position: float = 1e-4  # from the place of an image, or from home
    zone: float = 1e-3  # inside a zone's edge
    distance: float = 0.0  # by which two position fixes may seem further apart than they are
    speed: float = 1.0  # a factor
    time: float = TOLERANCE  # on windows, endurance and return_by


def margins_of(scenario: Scenario, agent: Agent, record: AgentRecord) -> Margins:
    exact = Margins()
    if not record.own_vehicle or record.track is None:
        return exact
    given = scenario.tolerance or Tolerance()
    position = DEFAULT_POSITION if given.position is None else given.position
    speed = DEFAULT_SPEED if given.speed is None else given.speed
    time = exact.time + position / agent.speed
    return Margins(exact.position + position, exact.zone + position, 2 * position, 1 + speed, time)


def rounding(time: float) -> float:
    """The error of a computed time. It matters for times as large as Unix seconds."""
    return 4 * math.ulp(time)
