"""The shape of an explanation, and the small pieces of its sentences."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from covey.analysis.result import BidRecord
from covey.planning.bids import Fate
from covey.planning.travel import Point
from covey.protocol.events import BusFailure, Cancel, Event, Join, NewTask, Partition, Restart, SensorFailure
from covey.scenarios.scenario import Scenario

NAMES_SHOWN = 4

FATES: dict[Fate, str] = {
    "won": "won",
    "outbid": "outbid",
    "mutex": "lost to another set of sensors",
    "timing": "could not match a mate's time",
    "no_mate": "found no mate in time",
    "spare": "withdrew as a spare member",
    "cost": "withdrew over its cost",
    "cascade": "fell with an earlier bid",
}


class Verdict(NamedTuple):
    reason: str  # a key of summary.REASONS
    text: str


@dataclass(frozen=True, slots=True)
class Table:
    title: str
    columns: tuple[str, ...]  # the first is "Agent" or "Task", and holds ids
    rows: list[tuple[str, ...]]


@dataclass(frozen=True, slots=True)
class Explanation:
    title: str
    facts: str  # what the scenario says of it
    headline: str
    notes: list[str]
    tables: list[Table]
    reason: str = ""  # for a task, the kind of its outcome: a key of summary.REASONS


def number(value: float) -> str:
    if math.isinf(value):
        return "no limit"
    if abs(value) >= 1000:
        return f"{value:,.0f}"
    return f"{value:.3g}" if 0 < abs(value) < 1 else f"{value + 0.0:.4g}"


def counted(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def listed(names: Sequence[str]) -> str:
    if len(names) > NAMES_SHOWN + 1:
        return f"{', '.join(names[:NAMES_SHOWN])} and {len(names) - NAMES_SHOWN:,} more"
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)


def sides(groups: Sequence[Sequence[str]]) -> str:
    return " | ".join([*map(listed, groups), *["the rest"] * (len(groups) == 1)])


def sensor_list(sensors: Iterable[str]) -> str:
    return "+".join(sensors) or "no sensor"


def place(scenario: Scenario, point: Point) -> str:
    if scenario.places:
        return scenario.places.names[int(point[0])]
    if scenario.geo is None and not scenario.agents[0].orbit:
        return f"({point[0]:.6g}, {point[1]:.6g})"
    lat, lon = scenario.geo.to_lat_lon(point) if scenario.geo else point[::-1]
    return f"{abs(lat):.5f}°{'NS'[lat < 0]} {abs(lon):.5f}°{'EW'[lon < 0]}"


def event_text(event: Event) -> str:
    match event:
        case NewTask():
            return f"{event.task.id} appeared" + (f", told to {listed(event.heard_by)}" if event.heard_by else "")
        case Join():
            return f"{event.agent.id} joined"
        case Cancel():
            return f"{event.task} was cancelled"
        case SensorFailure():
            return f"{event.agent}'s {event.sensor} failed"
        case BusFailure():
            return f"{event.agent}'s bus failed"
        case Restart():
            return f"{event.agent} restarted"
        case Partition():
            return f"the network split: {sides(event.groups)}"
    return "the network healed"


def bid_table(bids: Iterable[BidRecord], by_task: bool) -> list[Table]:
    """Winners first, then by falling bid. No table if there are no bids."""
    rows: list[tuple[str, ...]] = [
        (bid.task if by_task else bid.agent, _part(bid), number(bid.y), number(bid.tz), FATES[bid.fate])
        for bid in sorted(bids, key=lambda bid: (bid.fate != "won", -bid.y))
    ]
    columns = "Task" if by_task else "Agent", "Sensors", "Bid", "Start", "Outcome"
    return [Table("Last bids in the auction", columns, rows)] if rows else []


def _part(bid: BidRecord) -> str:
    whole = sorted(bid.sensors) == sorted(bid.combination)
    return sensor_list(bid.sensors) if whole else f"{sensor_list(bid.sensors)} of {sensor_list(bid.combination)}"
