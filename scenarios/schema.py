"""The JSON Schema of scenario files, for editors.

It starts from the models, and adds the forms that loading turns into them: real places, units, dates and other files.
"""

import json
import math
from collections.abc import Iterator
from typing import Any

from covey.scenarios.descriptions import DESCRIPTIONS
from covey.scenarios.quantities import SCENARIO, Keys
from covey.scenarios.reading.units import Dimension
from covey.scenarios.scenario import Scenario
from covey.scenarios.walker import Walker

Json = dict[str, Any]

TEXT, NUMBER, NULL = ({"type": name} for name in ("string", "number", "null"))
REAL_PLACE = {"$ref": "#/$defs/Geo"}
NO_LIMIT = {"enum": ["inf", ".inf", "infinity"]}
WITH_UNIT = {"type": "string", "pattern": r"\d"}  # or a date
NAME = {"type": ["string", "number"]}
POSITION: list[Json] = [REAL_PLACE, NAME]  # the name is one from `places`
OTHER_FORMS: dict[str, list[Json]] = {
    "Tolerance.position": [WITH_UNIT],
    "Tolerance.speed": [],
    "Scenario.start": [TEXT],
    "position": POSITION,
    "home": POSITION,
    "polygon": [{"type": "array", "items": REAL_PLACE}],
    "zones": [TEXT, {"type": "array", "items": {"anyOf": [TEXT, {"$ref": "#/$defs/Zone"}]}}],
    "windows": [TEXT, {"type": "array", "items": {"type": "array", "items": {"anyOf": [NUMBER, TEXT, NULL]}}}],
    "after": [NAME, {"type": "array", "items": {"anyOf": [NAME, {"$ref": "#/$defs/After"}]}}],
    "orbit": [TEXT, {"type": "array", "items": TEXT}],
    "only": [NAME],
    "sensors": [TEXT],
    "tasks": [TEXT],
    "targets": [TEXT],
    "places": [TEXT],
    "partial": [NUMBER],
    "horizon": [NO_LIMIT],
}
STAND_INS = {"orbits": TEXT, "walker": {"$ref": "#/$defs/Walker"}}  # for several satellites


def scenario_schema() -> str:
    schema = Scenario.model_json_schema()
    models = schema.pop("$defs") | {"Walker": Walker.model_json_schema()}
    models["Agent"]["properties"] |= {
        key: dict(form) for key, form in (STAND_INS | {"only": {"type": "array", "items": NAME}}).items()
    }
    models["Geo"]["description"] = "A real place, in degrees."
    for name, model in (models | {"Scenario": schema}).items():
        _widen(name, model)
    _widen_positions(models)
    schema |= {"title": "covey scenario", "patternProperties": {r"^(x-.*|\$schema)$": {}}, "$defs": models}
    whole = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _with_numeric_names(schema)
    return json.dumps(whole, indent=2, allow_nan=False) + "\n"


def _measures(keys: Keys) -> Iterator[str]:
    for key, meaning in keys.items():
        yield from [key] if isinstance(meaning, Dimension) else _measures(meaning)


def _widen(name: str, model: Json) -> None:
    properties, measures = model["properties"], set(_measures(SCENARIO))
    if "kind" in properties:
        model["required"].append("kind")
    for key, given in properties.items():
        given.pop("title", None)
        default = given.pop("default", None)
        own_description = given.pop("description", None)
        forms = [form for form in given.get("anyOf", [given]) if form != NULL]
        with_unit = [WITH_UNIT] * (key in measures and forms[0].get("type") == "number")
        forms += OTHER_FORMS.get(f"{name}.{key}", OTHER_FORMS.get(key, with_unit + [NO_LIMIT] * (default == math.inf)))
        forms += [] if key in model.get("required", ()) else [NULL]
        properties[key] = {"anyOf": forms} if len(forms) > 1 else forms[0]
        if description := DESCRIPTIONS.get(f"{name}.{key}") or DESCRIPTIONS.get(key) or own_description:
            properties[key]["description"] = description
        if default not in (None, math.inf):
            properties[key]["default"] = default


def _widen_positions(models: Json) -> None:
    """`lat` and `lon` may stand for a position, a satellite has none, and its target has a height."""
    for name in ("Agent", "Task", "Zone"):
        models[name]["properties"] |= models["Geo"]["properties"]
        models[name]["required"] = [key for key in models[name]["required"] if key != "position"]
    placed = [{"required": ["position"]}, {"required": ["lat", "lon"]}]
    models["Task"]["anyOf"] = placed
    models["Agent"]["required"].remove("id")
    named = {"required": ["id"], "anyOf": [*placed, {"required": ["orbit"]}]}
    models["Agent"]["anyOf"] = [named, *({"required": [key]} for key in STAND_INS)]
    models["Geo"]["properties"]["alt"] = models["Task"]["properties"]["alt"]


def _with_numeric_names(part: Any) -> Any:
    """Any name may be written as a number."""
    if isinstance(part, list):
        return [_with_numeric_names(item) for item in part]
    if not isinstance(part, dict):
        return part
    if part.get("type") == "string" and "maxLength" in part:
        return part | {"type": ["string", "number"]}
    return {key: _with_numeric_names(value) for key, value in part.items()}
