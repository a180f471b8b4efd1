"""Where a scenario's agents and coordinator are to be found."""

from collections.abc import Iterable

from covey.planning.errors import InputError
from covey.protocol.transport.addresses import Address, bind_for, parse_address, parse_bind
from covey.scenarios.scenario import Scenario

DEFAULT_COORDINATOR = Address("127.0.0.1", 27400)  # agents with no address take the ports after it
NO_COORDINATOR = "none"


def agent_index(scenario: Scenario, agent_id: str) -> int:
    ids = [agent.id for agent in scenario.all_agents]
    if agent_id not in ids:
        known = ", ".join(ids[:20]) + ", ..." * (len(ids) > 20)
        raise InputError(f"{scenario.name}: there is no agent {agent_id!r}. Use one of: {known}")
    return ids.index(agent_id)


def _agent_address(scenario: Scenario, index: int) -> Address:
    addresses, agent_id = scenario.network.addresses, scenario.all_agents[index].id
    if not addresses:
        return Address(DEFAULT_COORDINATOR.host, DEFAULT_COORDINATOR.port + 1 + index)
    if agent_id not in addresses:
        raise InputError(f"{scenario.name}: network.addresses: {agent_id} has none. Give every agent a HOST:PORT.")
    return parse_address(addresses[agent_id], f"{scenario.name}: network.addresses.{agent_id}")


def agent_addresses(scenario: Scenario, agents: Iterable[int]) -> dict[int, Address]:
    return {index: _agent_address(scenario, index) for index in agents}


def coordinator_address(scenario: Scenario, given: str | None = None) -> Address | None:
    """A fleet that names its agents' addresses has a coordinator only if it names that too."""
    if given:
        return None if given.lower() == NO_COORDINATOR else parse_address(given, "--coordinator")
    if scenario.network.coordinator:
        return parse_address(scenario.network.coordinator, f"{scenario.name}: network.coordinator")
    return None if scenario.network.addresses else DEFAULT_COORDINATOR


def listening_address(advertised: Address, bind: str | None) -> Address:
    return parse_bind(bind, advertised.port, "--bind") if bind else bind_for(advertised)
