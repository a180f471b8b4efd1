"""The faults of one trial. They all end, and leave the living agents connected, so the fleet has no excuse."""

import random
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from covey.protocol.events import BusFailure, Restart, SensorFailure
from covey.scenarios.graph import components, graph_of
from covey.scenarios.scenario import Scenario
from covey.simulation.campaign.random_scenarios import random_agent, random_task
from covey.simulation.simulator import Clock

Kind = Literal["plans", "missions", "both"]
CoordinatorLink = Literal["sound", "lossy", "cut for a while", "absent"]
Failure = SensorFailure | BusFailure | Restart
DRIFT = 1e-3  # twenty times that of a common crystal


class ProcessFault(NamedTuple):
    seconds: float
    action: Literal["start", "kill", "pause", "resume"]
    agent: int


@dataclass(slots=True)
class FaultPlan:
    scenario: Scenario
    coordinator: CoordinatorLink
    clocks: dict[int, Clock]
    late: list[int] = field(default_factory=list)
    process_faults: list[ProcessFault] = field(default_factory=list)


def _split(rng: random.Random, ids: list[str]) -> list[list[str]]:
    shuffled, cut = rng.sample(ids, len(ids)), rng.randrange(1, len(ids))
    return [shuffled[:cut], shuffled[cut:]]


def _spell(rng: random.Random, span: float) -> tuple[float, float]:
    """Often at the very start, when the auction is under way."""
    start = rng.uniform(0, 0.15) if rng.random() < 0.5 else rng.uniform(0, span)
    return start, start + rng.choice((0.3, 1.5, 6)) * rng.uniform(0.3, 1)


def _link_fault(rng: random.Random, scenario: Scenario, span: float) -> dict[str, Any]:
    ids, graph = [agent.id for agent in scenario.agents], graph_of(scenario)
    sender = rng.randrange(len(ids))
    link = ids[sender], ids[rng.choice(graph[sender] or [sender - 1])]
    effects: list[dict[str, Any]] = [
        {"loss": rng.uniform(0.2, 0.9)},
        {"loss": rng.uniform(0.2, 0.6), "burst": rng.uniform(2, 10)},
        {"fade": rng.uniform(5, 30)},
        {"delay": rng.uniform(0, 0.2), "jitter": rng.uniform(0, 0.6), "repeat": rng.uniform(0, 0.5)},
        {"bandwidth": rng.uniform(1_000, 20_000)},
        {"link": link, "loss": rng.uniform(0.5, 1)},
        {"link": link, "one_way": True},
        {"groups": _split(rng, ids)},
    ]
    return dict(zip(("start", "end"), _spell(rng, span), strict=True)) | rng.choice(effects)


def _expendable(scenario: Scenario) -> list[int]:
    """The agents without which the rest are still connected, given those that the scenario itself loses for good."""
    ids, graph = [agent.id for agent in scenario.agents], graph_of(scenario)
    fates = {e.agent: e for e in sorted(scenario.events, key=lambda e: e.at) if isinstance(e, BusFailure | Restart)}
    lost = {ids.index(name) for name, event in fates.items() if isinstance(event, BusFailure)}

    def is_connected_without(gone: set[int]) -> bool:
        rest = tuple(() if one in gone else tuple(set(heard) - gone) for one, heard in enumerate(graph))
        return len(components(rest)) == len(gone) + 1

    return [agent for agent in range(len(ids)) if is_connected_without(lost | {agent})]


def _news(rng: random.Random, scenario: Scenario, span: float) -> list[dict[str, Any]]:
    ids, events = [agent.id for agent in scenario.agents], list[dict[str, Any]]()
    for number in range(rng.randint(1, 4)):
        if scenario.tasks and scenario.name != "campaign":  # a user's own scenario gets tasks like its own
            task = rng.choice(scenario.tasks).model_dump() | {"id": f"campaign-{number}"}
        else:
            task = random_task(rng, f"campaign-{number}")
        heard_by = [rng.choice(ids)] if rng.random() < 0.4 else None
        events.append({"at": rng.uniform(0, span), "kind": "task", "task": task, "heard_by": heard_by})
    if scenario.name == "campaign" and not scenario.zones and rng.random() < 0.3:
        events.append({"at": rng.uniform(0, span), "kind": "join", "agent": random_agent(rng, "newcomer")})
    if scenario.tasks and rng.random() < 0.4:
        events.append({"at": rng.uniform(0, span), "kind": "cancel", "task": rng.choice(scenario.tasks).id})
    return events


