"""Which keys of a scenario are times, lengths and speeds; and their values as plain numbers."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

from covey.planning.model import LARGEST
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.document import Place, PlacedError, plain
from covey.scenarios.reading.units import LENGTH, PER_LENGTH, PER_TIME, SPEED, TIME, Dimension, measure

# These have the units of a duration, and may also be a date or a clock time.
MOMENT = TIME._replace(name="moment")
END = TIME._replace(name="end")  # a moment that cannot be before the start

Keys = Mapping[str, "Dimension | Keys"]  # a key's entry applies to each item of a list

AGENT: Keys = {
    "position": LENGTH,
    "home": LENGTH,
    "speed": SPEED,
    "travel_cost": PER_LENGTH,
    "return_by": END,
    "endurance": TIME,
    "turnaround": TIME,
    "altitude": LENGTH,
    "slew": {"settle": TIME},
}
TASK: Keys = {
    "position": LENGTH,
    "t_start": MOMENT,
    "t_end": END,
    "windows": MOMENT,
    "duration": TIME,
    "t_corr": TIME,
    "decay": PER_TIME,
    "radius": LENGTH,
    "alt": LENGTH,
    "after": {"min": TIME, "max": TIME},
}
LINK: Keys = {"fade": LENGTH, "delay": TIME, "jitter": TIME}
SCENARIO: Keys = {
    "agents": AGENT,
    "tasks": TASK,
    "events": {"at": END, "task": TASK, "agent": AGENT},
    "zones": {"position": LENGTH, "polygon": LENGTH, "radius": LENGTH},
    "places": {"distances": LENGTH},
    "network": {**LINK, "range": LENGTH, "faults": {**LINK, "start": TIME, "end": TIME}},
    "failures": {"sensor": TIME, "bus": TIME},
    "settings": {"deadline": TIME, "grace": TIME, "timeout": TIME},
    "tolerance": {"position": LENGTH},
    "until": END,
    "time_step": TIME,
}
WRITTEN = (str, date, time, timedelta)
# Between the ends of a window, in the order tried. A bare hyphen comes last, as dates have them too.
WINDOW_JOINS = (r" to |\.\.|\s-\s|[\u2013\u2014]", "/", r",\s", ",", r"(?<=[\w.])-")


def in_words(value: object) -> str:
    """Python's and a workbook's times, as they would be typed."""
    return f"{value.total_seconds()} s" if isinstance(value, timedelta) else str(value)


def quantity(text: str, dimension: Dimension, clock: MissionClock, mark: str | None, heading_unit: str = "") -> float:
    """Raises ValueError."""
    if dimension is not MOMENT and dimension is not END:
        return measure(text, dimension, mark, heading_unit)
    seconds = clock.seconds(text, mark, heading_unit)
    if seconds < 0 and dimension is END and clock.start:
        cure = "Correct it or add its date; for a time since the start, write such as 10 min"
        raise ValueError(f"{plain(text)} is before the scenario's start, {clock.start:%Y-%m-%d %H:%M %Z}. {cure}")
    return seconds


def windows_in(text: str) -> list[list[str]]:
    """The ends of each, from such as `0-300; 600-900` or `09:00 to 10:30`. Raises ValueError."""
    windows = [window.strip("[] ") for window in re.split(r"[;|]|\] ?, ?\[", text)]
    found = [
        next((ends for join in WINDOW_JOINS if len(ends := re.split(join, one)) == 2), None) for one in windows if one
    ]
    if None in found:
        raise ValueError(f"{plain(text)!r} is not a list of windows. Write such as 0-300; 600-900, or 09:00 to 10:30")
    return [ends for ends in found if ends]


def in_plain_numbers(data: Mapping[str, Any], keys: Keys, clock: MissionClock, place: Place = ()) -> dict[str, Any]:
    """A copy, in seconds and metres. Faults of shape are left for the models to report. Raises PlacedError."""
    plain_data = dict(data)
    if keys is TASK:
        _spell_out_rules(plain_data, place)
    for key, value in plain_data.items():
        is_name = key in ("position", "home") and isinstance(value, str) and place != ("tolerance",)
        if key in keys and not isinstance(value, int | float) and not is_name:
            plain_data[key] = _converted(value, keys[key], clock, (*place, key))
    return plain_data


def _converted(value: Any, meaning: Dimension | Keys, clock: MissionClock, place: Place) -> Any:
    if isinstance(value, list) or (isinstance(value, tuple) and not isinstance(meaning, Dimension)):
        return [
            item if isinstance(item, int | float) else _converted(item, meaning, clock, (*place, index))
            for index, item in enumerate(value)
        ]
    if not isinstance(meaning, Dimension):
        return in_plain_numbers(value, meaning, clock, place) if isinstance(value, Mapping) else value
    if not isinstance(value, WRITTEN):
        return value
    text = in_words(value)
    with suppress(ValueError):
        return float(text)
    try:
        return quantity(text, meaning, clock, None if "," in text else ".")
    except ValueError as error:
        raise PlacedError(place, str(error)) from None


def _spell_out_rules(task: dict[str, Any], place: Place) -> None:
    """`after` may give bare ids, `windows` may be in words, and a window may have no end."""
    if (after := task.get("after")) is not None:
        rules = after if isinstance(after, list | tuple) else [after]
        task["after"] = [{"task": rule} if isinstance(rule, str | int | float) else rule for rule in rules]
    try:
        windows = windows_in(task["windows"]) if isinstance(task.get("windows"), str) else task.get("windows")
    except ValueError as error:
        raise PlacedError((*place, "windows"), str(error)) from None
    if isinstance(windows, list | tuple):
        pairs = (list(window) if isinstance(window, tuple) else window for window in windows)
        task["windows"] = [[pair[0], LARGEST] if _is_endless(pair) else pair for pair in pairs]


def _is_endless(window: Any) -> bool:
    return isinstance(window, list) and len(window) == 2 and str(window[1]).lower() in ("none", "inf", "infinity")
