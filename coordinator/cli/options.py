"""The flags that change a scenario. Each has a COVEY_* variable."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from covey.scenarios.overrides import with_overrides

__all__ = ["with_overrides"]


class MethodName(StrEnum):
    polish = "polish"
    ccbba = "ccbba"


def _flag(name: str, panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(envvar=f"COVEY_{name.upper()}", rich_help_panel=panel, help=text, metavar=metavar)


Source = Annotated[str, typer.Argument(metavar="SCENARIO", help="A YAML or JSON file, or one of `covey examples`.")]
Tasks = Annotated[Path | None, _flag("tasks", "Planning", "Take the tasks from a CSV or GeoJSON file.", "FILE")]
Method = Annotated[MethodName | None, _flag("method", "Planning", "The auction and the polish, or the auction alone.")]
Effort = Annotated[float | None, _flag("effort", "Planning", "How long the polish searches; 1 by default.")]
Deadline = Annotated[float | None, _flag("deadline", "Planning", "Agree on the best plan by then.", "SECONDS")]
WSolo = Annotated[int | None, _flag("w_solo", "Planning", "Bids on a subtask whose mates are missing.")]
Seed = Annotated[int | None, _flag("seed", "Planning", "For every random draw.")]
TimeScale = Annotated[float | None, _flag("time_scale", "Planning", "Mission time per second; 4 by default.")]
Grace = Annotated[float | None, _flag("grace", "Planning", "Wait this long for missing agents.", "SECONDS")]
Timeout = Annotated[float | None, _flag("timeout", "Planning", "Give up without agreement by then.", "SECONDS")]
Topology = Annotated[str | None, _flag("topology", "Network", "full, line, ring, star, grid or random.", "NAME")]
Diameter = Annotated[int | None, _flag("diameter", "Network", "A random graph of this diameter.", "D")]
Range = Annotated[float | None, _flag("range", "Network", "Link agents that are this near.")]
Loss = Annotated[float | None, _flag("loss", "Network", "The chance that a link loses a message.", "P")]
Burst = Annotated[float | None, _flag("burst", "Network", "The mean run of lost messages.")]
Fade = Annotated[float | None, _flag("fade", "Network", "The distance at which half of the messages are lost.")]
Delay = Annotated[float | None, _flag("delay", "Network", "Of every message.", "SECONDS")]
Jitter = Annotated[float | None, _flag("jitter", "Network", "A further delay, up to this.", "SECONDS")]
Repeat = Annotated[float | None, _flag("repeat", "Network", "The chance that a message arrives twice.", "P")]
Bandwidth = Annotated[float | None, _flag("bandwidth", "Network", "Of each link, in bytes per second.")]
