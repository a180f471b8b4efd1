"""What `covey agent --mavlink` and `covey mock-copter` need from a scenario."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from covey.agent.flight.vehicle import Vehicle
from covey.agent.vehicles.separation import altitude_of, separation_warnings
from covey.planning.errors import InputError
from covey.planning.model import Agent
from covey.planning.travel import Point, distance
from covey.protocol.log_lines import LogLine
from covey.scenarios.geo import Geo
from covey.scenarios.reading.spelling import suggestion

if TYPE_CHECKING:
    from covey.scenarios.scenario import Scenario

# In metres, from where the scenario expects a copter that is on the ground.
NEAR = 5.0
FAR = 1_000.0


def drone_in(scenario: "Scenario", agent_id: str) -> tuple[Agent, Geo]:
    agents = {agent.id: agent for agent in scenario.all_agents}
    if agent_id not in agents:
        raise InputError(f"{scenario.name}: there is no agent {agent_id!r}. {suggestion(agent_id, agents)}")
    if not scenario.geo or scenario.places or agents[agent_id].orbit:
        raise InputError(f"{scenario.name}: a copter needs real places. Give positions as {{lat: ..., lon: ...}}.")
    return agents[agent_id], scenario.geo


@contextmanager
def ready_copter(
    scenario: "Scenario",
    agent_id: str,
    url: str,
    system: int | None,
    *,
    may_arm: bool,
    has_camera: bool,
    log_line: Callable[[LogLine], None],
) -> Iterator[Vehicle]:
    """The agent's copter, once it could set off."""
    from covey.agent.vehicles.mavlink.control import FlightSetup
    from covey.agent.vehicles.mavlink.vehicle import connect

    agent, geo = drone_in(scenario, agent_id)
    if not agent.home:
        raise InputError(f"{scenario.name}: {agent.id} has no home, so its copter would never land. Give it one.")
    for warning in separation_warnings(agent, scenario.all_agents):
        log_line(LogLine("warning", warning))
    setup = FlightSetup(geo, altitude_of(agent), agent.speed, may_arm, has_camera, scenario.settings.time_scale)
    with connect(url, system, setup, log_line) as copter:
        copter.wait_until_ready()
        if not copter.is_flying and (doubt := _misplaced(agent, geo, copter.report(0.0).position)):
            log_line(LogLine("warning", doubt))
        yield copter


def _misplaced(agent: Agent, geo: Geo, position: Point) -> str | None:
    gap = min(distance(position, expected) for expected in (agent.position, agent.home or agent.position))
    lat, lon = geo.to_lat_lon(position)
    words = f"the copter is at {{lat: {lat}, lon: {lon}}}, {gap:,.0f} m from the position of {agent.id}"
    if gap > FAR:
        raise InputError(f"{words}. Correct the scenario, or the link if this is another copter.")
    return words if gap > NEAR else None
