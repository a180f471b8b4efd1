"""What keeps real drones apart. Mates meet at one point, and nothing in a plan avoids a collision."""

from collections.abc import Iterator, Sequence

from covey.planning.model import Agent
from covey.planning.travel import distance

DEFAULT_ALTITUDE = 30.0  # metres
LEAST_SEPARATION = 3.0  # metres


def altitude_of(agent: Agent) -> float:
    return agent.altitude or DEFAULT_ALTITUDE


def separation_warnings(agent: Agent, fleet: Sequence[Agent]) -> Iterator[str]:
    others, altitude = [other for other in fleet if other.id != agent.id], altitude_of(agent)
    if not agent.altitude:
        yield f"{agent.id} has no altitude, so it flies at {altitude:g} m"
    if level := [other.id for other in others if abs(altitude_of(other) - altitude) < LEAST_SEPARATION]:
        yield (
            f"{agent.id} shares its height of {altitude:g} m with {_some(level)}, and they may collide."
            f" Give each an altitude of its own, {LEAST_SEPARATION:g} m apart or more"
        )
    home = agent.home or agent.position
    if close := [other.id for other in others if distance(other.home or other.position, home) < LEAST_SEPARATION]:
        yield f"{agent.id} lands on the same spot as {_some(close)}. Give each a home of its own"


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if names[3:] else "")
