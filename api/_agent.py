"""One agent of a scenario, started by hand on its own machine."""

from collections.abc import Mapping
from pathlib import Path

from covey.agent.flight.vehicle import Vehicle
from covey.agent.node import Ending
from covey.agent.process.logs import LogFormat, LogLevel, open_log
from covey.agent.process.loop import run_until_stopped
from covey.agent.process.shell import NetworkSetup, serve
from covey.planning.errors import InputError
from covey.planning.model import Agent
from covey.planning.search import COMPILED, UNCOMPILED_WARNING
from covey.protocol.config import stranger_number
from covey.protocol.log_lines import LogLine
from covey.protocol.transport.addresses import Address, parse_address
from covey.protocol.transport.keys import COORDINATOR, Keyring, guest_holder_of, holder_of
from covey.protocol.transport.mesh import Mesh
from covey.scenarios.addresses import agent_addresses, agent_index, coordinator_address, listening_address
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.load import read_document, scenario_from
from covey.scenarios.scenario import Scenario


def _stranger(scenario: Scenario, agent_id: str, path: Path) -> Agent:
    """Checked as an agent that joins by event would be."""
    given, data = read_document(path), scenario.model_dump(mode="json", exclude_none=True)
    if not isinstance(given, Mapping) or str(given.get("id", agent_id)) != agent_id:
        raise InputError(
            f"{path}: give the keys of one agent, such as position and sensors, and no other id than --id."
        )
    if any(agent.id == agent_id for agent in scenario.all_agents):
        raise InputError(f"--join: the scenario already names {agent_id}. Leave --join out, or choose another --id.")
    if scenario.agents[0].orbit:
        raise InputError("--join: a satellite joins by an event in the scenario, since the others must know its orbit.")
    data["events"] = [*data["events"], {"at": 0, "kind": "join", "agent": {**given, "id": agent_id}}]
    return scenario_from(data, str(path)).all_agents[-1]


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
    join: Path | None = None,
    address: str | None = None,
) -> Ending:
    """Returns when the agent's work ends, or on Ctrl-C or SIGTERM. The keywords are the flags of `covey agent`."""
    if address and not join:
        raise InputError("--address is for an agent that the scenario does not name. Add --join FILE.")
    stranger = _stranger(scenario, agent_id, join) if join else None
    me = stranger_number(stranger.id) if stranger else agent_index(scenario, agent_id)
    config = fleet_config(scenario, fly=fly or stay or bool(join), stay=stay, stranger=stranger)
    if not stranger and me >= len(config.agents):
        raise InputError(f"{scenario.name}: {agent_id} joins a mission by event, and has no part in a plan. Add --fly.")
    addresses = agent_addresses(scenario, config.neighbours_of(me))
    advertised = (parse_address(address, "--address") if address else Address("127.0.0.1", 0)) if stranger else None
    uplink = coordinator_address(scenario, coordinator)
    peers = [holder_of(config.ids[other]) for other in addresses] + [COORDINATOR] * bool(uplink)
    holder = guest_holder_of(stranger.id) if stranger else holder_of(agent_id)
    keyring = Keyring.load(keys, holder, peers) if keys else None

    async def introduce(mesh: Mesh) -> None:
        mesh.point_at(addresses)

    listen = listening_address(advertised or agent_addresses(scenario, [me])[me], bind)
    setup = NetworkSetup(listen, introduce, uplink, keyring, insecure, health_file, advertised, log_level == "debug")
    log_line = open_log(agent_id, log_format, log_level)
    if config.settings.method == "polish" and not COMPILED:
        log_line(LogLine("warning", UNCOMPILED_WARNING))
    return run_until_stopped(lambda stop: serve(config, me, setup, stop, log_line, vehicle))
