"""One agent of a scenario, started by hand on its own machine."""

from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.agent.node import Ending
from covey.agent.polish import COMPILED, UNCOMPILED_WARNING
from covey.agent.process.logs import LogFormat, LogLevel, open_log
from covey.agent.process.loop import run_until_stopped
from covey.agent.process.shell import Wiring, serve
from covey.coordinator.live.places import agent_addresses, agent_index, coordinator_address, listening_address
from covey.protocol.lines import Line
from covey.protocol.transport.keys import COORDINATOR, Keyring, holder_of
from covey.protocol.transport.mesh import Mesh
from covey.scenarios.briefing import brief_of
from covey.scenarios.scenario import Scenario


def run_member(
    scenario: Scenario,
    agent_id: str,
    vehicle: Vehicle | None = None,
    *,
    fly: bool = False,
    stay: bool = False,
    keys: Path | None = None,
    bind: str | None = None,
    coordinator: str | None = None,
    insecure: bool = False,
    health_file: Path | None = None,
    log_format: LogFormat = "text",
    log_level: LogLevel = "info",
) -> Ending:
    """Returns when the agent's work ends, or on Ctrl-C or SIGTERM. The keywords are the flags of `covey agent`."""
    me = agent_index(scenario, agent_id)
    brief = brief_of(scenario, fly=fly or stay, stay=stay)
    addresses = agent_addresses(scenario, (me, *brief.neighbours[me]))
    uplink = coordinator_address(scenario, coordinator)
    peers = [holder_of(brief.agents[other].id) for other in brief.neighbours[me]] + [COORDINATOR] * bool(uplink)
    keyring = Keyring.load(keys, holder_of(agent_id), peers) if keys else None

    async def introduce(mesh: Mesh) -> None:
        mesh.point_at(addresses)

    wiring = Wiring(listening_address(addresses[me], bind), introduce, uplink, keyring, insecure, health_file)
    say = open_log(agent_id, log_format, log_level)
    if brief.settings.method == "polish" and not COMPILED:
        say(Line("warning", UNCOMPILED_WARNING))
    return run_until_stopped(lambda stop: serve(brief, me, wiring, stop, say, vehicle))