def _failures(rng: random.Random, scenario: Scenario, doomed: int | None, span: float) -> list[dict[str, Any]]:
    ids, events = [agent.id for agent in scenario.agents], list[dict[str, Any]]()
    if (agent := rng.choice(scenario.agents)).sensors and rng.random() < 0.5:
        events.append(
            {
                "at": rng.uniform(0, span),
                "kind": "sensor_failure",
                "agent": agent.id,
                "sensor": rng.choice(agent.sensors),
            }
        )
    if (name := rng.choice(ids)) != (None if doomed is None else ids[doomed]) and rng.random() < 0.5:
        at = rng.uniform(0, span)
        back = at + rng.choice((0, rng.uniform(0, span)))
        events += [{"at": at, "kind": "bus_failure", "agent": name}, {"at": back, "kind": "restart", "agent": name}]
    if doomed is not None:
        events.append({"at": rng.uniform(0, span), "kind": "bus_failure", "agent": ids[doomed]})
    if len(ids) > 1 and rng.random() < 0.5:
        at = rng.uniform(0, span)
        events += [
            {"at": at, "kind": "partition", "groups": _split(rng, ids)},
            {"at": at + rng.uniform(0, 2 * span), "kind": "heal"},
        ]
    return events


def _process_faults(rng: random.Random, fault_plan: FaultPlan, agents: list[int], span: float) -> None:
    for agent in rng.sample(agents, min(len(agents), rng.choice((0, 1, 1, 2)))):
        start, end = _spell(rng, span)
        what = rng.choice(("late", "restart", "restart", "pause"))
        if what == "late":
            fault_plan.late.append(agent)
        else:
            fault_plan.process_faults.append(ProcessFault(start, "kill" if what == "restart" else "pause", agent))
        fault_plan.process_faults.append(ProcessFault(end, "resume" if what == "pause" else "start", agent))


def draw_faults(rng: random.Random, scenario: Scenario, fly: bool, seed: int) -> FaultPlan:
    size, span = len(scenario.agents), 30 / scenario.settings.time_scale if fly else 1.5
    data = scenario.model_dump()
    data["settings"]["seed"] = seed
    scenario = Scenario.model_validate(data)  # the seed may draw the graph
    bad_links: list[CoordinatorLink] = ["lossy", "absent", "cut for a while"]
    link = rng.choice(bad_links[: 2 + fly]) if rng.random() < 0.25 else "sound"  # agents that only plan would not wait
    # The coordinator's link also carries the scripted failures, and the record of an agent that is killed.
    can_fail = link == "sound" or (not fly and link != "absent")
    doomed = rng.choice(spare) if (spare := _expendable(scenario)) and can_fail and rng.random() < 0.35 else None
    if size > 1:
        data["network"]["faults"] += tuple(_link_fault(rng, scenario, span) for _ in range(rng.randint(0, 3)))
        data["network"]["loss"] = scenario.network.loss or rng.choice((0, 0, 0.1, 0.3, 0.5))
    if fly:
        duration = span * scenario.settings.time_scale
        data["events"] += (*_news(rng, scenario, duration), *(_failures(rng, scenario, doomed, duration) * can_fail))
    if link == "absent":  # nobody would tell the agents of events, or keep them from leaving before a fault has ended
        data["events"], data["settings"]["grace"] = (), 60
    clocks = {n: Clock(rng.uniform(0, 1e5), 1 + rng.uniform(-DRIFT, DRIFT)) for n in range(size) if rng.random() < 0.5}
    fault_plan = FaultPlan(Scenario.model_validate(data), link, clocks)
    if not can_fail:
        return fault_plan
    if doomed is not None and not fly:
        fault_plan.process_faults.append(ProcessFault(_spell(rng, span)[0], "kill", doomed))
    # An agent that is paused or killed from outside could not take a scripted failure in time.
    scripted = {e.agent for e in fault_plan.scenario.events if isinstance(e, Failure)} if fly else set()
    _process_faults(
        rng,
        fault_plan,
        [n for n, agent in enumerate(scenario.agents) if n != doomed and agent.id not in scripted],
        span,
    )
    return fault_plan
