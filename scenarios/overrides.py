"""Change a scenario's settings and network from flags or keywords."""

from typing import Any

from covey.planning.errors import InputError
from covey.protocol.config import Settings
from covey.protocol.network import Network
from covey.scenarios.load import scenario_from
from covey.scenarios.reading.files import checked
from covey.scenarios.scenario import Scenario

GRAPH_KEYS = ("topology", "diameter", "edges", "range")


def with_overrides(scenario: Scenario, **given: Any) -> Scenario:
    """Each keyword is a key of `settings` or of `network`; None leaves it as it is. A new graph replaces the old."""
    given = {key: value for key, value in given.items() if value is not None}
    if unknown := given.keys() - Settings.model_fields.keys() - Network.model_fields.keys():
        known = ", ".join([*Settings.model_fields, *Network.model_fields])
        raise InputError(f"there is no setting {min(unknown)}. The settings are: {known}.")
    if not given:
        return scenario
    replaced = set(GRAPH_KEYS) if given.keys() & set(GRAPH_KEYS) else set()
    parts = {}
    for name, model, old in (("settings", Settings, scenario.settings), ("network", Network, scenario.network)):
        values = old.model_dump(exclude=replaced) | {
            key: given[key] for key in given.keys() & model.model_fields.keys()
        }
        parts[name] = checked(model, values, lambda place: f"the setting {place[0]}" if place else "the settings")
    changed = scenario.model_copy(update=parts)
    names_agents = given.keys() & {"edges", "faults", "addresses"}
    return scenario_from(changed.model_dump(mode="json", exclude_none=True), scenario.name) if names_agents else changed
