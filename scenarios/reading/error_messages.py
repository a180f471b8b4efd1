"""Put pydantic's findings into words that name the place and the cure."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from covey.scenarios.reading.document import Place, PlacedError, plain
from covey.scenarios.reading.spelling import nearest, suggestion

SHOWN = 5
EXAMINED = 200

WORDING = {
    "missing": "is missing. Add it.",
    "greater_than": "must be more than {gt:g}, not {given}.",
    "greater_than_equal": "must be at least {ge:g}, not {given}.",
    "less_than": "must be less than {lt:g}, not {given}.",
    "less_than_equal": "must be at most {le:g}, not {given}.",
    "finite_number": "must be a finite number, not {given}.",
    "float_type": "must be a number, not {given}.",
    "float_parsing": "must be a number, such as 12.5 or 1e3, with no unit, not {given}.",
    "int_type": "must be a whole number, not {given}.",
    "int_parsing": "must be a whole number, not {given}.",
    "int_from_float": "must be a whole number, not {given}.",
    "bool_type": "must be true or false, not {given}.",
    "bool_parsing": "must be true or false, not {given}.",
    "string_type": "must be text, not {given}. Put a name in quotes.",
    "string_too_short": "is empty. Give it a name.",
    "string_too_long": "is over the limit of {max_length} characters. Shorten it.",
    "tuple_type": "must be a list in [ ], not {given}.",
    "list_type": "must be a list in [ ], not {given}.",
    "dict_type": "must be a mapping of `key: value`, not {given}.",
    "model_type": "must be a mapping of `key: value`, not {given}.",
    "model_attributes_type": "must be a mapping of `key: value`, not {given}.",
    "too_short": "needs at least {min_length} item(s). Add one.",
    "too_long": "has more items than the limit of {max_length:,}. Remove some.",
    "literal_error": "must be {expected}, not {given}.",
    "union_tag_not_found": "needs the key {discriminator}. Add it.",
}
SYNONYMS = {
    "name": "id",
    "pos": "position",
    "location": "position",
    "x": "position",
    "y": "position",
    "velocity": "speed",
    "value": "score",
    "reward": "score",
    "priority": "score",
    "deadline": "t_end",
    "time": "at",
    "drones": "agents",
    "vehicles": "agents",
}

Models = list[type[BaseModel]]


def error_message(model: type[BaseModel], error: ValidationError, locate: Callable[[Place], str]) -> str:
    findings = _causes(model, error.errors(include_url=False)[:EXAMINED])
    lines = [f"{locate(_place_of(model, finding))}: {_wording(model, finding)}" for finding in findings[:SHOWN]]
    more = len(findings) - len(lines) + max(error.error_count() - EXAMINED, 0)
    return "\n".join([*lines, f"... and {more:,} more."] if more else lines)


def _causes(model: type[BaseModel], findings: list[ErrorDetails]) -> list[ErrorDetails]:
    """Without what merely follows: a list is not short for its bad items, nor a key missing for being misspelt."""
    around = {finding["loc"][:end] for finding in findings for end in range(len(finding["loc"]))}
    unknown = (finding["loc"] for finding in findings if finding["type"] == "extra_forbidden")
    meant = {(*loc[:-1], _meant_key(model, loc)) for loc in unknown}
    follows: dict[str, Container[object]] = {"too_short": around, "missing": meant}
    return [finding for finding in findings if finding["loc"] not in follows.get(finding["type"], ())]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)


def _follow(model: type[BaseModel], loc: Place) -> tuple[Place, Models]:
    """The place in the data, which lacks the tags that pydantic adds for unions, and the models that apply there."""
    place: list[str | int] = []
    models = [model]
    for step in loc:
        if len(models) > 1 and (tagged := [one for one in models if _has_tag(one, step)]):
            models = tagged
            continue
        place.append(step)
        if fields := [one.model_fields[step] for one in models if isinstance(step, str) and step in one.model_fields]:
            models = list(_models_in(fields[0].annotation))
    return tuple(place), models


def _has_tag(model: type[BaseModel], step: str | int) -> bool:
    return any(get_args(field.annotation) == (step,) for field in model.model_fields.values())


def _keys_beside(model: type[BaseModel], loc: Place) -> list[str]:
    models = _follow(model, loc[:-1])[1]
    return [field.alias or key for one in models for key, field in one.model_fields.items()]


def _meant_key(model: type[BaseModel], loc: Place) -> str | None:
    keys, key = _keys_beside(model, loc), str(loc[-1])
    return SYNONYMS[key] if SYNONYMS.get(key) in keys else nearest(key, keys)


def _place_of(model: type[BaseModel], finding: ErrorDetails) -> Place:
    cause = finding.get("ctx", {}).get("error")
    return _follow(model, finding["loc"])[0] + (cause.place if isinstance(cause, PlacedError) else ())


def _shown(value: Any) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "a mapping" if isinstance(value, Mapping) else "a list"
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return plain(repr(value) if isinstance(value, str) else value)


def _unknown_key(model: type[BaseModel], loc: Place) -> str:
    key = str(loc[-1])
    if ":" in key:
        return "unknown key. Put an ordinary space after the colon."
    if re.fullmatch(r"\d+( ?[a-z/]{1,7})?", key):
        return "unknown key. If this is the end of a number, write a decimal point, not a comma."
    return f"unknown key. {suggestion(_meant_key(model, loc) or key, _keys_beside(model, loc))}"


def _wording(model: type[BaseModel], finding: ErrorDetails) -> str:
    kind, context, given, loc = finding["type"], finding.get("ctx", {}), finding["input"], finding["loc"]
    if kind == "extra_forbidden":
        return _unknown_key(model, loc)
    if kind == "union_tag_invalid":
        tags = re.findall(r"'(.*?)'", context["expected_tags"])
        return f"unknown {context['discriminator']}: {plain(context['tag'])}. {suggestion(context['tag'], tags)}"
    if kind == "value_error":
        return str(context["error"]) + "." * (not str(context["error"]).endswith((".", "?")))
    if loc[-1:] in (("position",), ("home",)) and kind in ("tuple_type", "too_long"):
        return "must be two numbers: [x, y], or {lat: 46.5, lon: 8.1} for a real place."
    if kind.startswith(("greater", "less")) and str(given).lower().strip(" .") == "nan":
        return "must be a number, not NaN."
    return WORDING[kind].format(given=_shown(given), **context) if kind in WORDING else f"{finding['msg']}."
