"""The one interface between the world and the planners."""

from collections.abc import Sequence
from importlib import import_module

from covey.planning.environment import Environment
from covey.planning.model import Agent
from covey.planning.worlds.table import DistanceTable
from covey.planning.worlds.world import PLANE, Departure, Window, World, first_within, task_windows

__all__ = ["PLANE", "Departure", "Window", "World", "first_within", "task_windows", "world_of"]


def world_of(environment: Environment, agents: Sequence[Agent]) -> World:
    """A fleet imports the libraries for orbits or zones only if it has them."""
    if any(agent.orbit for agent in agents):
        orbits: World = import_module("covey.planning.orbits").Orbits(environment, agents)
        return orbits
    if environment.places:
        return DistanceTable(environment.places)
    return PLANE
