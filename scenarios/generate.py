"""Seeded random scenarios from a short description."""

import random
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from covey.planning.model import (
    MAX_AGENT_SENSORS,
    MAX_AGENTS,
    MAX_TASK_SENSORS,
    MAX_TASKS,
    Amount,
    Fraction,
    Limit,
    Name,
    Position,
    Positive,
    Spec,
)
from covey.protocol.config import Settings
from covey.protocol.events import Event
from covey.protocol.network import Network
from covey.scenarios.load import scenario_from
from covey.scenarios.scenario import Failures, Scenario

DIGITS = 6  # significant digits of a drawn number, so that a generated file is easy to read


def _as_pair(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError(f"a range is [low, high]: write [{pair[1]:g}, {pair[0]:g}]")
    if pair[0] < pair[1] == float("inf"):
        raise ValueError("a range needs a finite end; for no limit, leave the key out")
    return pair


Range = Annotated[tuple[Amount, Amount], BeforeValidator(_as_pair), AfterValidator(_rising)]
PositiveRange = Annotated[tuple[Positive, Positive], BeforeValidator(_as_pair), AfterValidator(_rising)]
LimitRange = Annotated[tuple[Limit, Limit], BeforeValidator(_as_pair), AfterValidator(_rising)]
RANGED = {"speed", "travel_cost", "merge_cost", "split_cost", "resources", "return_by"}
RANGED |= {"score", "cost", "t_start", "t_end", "window", "duration", "t_corr", "decay", "radius", "gamma"}


class AgentKeys(Spec):
    """The keys of an agent. A range [low, high] is drawn from uniformly, for each agent."""

    position: Position | None = None
    speed: PositiveRange | None = None
    horizon: Annotated[int, Field(ge=0, le=MAX_TASKS)] | None = None
    travel_cost: Range | None = None
    merge_cost: Range | None = None
    split_cost: Range | None = None
    resources: LimitRange | None = None
    home: Position | Literal["start"] | None = None
    return_by: LimitRange | None = None


class AgentGroup(AgentKeys):
    """Agents with one loadout."""

    count: Annotated[int, Field(ge=0, le=MAX_AGENTS)] = 1
    sensors: Annotated[tuple[Name, ...], Field(max_length=MAX_AGENT_SENSORS)]


class TaskKeys(Spec):
    """The keys of a task. A range [low, high] is drawn from uniformly, for each task."""

    position: Position | None = None
    score: Range | None = None
    cost: Range | None = None
    t_start: Range | None = None
    t_end: LimitRange | None = None
    window: LimitRange | None = None  # t_end is this long after t_start
    duration: Range | None = None
    t_corr: LimitRange | None = None
    decay: Range | None = None
    partial: tuple[Fraction, ...] | None = None
    radius: Range | None = None
    gamma: LimitRange | None = None


class TaskGroup(TaskKeys):
    """Tasks that need the same sensors."""

    count: Annotated[int, Field(ge=0, le=MAX_TASKS)] = 1
    sensors: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_TASK_SENSORS)]


class Bonus(Spec):
    """A random share of the tasks is worth this much more."""

    share: Fraction
    score: Amount


class Description(Spec):
    """A family of scenarios. A group's own keys override `every_agent` and `every_task`."""

    format: Literal[1] = 1
    name: Name = "generated"
    area: Annotated[tuple[Positive, Positive], BeforeValidator(_as_pair)] = (50.0, 50.0)
    agents: Annotated[tuple[AgentGroup, ...], Field(min_length=1)]
    tasks: Annotated[tuple[TaskGroup, ...], Field(min_length=1)]
    every_agent: AgentKeys = Field(default_factory=AgentKeys)
    every_task: TaskKeys = Field(default_factory=TaskKeys)
    total_agents: Annotated[int, Field(ge=1, le=MAX_AGENTS)] | None = None  # the counts become proportions
    total_tasks: Annotated[int, Field(ge=0, le=MAX_TASKS)] | None = None
    total_score: Positive | None = None  # the scores are scaled to this sum
    bonus: Bonus | None = None
    minimal: bool = True
    network: Network = Field(default_factory=Network)
    events: tuple[Event, ...] = ()
    failures: Failures = Field(default_factory=Failures)
    settings: Settings = Field(default_factory=Settings)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        for kind, groups, most in ("agents", self.agents, MAX_AGENTS), ("tasks", self.tasks, MAX_TASKS):
            if not 0 < (count := sum(group.count for group in groups)) <= most:
                raise ValueError(f"the counts of {kind} add up to {count}: make that 1 to {most}")
        if not all(group.score or self.every_task.score for group in self.tasks):
            raise ValueError("tasks need a score: add one such as score: [10, 50] to each group, or to every_task")
        return self


