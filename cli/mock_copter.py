"""`covey mock-copter`."""

import math
from contextlib import closing, suppress
from typing import Annotated, Literal

import typer

from covey.cli import flags


def command(
    source: flags.Source,
    agent_id: Annotated[str, typer.Option("--id", metavar="NAME", help="The agent at whose position it stands.")],
    mavlink: Annotated[str, typer.Option(metavar="URL", help="Its end of the link, such as udpout:127.0.0.1:14551.")],
    autopilot: Annotated[Literal["arducopter", "px4"], typer.Option(help="Whose habits it has.")] = "arducopter",
    system_id: Annotated[int, typer.Option(min=1, max=254, metavar="N", help="Its MAVLink system id.")] = 1,
    loss: Annotated[float, typer.Option(min=0, max=1, metavar="P", help="The chance that a message is lost.")] = 0.0,
    battery: Annotated[float, typer.Option(min=1, metavar="SECONDS", help="Flight empties it in this time.")] = 1_800,
    take_over_after: Annotated[
        float | None, typer.Option(min=0, metavar="SECONDS", help="A pilot takes over after this long in the air.")
    ] = None,
) -> None:
    """Be a simulated copter that speaks MAVLink, to rehearse `covey agent --mavlink` with. Ctrl-C ends it."""
    from covey.agent.process.logs import open_log
    from covey.agent.vehicles.mavlink.links import open_link
    from covey.agent.vehicles.mock.copter import MockArduCopter, MockPx4
    from covey.agent.vehicles.mock.radio import MockRadio
    from covey.cli.copters import drone_in
    from covey.protocol.log_lines import LogLine
    from covey.scenarios.load import load_scenario

    scenario = load_scenario(source)
    agent, geo = drone_in(scenario, agent_id)
    log_line = open_log(f"mock {agent.id}")

    def say(text: str) -> None:
        log_line(LogLine("info", text))

    copter = (MockPx4 if autopilot == "px4" else MockArduCopter)(system_id, geo, agent.position, battery, say)
    radio = MockRadio(copter, loss, system_id, math.inf if take_over_after is None else take_over_after)
    with closing(open_link(mavlink)) as link, suppress(KeyboardInterrupt):
        say(f"system {system_id} on {mavlink}")
        radio.serve(link, scenario.settings.time_scale, is_stopped=lambda: False)
