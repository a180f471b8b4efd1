"""The one interface between the world and the planners."""

from collections.abc import Sequence

from covey.planning.environment import Environment
from covey.planning.model import Agent
from covey.planning.worlds.plane import PLANE, Plane

World = Plane

__all__ = ["PLANE", "World", "world_of"]


def world_of(environment: Environment, agents: Sequence[Agent]) -> World:
    return PLANE