def _tidy(number: float) -> float:
    return float(f"{number:.{DIGITS}g}")


def _apportion(counts: Sequence[int], total: int | None) -> list[int]:
    """Split `total` in proportion to `counts`, by largest remainder."""
    if total is None:
        return list(counts)
    shares = [divmod(count * total, sum(counts)) for count in counts]
    by_remainder = sorted(range(len(counts)), key=lambda group: -shares[group][1])
    rounded_up = set(by_remainder[: total - sum(whole for whole, _ in shares)])
    return [whole + (group in rounded_up) for group, (whole, _) in enumerate(shares)]


def _draw(name: str, keys: dict[str, Any], area: tuple[float, float], seed: int) -> dict[str, Any]:
    """One agent or task. Each key has its own stream, so a change to one key leaves all other draws as they were."""

    def uniform(key: str, low: float, high: float) -> float:
        if low == high:
            return low
        return min(max(_tidy(random.Random(f"{seed} {name} {key}").uniform(low, high)), low), high)

    drawn: dict[str, Any] = {"id": name, "position": (uniform("x", 0, area[0]), uniform("y", 0, area[1]))}
    drawn |= {key: uniform(key, *value) if key in RANGED else value for key, value in keys.items()}
    if drawn.get("home") == "start":
        drawn["home"] = drawn["position"]
    if "window" in drawn:
        drawn["t_end"] = min(drawn.get("t_start", 0.0) + drawn.pop("window"), drawn.get("t_end", float("inf")))
    return drawn


def _members(groups: Sequence[AgentGroup | TaskGroup], shared: Spec, total: int | None) -> list[dict[str, Any]]:
    """The keys of each agent or task, with ranges still undrawn."""
    members = []
    for group, count in zip(groups, _apportion([group.count for group in groups], total), strict=True):
        keys = {key: value for key, value in (*shared, *group) if value is not None and key != "count"}
        members += [keys] * count
    return members


def _adjust_scores(tasks: list[dict[str, Any]], description: Description, seed: int) -> None:
    if bonus := description.bonus:
        for task in random.Random(f"{seed} bonus").sample(tasks, round(bonus.share * len(tasks))):
            task["score"] = _tidy(task["score"] + bonus.score)
    if description.total_score and (total := sum(task["score"] for task in tasks)):
        for task in tasks:
            task["score"] = _tidy(task["score"] * description.total_score / total)


def generate(description: Description, seed: int = 0) -> Scenario:
    """The scenario of this seed, with agents a1, a2, ... and tasks t1, t2, ... in the order of their groups."""
    agents = _members(description.agents, description.every_agent, description.total_agents)
    tasks = _members(description.tasks, description.every_task, description.total_tasks)
    agents = [_draw(f"a{number}", keys, description.area, seed) for number, keys in enumerate(agents, 1)]
    tasks = [_draw(f"t{number}", keys, description.area, seed) for number, keys in enumerate(tasks, 1)]
    _adjust_scores(tasks, description, seed)
    kept = description.model_dump(include={"minimal", "network", "events", "failures", "settings"}, exclude_unset=True)
    return scenario_from({"name": description.name, "agents": agents, "tasks": tasks} | kept, where=description.name)
