"""The text by which a study knows a scenario again, in this release and in any later one.

It is the JSON that the first release dumped. A key that came later appears only where it is not at its default, so
the model can grow while half-finished studies still resume. Never edit KEYS.
"""

from typing import Any

from pydantic import BaseModel
from pydantic_core import to_json

from covey.scenarios.generate import Description
from covey.scenarios.scenario import Scenario


def _keys(names: str, **defaults: Any) -> dict[str, Any]:
    return dict.fromkeys(names.split()) | defaults


_SHARED = "minimal network events failures settings"
_AGENT = "speed horizon travel_cost merge_cost split_cost resources home return_by"
_DRAWN_TASK = "position score cost t_start t_end window duration t_corr decay partial radius gamma"
_LINK = "loss burst fade delay jitter repeat bandwidth"
_TASK = _keys("id position sensors score cost t_start t_end duration t_corr decay partial radius gamma")
_TASK |= dict.fromkeys(("cost", "t_start", "duration", "decay", "radius"), 0.0)

# The keys of each part in order, with their defaults. A part is named by its own key, or by its parent's too.
KEYS: dict[str, dict[str, Any]] = {
    "scenario": _keys(
        f"format name agents tasks {_SHARED} geo assumptions",
        format=1, name="scenario", tasks=(), minimal=True, events=(),
    ),
    "description": _keys(
        f"format name area agents tasks every_agent every_task total_agents total_tasks total_score bonus {_SHARED}",
        format=1, name="generated", area=(50.0, 50.0), minimal=True, events=(),
    ),
    "scenario.agents": _keys(
        f"id position sensors {_AGENT}", speed=1.0, travel_cost=0.0, merge_cost=0.0, split_cost=0.0
    ),
    "scenario.tasks": _TASK,
    "events.task": _TASK,
    "description.agents": _keys(f"position {_AGENT} count sensors", count=1),
    "description.tasks": _keys(f"{_DRAWN_TASK} count sensors", count=1),
    "every_agent": _keys(f"position {_AGENT}"),
    "every_task": _keys(_DRAWN_TASK),
    "bonus": _keys("share score"),
    "network": _keys(
        f"{_LINK} topology diameter edges range faults addresses coordinator",
        loss=0.0, burst=1.0, delay=0.0, jitter=0.0, repeat=0.0, topology="full", faults=(), addresses={},
    ),
    "faults": _keys(f"{_LINK} start end link one_way groups", start=0.0, one_way=False),
    "events": _keys("at kind"),
    "failures": _keys("sensor bus"),
    "settings": _keys(
        "method effort deadline w_solo seed time_scale grace timeout",
        method="polish", effort=1.0, w_solo=1, seed=0, time_scale=4.0,
    ),
    "geo": _keys("lat lon"),
}  # fmt: skip


def fingerprint(source: Scenario | Description) -> str:
    name = "scenario" if isinstance(source, Scenario) else "description"
    return to_json(_plain(source, name, ""), inf_nan_mode="null").decode()


def _plain(value: Any, name: str, parent: str) -> Any:
    if isinstance(value, tuple):
        return [_plain(item, name, parent) for item in value]
    if not isinstance(value, BaseModel):
        return value
    plain = dict(KEYS.get(f"{parent}.{name}") or KEYS.get(name, {}))
    for key, field in sorted(type(value).model_fields.items()):
        given = getattr(value, key)
        is_spelt_out = key in plain and (key == "kind" or isinstance(given, BaseModel))
        if is_spelt_out or given != field.get_default(call_default_factory=True):
            plain[key] = _plain(given, key, name)
    return plain
