"""A fleet of vehicles divides observation tasks among itself, with no leader.

The names in `__all__` are the public API. Every module below this package is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "Task",
    "Telemetry",
    "Vehicle",
    "load",
    "load_result",
    "plan",
    "run",
    "run_agent",
]

if TYPE_CHECKING:
    from covey._api import load, plan, run, run_agent
    from covey.agent.flight.vehicle import Telemetry, Vehicle
    from covey.analysis.result import Result
    from covey.analysis.result_file import load_result
    from covey.planning.errors import InputError
    from covey.planning.model import Task
    from covey.scenarios.scenario import Scenario
else:
    _HOMES = {
        "InputError": "planning.errors",
        "Result": "analysis.result",
        "Scenario": "scenarios.scenario",
        "Task": "planning.model",
        "Telemetry": "agent.flight.vehicle",
        "Vehicle": "agent.flight.vehicle",
        "load_result": "analysis.result_file",
    }

    def __getattr__(name: str) -> object:
        """Imported on first use, since every agent process imports this package and must start quickly."""
        if name not in __all__:
            raise AttributeError(f"module 'covey' has no attribute {name!r}")
        return getattr(import_module(f"covey.{_HOMES.get(name, '_api')}"), name)

    def __dir__() -> list[str]:
        return __all__
