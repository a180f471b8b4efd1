from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from covey.cli import flags, options
from covey.planning.errors import InputError


def _copter_option(name: str, text: str, **more: Any) -> Any:
    variable = f"COVEY_{name.upper().replace('-', '_')}"
    return typer.Option(f"--{name}", envvar=variable, help=text, rich_help_panel="A real copter", **more)


Mavlink = Annotated[
    str | None,
    _copter_option(
        "mavlink", "Fly the copter at udpin:, udpout: or tcp:HOST:PORT, or serial:DEVICE:BAUD.", metavar="URL"
    ),
]
SystemId = Annotated[
    int | None, _copter_option("system-id", "Which one, if several share the link.", min=1, max=254, metavar="N")
]
Arm = Annotated[bool, _copter_option("arm", "Let covey start the motors. Otherwise a pilot arms it.")]
NoCamera = Annotated[bool, _copter_option("no-camera", "Do not trigger a camera.")]
Join = Annotated[
    Path | None,
    typer.Option(
        envvar="COVEY_JOIN", metavar="FILE", help="Join a mission that does not name you, as the agent in FILE."
    ),
]
Advertised = Annotated[
    str | None,
    typer.Option(envvar="COVEY_ADDRESS", metavar="HOST:PORT", help="With --join: where the fleet can dial you."),
]


@options.takes_overrides
def command(
    overrides: options.Overrides,
    source: flags.Source,
    agent_id: Annotated[str, typer.Option("--id", envvar="COVEY_ID", metavar="NAME", help="Which agent this is.")],
    fly: flags.Fly = False,
    stay: flags.Stay = False,
    keys: flags.Keys = None,
    bind: flags.Bind = None,
    coordinator: flags.Coordinator = None,
    insecure: flags.Insecure = False,
    health_file: flags.HealthFile = None,
    log_format: flags.Format = "text",
    log_level: flags.Level = "info",
    join: Join = None,
    address: Advertised = None,
    mavlink: Mavlink = None,
    system_id: SystemId = None,
    arm: Arm = False,
    no_camera: NoCamera = False,
) -> None:
    """Be one agent of a fleet. Start the others, and a coordinator if you want one, anywhere and in any order."""
    from covey._agent import run_one_agent

    scenario = overrides.load(source)
    if not mavlink and (system_id or arm or no_camera):
        raise InputError("--system-id, --arm and --no-camera are for a real copter. Add --mavlink URL.")
    with ExitStack() as stack:
        vehicle = None
        if mavlink:
            from covey.agent.process.logs import open_log
            from covey.cli.copters import ready_copter

            log_line = open_log(agent_id, log_format, log_level)
            vehicle = stack.enter_context(
                ready_copter(
                    scenario, agent_id, mavlink, system_id, may_arm=arm, has_camera=not no_camera, log_line=log_line
                )
            )
        ending = run_one_agent(
            scenario,
            agent_id,
            vehicle,
            fly=fly or bool(mavlink),
            stay=stay,
            keys=keys,
            bind=bind,
            coordinator=coordinator,
            insecure=insecure,
            health_file=health_file,
            log_format=log_format,
            log_level=log_level,
            join=join,
            address=address,
        )
    raise typer.Exit(ending.status)
