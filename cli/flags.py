"""The flags that the commands for separate machines share. Each has a COVEY_* variable."""

from pathlib import Path
from typing import Annotated

import typer

from covey.agent.process.logs import LogFormat, LogLevel

Source = Annotated[
    str, typer.Argument(envvar="COVEY_SCENARIO", metavar="SCENARIO", help="A YAML or JSON file, or an example's name.")
]
Fly = Annotated[bool, typer.Option("--fly", envvar="COVEY_FLY", help="Fly the mission, not only agree on a plan.")]
Stay = Annotated[
    bool, typer.Option("--stay", envvar="COVEY_STAY", help="Fly, and when the work is done, wait for more.")
]
Keys = Annotated[Path | None, typer.Option(envvar="COVEY_KEYS", metavar="DIR", help="The folder from `covey keys`.")]
Bind = Annotated[
    str | None,
    typer.Option(envvar="COVEY_BIND", metavar="HOST:PORT", help="Listen here, if not at the address that others dial."),
]
Coordinator = Annotated[
    str | None,
    typer.Option(envvar="COVEY_COORDINATOR", metavar="HOST:PORT", help="Where the coordinator is."),
]
Insecure = Annotated[
    bool, typer.Option("--insecure", envvar="COVEY_INSECURE", help="Allow listening beyond loopback without keys.")
]
HealthFile = Annotated[
    Path | None,
    typer.Option(envvar="COVEY_HEALTH_FILE", metavar="FILE", help="Touch this twice a second, for health checks."),
]
Format = Annotated[LogFormat, typer.Option(envvar="COVEY_LOG_FORMAT", help="The log's format, on standard error.")]
Level = Annotated[LogLevel, typer.Option(envvar="COVEY_LOG_LEVEL", help="Log nothing below this level.")]
FleetScenario = Annotated[
    str | None,
    typer.Option("--scenario", envvar="COVEY_SCENARIO", metavar="FILE", help="Take the coordinator's address from it."),
]
Wait = Annotated[
    float, typer.Option(envvar="COVEY_WAIT", min=0.1, max=86_400, metavar="SECONDS", help="Give up after this long.")
]
