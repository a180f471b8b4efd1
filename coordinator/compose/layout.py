"""What a compose file and its setup container agree on."""

import re

from covey.scenarios.scenario import Scenario

FORMAT = 1
COORDINATOR_SERVICE = "coordinator"
PORT = 27400  # every container has its own address, so all listen on the same port


def _service_name(agent_id: str, number: int) -> str:
    """Also a host name. An id that cannot be one as it stands gets its number, so no two agents share a name."""
    plain = "-".join(re.findall(r"[a-z0-9]+", agent_id.lower()[:32]))
    return f"agent-{plain}" if plain == agent_id else f"agent-{plain}--{number}"


def services_of(scenario: Scenario) -> dict[str, str]:
    """By agent id."""
    return {agent.id: _service_name(agent.id, number) for number, agent in enumerate(scenario.all_agents, 1)}


def for_containers(scenario: Scenario) -> Scenario:
    """With the services as its addresses, and a grace that allows for an engine that starts them one by one."""
    addresses = {agent_id: f"{service}:{PORT}" for agent_id, service in services_of(scenario).items()}
    network = {"addresses": addresses, "coordinator": f"{COORDINATOR_SERVICE}:{PORT}"}
    settings = {"grace": 30.0 + 4 * len(addresses)} if scenario.settings.grace is None else {}
    return scenario.model_copy(
        update={
            "network": scenario.network.model_copy(update=network),
            "settings": scenario.settings.model_copy(update=settings),
        }
    )
