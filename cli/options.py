"""The flags that override keys of a scenario. Each has a COVEY_* variable."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario

Source = Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML or JSON file, or one of `covey examples`.")]


class MethodName(StrEnum):
    polish = "polish"
    ccbba = "ccbba"


class Flag(NamedTuple):
    name: str  # of a key of `settings` or `network`
    kind: type
    help: str
    metavar: str | None = None


PANELS = {
    "Planning": (
        Flag("tasks", Path, "Take the tasks from a file of places: CSV, .xlsx, GeoJSON, KML, GPX, .plan...", "FILE"),
        Flag("method", MethodName, "Local search, or the paper's auction."),
        Flag("effort", float, "How long the polish searches; 1 by default."),
        Flag("deadline", float, "Agree on the best plan by then.", "SECONDS"),
        Flag("w_solo", int, "With ccbba, bids on a subtask whose mates are missing."),
        Flag("seed", int, "For every random draw."),
        Flag("time_scale", float, "Mission time per second; 4 by default, and 30 for satellites."),
        Flag("grace", float, "Wait this long for missing agents.", "SECONDS"),
        Flag("timeout", float, "Give up without agreement by then.", "SECONDS"),
    ),
    "Network": (
        Flag("topology", str, "full, line, ring, star, grid or random.", "NAME"),
        Flag("diameter", int, "A random graph of this diameter.", "D"),
        Flag("range", float, "Link agents that are this near."),
        Flag("loss", float, "The chance that a link loses a message.", "P"),
        Flag("burst", float, "The mean run of lost messages."),
        Flag("fade", float, "The distance at which half of the messages are lost."),
        Flag("delay", float, "Of every message.", "SECONDS"),
        Flag("jitter", float, "A further delay, up to this.", "SECONDS"),
        Flag("repeat", float, "The chance that a message arrives twice.", "P"),
        Flag("bandwidth", float, "Of each link, in bytes per second."),
    ),
}


class Overrides:
    """What the flags asked for."""

    def __init__(self, tasks: Path | None, method: MethodName | None, **settings: Any) -> None:
        self.tasks = tasks
        self._settings = settings | {"method": method and method.value}

    def load(self, source: str) -> "Scenario":
        from covey.scenarios.load import load_scenario

        return load_scenario(source, self.tasks, **self._settings)


def _parameter(flag: Flag, panel: str) -> inspect.Parameter:
    variable = f"COVEY_{flag.name.upper()}"
    option = typer.Option(None, envvar=variable, rich_help_panel=panel, help=flag.help, metavar=flag.metavar)
    return inspect.Parameter(flag.name, inspect.Parameter.KEYWORD_ONLY, default=option, annotation=flag.kind)


def takes_overrides(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer all the flags in the place of the command's parameter `overrides`."""
    flags = [_parameter(flag, panel) for panel, members in PANELS.items() for flag in members]
    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "overrides"]

    @wraps(command)
    def with_flags(**given: Any) -> None:
        overrides = Overrides(**{flag.name: given.pop(flag.name) for flag in flags})
        command(overrides=overrides, **given)

    with_flags.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    return with_flags
