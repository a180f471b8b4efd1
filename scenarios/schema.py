"""The JSON Schema of scenario files, for editors.

It starts from the models, and adds the forms that loading turns into them: real places and files of tasks.
"""

import json
import math
from typing import Any

from covey.scenarios.scenario import Scenario
from covey.scenarios.targets.options import Targets

Json = dict[str, Any]

# By key, or by model and key where the meaning differs.
DESCRIPTIONS = {
    "format": "The version of this file's format.",
    "name": "A title; by default the file's name.",
    "agents": "The vehicles.",
    "tasks": "The observations that are wanted, or the path of a CSV or GeoJSON file of them.",
    "targets": "How to read a CSV or GeoJSON file of tasks.",
    "minimal": "Forbid a coalition with a member whose part the others could do.",
    "network": "Who hears whom, and how well.",
    "events": "What happens during a mission. A plan ignores them.",
    "failures": "Mean lifetimes, in mission time, from which failures are drawn.",
    "settings": "How the fleet plans and flies.",
    "geo": "The real place at [0, 0]; by default the middle of the real places.",
    "assumptions": "Written by covey: what it assumed or left out when it read the files.",
    "id": "A unique name.",
    "position": "[x, y], or {lat, lon} for a real place.",
    "lat": "Latitude in degrees.",
    "lon": "Longitude in degrees.",
    "Agent.sensors": "The sensors that it carries; any names.",
    "speed": "Distance per time; metres per second among real places.",
    "horizon": "The most tasks in one plan.",
    "travel_cost": "Cost per distance.",
    "merge_cost": "Cost per mate gained between visits.",
    "split_cost": "Cost per mate lost between visits.",
    "resources": "The most that it may spend, all costs together.",
    "home": "Where its route ends.",
    "return_by": "When it must be done, and home if it has one.",
    "Task.sensors": "One image per entry. A sensor listed twice needs two agents.",
    "score": "What it earns when done in full, at t_start.",
    "cost": "Cost per image.",
    "t_start": "The earliest start of an image.",
    "t_end": "The latest start of an image.",
    "duration": "Time spent at the task.",
    "t_corr": "The largest gap between the starts of its images.",
    "decay": "The score falls by exp(-decay * (start - t_start)).",
    "partial": "The part of the score left with 1, 2, ... of its sensors. 0 means all or nothing.",
    "radius": "An image may be taken from this far away.",
    "gamma": "How sharply the score falls at the radius; by default at once.",
    "topology": "The shape of the graph, unless edges or range is given.",
    "diameter": "The diameter of a random graph, in hops.",
    "edges": "Pairs of agents that hear each other.",
    "range": "Agents hear each other within this distance.",
    "faults": "Changes to links for a while.",
    "addresses": "host:port by agent, for a fleet on several machines.",
    "coordinator": "The coordinator's host:port.",
    "loss": "The chance that a link loses a message.",
    "burst": "The mean run of lost messages; 1 means independent losses.",
    "fade": "The distance at which half of the messages are lost.",
    "delay": "Seconds that a message takes.",
    "jitter": "A further delay, uniform up to this many seconds.",
    "repeat": "The chance that a message arrives twice.",
    "bandwidth": "Bytes per second.",
    "start": "When the fault begins, in seconds.",
    "end": "When the fault ends, in seconds.",
    "link": "The two agents whose link is at fault; by default every link.",
    "one_way": "Only messages from the first agent of the link to the second.",
    "groups": "Lists of agents. Links between groups are cut.",
    "at": "Mission time.",
    "kind": "What happens.",
    "NewTask.task": "A task that nobody knows of before this.",
    "Cancel.task": "The id of a task.",
    "agent": "The id of an agent.",
    "SensorFailure.sensor": "One of that agent's sensors.",
    "Failures.sensor": "The mean lifetime of each sensor.",
    "bus": "The mean lifetime of each vehicle.",
    "method": "polish: the auction, then a search for a better plan. ccbba: the auction alone.",
    "effort": "How long the polish searches, as a multiple of the default.",
    "deadline": "Stop improving this many seconds after the first bid.",
    "w_solo": "How often an agent may bid on a task whose mates are missing.",
    "seed": "Seeds everything that is drawn at random.",
    "time_scale": "Mission time per second.",
    "grace": "Seconds to wait for missing agents at the start.",
    "timeout": "Seconds without agreement before giving up.",
    "file": "Its path, relative to the scenario. --tasks overrides it.",
    "columns": "The column or property that gives a key of a task; null ignores a column.",
    "defaults": "Values for keys that the file lacks or leaves blank.",
    "at_least": "Keep only rows with at least this much in a column.",
    "at_most": "Keep only rows with at most this much in a column.",
    "encoding": "The code page of a file that is not Unicode, such as cp1251.",
    "decimal": "The decimal mark, if the numbers leave it in doubt.",
}
TEXT, NUMBER, NULL = ({"type": name} for name in ("string", "number", "null"))
REAL_PLACE = {"$ref": "#/$defs/Geo"}
NO_LIMIT = {"enum": ["inf", ".inf", "infinity"]}
OTHER_FORMS = {
    "position": REAL_PLACE,
    "home": REAL_PLACE,
    "sensors": TEXT,
    "tasks": TEXT,
    "targets": TEXT,
    "partial": NUMBER,
    "horizon": NO_LIMIT,
}


def scenario_schema() -> str:
    schema = Scenario.model_json_schema()
    models = schema.pop("$defs") | {"Targets": Targets.model_json_schema()}
    models["Geo"]["description"] = "A real place, in degrees."
    schema["properties"]["targets"] = {"$ref": "#/$defs/Targets"}
    for name, model in (models | {"Scenario": schema}).items():
        _widen(name, model, models["Geo"])
    schema |= {"title": "covey scenario", "patternProperties": {r"^(x-.*|\$schema)$": {}}, "$defs": models}
    whole = {"$schema": "https://json-schema.org/draft/2020-12/schema"} | _with_numeric_names(schema)
    return json.dumps(whole, indent=2, allow_nan=False) + "\n"


def _widen(name: str, model: Json, real_place: Json) -> None:
    properties = model["properties"]
    if "kind" in properties:
        model["required"].append("kind")
    for key, given in properties.items():
        given.pop("title", None)
        default = given.pop("default", None)
        forms = [form for form in given.get("anyOf", [given]) if form != NULL]
        forms += [OTHER_FORMS[key]] if key in OTHER_FORMS else [NO_LIMIT] if default == math.inf else []
        forms += [] if key in model.get("required", ()) else [NULL]
        properties[key] = {"anyOf": forms} if len(forms) > 1 else forms[0]
        if description := DESCRIPTIONS.get(f"{name}.{key}") or DESCRIPTIONS.get(key):
            properties[key]["description"] = description
        if default not in (None, math.inf):
            properties[key]["default"] = default
    if "position" in properties:
        properties |= real_place["properties"]
        model["required"] = [key for key in model.get("required", ()) if key != "position"]
        model["anyOf"] = [{"required": ["position"]}, {"required": ["lat", "lon"]}]


def _with_numeric_names(part: Any) -> Any:
    """Any name may be written as a number."""
    if isinstance(part, list):
        return [_with_numeric_names(item) for item in part]
    if not isinstance(part, dict):
        return part
    if part.get("type") == "string" and "maxLength" in part:
        return part | {"type": ["string", "number"]}
    return {key: _with_numeric_names(value) for key, value in part.items()}
