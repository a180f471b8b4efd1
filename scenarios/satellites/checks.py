"""Whether each satellite's elements and battery can last the scenario."""

from datetime import timedelta

import numpy as np

from covey.planning.environment import Environment
from covey.planning.errors import InputError
from covey.planning.model import Agent
from covey.planning.orbits import Orbits
from covey.planning.orbits.ephemeris import propagate
from covey.scenarios.reading.document import PlacedError
from covey.scenarios.reading.spelling import listed
from covey.scenarios.references import agents_by_place
from covey.scenarios.satellites.elements import check_lines, epoch_of
from covey.scenarios.scenario import Scenario

STALE_DAYS = 14  # by then a low orbit may be tens of kilometres out, which is seconds of a pass
MOST_SATELLITE_DAYS = 2_000  # about 0.5 GB of ephemeris in each agent


def check_satellites(scenario: Scenario, remarks: list[str]) -> None:
    """Raises PlacedError, and remarks on stale elements."""
    agents, ages = agents_by_place(scenario.agents, scenario.events), {}
    if len(agents) * (scenario.until or 0) > MOST_SATELLITE_DAYS * 86_400:
        raise PlacedError(("until",), f"satellites times days are over the limit of {MOST_SATELLITE_DAYS:,}. Plan less")
    for place, agent in agents.items():
        try:
            age, lowest = _age_and_lowest_charge(agent, scenario.environment)
        except ValueError as error:
            raise PlacedError((*place, "orbit"), f"satellite {agent.id}: {error}") from None
        except InputError as error:
            raise PlacedError(place, str(error)) from None
        if lowest < 0:
            fault = f"satellite {agent.id} runs flat before `until` with no image at all"
            raise PlacedError((*place, "battery"), f"{fault}. Check `charging` and `idle`, in watts")
        if abs(age) > STALE_DAYS:
            ages[agent.id] = abs(age)
    if ages:
        remarks.append(
            f"the elements of {listed(ages)} are up to {max(ages.values()):.0f} days from `start`, so passes may be "
            "seconds or minutes out. Use elements from within a few days of it"
        )


def _age_and_lowest_charge(agent: Agent, environment: Environment) -> tuple[float, float]:
    assert agent.orbit and environment.start
    check_lines(agent.orbit)
    age = environment.start - epoch_of(agent.orbit)
    world = Orbits(environment, [agent])
    # Long after a decay SGP4 may give positions again, with no error.
    propagate(agent, world.ephemeris.sky, np.linspace(-max(age.total_seconds(), 0.0), 0.0, 200))
    return age / timedelta(days=1), min((charge for _, charge in world.charge_curve(0, ())), default=0.0)
