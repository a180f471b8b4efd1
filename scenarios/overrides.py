"""Change a scenario's settings and network from flags or keywords."""

from collections.abc import Mapping
from typing import Any

from covey.planning.errors import InputError
from covey.protocol.config import Settings
from covey.protocol.network import Network

GRAPH_KEYS = {"topology", "diameter", "edges", "range"}
SECTIONS = {"settings": list(Settings.model_fields), "network": list(Network.model_fields)}


def with_overrides(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a scenario's data, not yet checked. A new graph replaces the old."""
    known = [key for keys in SECTIONS.values() for key in keys]
    if unknown := overrides.keys() - known:
        raise InputError(f"there is no setting {min(unknown)}. The settings are: {', '.join(known)}.")
    replaced = GRAPH_KEYS if overrides.keys() & GRAPH_KEYS else set()
    changed = dict(data)
    for section, keys in SECTIONS.items():
        given, old = {key: overrides[key] for key in overrides if key in keys}, data.get(section, {})
        if given and isinstance(old, Mapping | Settings | Network):
            changed[section] = {key: value for key, value in dict(old).items() if key not in replaced} | given
    return changed
