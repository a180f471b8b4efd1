"""What has been lost between a stored value and today's. Additions are no loss."""

import math
from collections.abc import Mapping

import pytest

_ABSENT = "nothing"


def losses(now, then, place=""):
    """Where `now` lacks a key or a value of the JSON `then`. An object holds its keys as attributes."""
    if isinstance(then, dict):
        find = now.get if isinstance(now, Mapping) else lambda key, absent: getattr(now, key, absent)
        return [loss for key, value in then.items() for loss in losses(find(key, _ABSENT), value, f"{place}.{key}")]
    if isinstance(then, list) and isinstance(now, list | tuple) and len(now) == len(then):
        return [loss for index, value in enumerate(then) for loss in losses(now[index], value, f"{place}[{index}]")]
    if then is None and now in (math.inf, _ABSENT):  # null is "no limit", and a key without a value may be left out
        return []
    is_same = now == (pytest.approx(then, rel=1e-12) if isinstance(then, float) else then)
    return [] if is_same else [f"{place}: {then!r} became {now!r}"]


def shape(data, place=""):
    """The path of every key in some JSON, with the kind of its value."""
    if isinstance(data, dict):
        return {entry for key, value in data.items() for entry in shape(value, f"{place}.{key}")}
    if isinstance(data, list):
        return {f"{place}: list"} | {entry for value in data for entry in shape(value, f"{place}[]")}
    return set() if data is None else {f"{place}: {'number' if type(data) in (int, float) else type(data).__name__}"}
