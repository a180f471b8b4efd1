"""One agent of a scenario, started by hand on its own machine."""

from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.agent.node import Ending
from covey.agent.process.logs import LogFormat, LogLevel, open_log
from covey.agent.process.loop import run_until_stopped
from covey.agent.process.shell import NetworkSetup, serve
from covey.planning.search import COMPILED, UNCOMPILED_WARNING
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.keys import COORDINATOR, Keyring, holder_of
from covey.protocol.transport.mesh import Mesh
from covey.scenarios.addresses import agent_addresses, agent_index, coordinator_address, listening_address
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.scenario import Scenario


def run_one_agent(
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
    config = fleet_config(scenario, fly=fly or stay, stay=stay)
    addresses = agent_addresses(scenario, (me, *config.neighbours[me]))
    uplink = coordinator_address(scenario, coordinator)
    peers = [holder_of(config.agents[other].id) for other in config.neighbours[me]] + [COORDINATOR] * bool(uplink)
    keyring = Keyring.load(keys, holder_of(agent_id), peers) if keys else None

    async def introduce(mesh: Mesh) -> None:
        mesh.point_at(addresses)

    setup = NetworkSetup(listening_address(addresses[me], bind), introduce, uplink, keyring, insecure, health_file)
    log_line = open_log(agent_id, log_format, log_level)
    if config.settings.method == "polish" and not COMPILED:
        log_line(LogLine("warning", UNCOMPILED_WARNING))
    return run_until_stopped(lambda stop: serve(config, me, setup, stop, log_line, vehicle))
