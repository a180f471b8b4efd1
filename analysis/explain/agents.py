"""The explanation of one agent."""

import math
from collections.abc import Iterator

import numpy as np

from covey.analysis.check.sorties import sorties_of
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.insertions import Obstacle
from covey.analysis.explain.tasks import earnings_text
from covey.analysis.explain.wording import Explanation, Table, bid_table, counted, listed, number, place, sensor_list
from covey.planning.model import Agent
from covey.protocol.events import BusFailure, Restart, SensorFailure

LEFT_BECAUSE = {
    Obstacle.SENSOR: "needing sensors that it lacks",
    Obstacle.NO_WAY: "with no way there and back",
    Obstacle.FAILED: "lost to its failure",
    Obstacle.WINDOW: "closing before it can get there",
    Obstacle.RETURN: "too far to finish by its return_by",
    Obstacle.ENDURANCE: "too far for its endurance",
    Obstacle.BUDGET: "too costly for its resources",
    Obstacle.HORIZON: "beyond its horizon",
    Obstacle.FAILED_LATER: "with no time before its failure",
    Obstacle.SCHEDULE: "with no time among its other visits",
    Obstacle.SORTIE: "past the endurance that it has left",
    Obstacle.RESOURCES: "past the resources that it has left",
    Obstacle.NONE: "that it has room for (ask about the task)",
}


def explain_agent(evidence: Evidence, name: str) -> Explanation:
    agent, record = evidence.agents[name], evidence.records[name]
    costs = evidence.findings.costs[name]
    earned = sum(evidence.earnings(name, visit) for visit in record.visits)
    sums = f"earning {number(earned)} at a cost of {number(costs.total)}"
    if record.visits:
        headline = f"{'Made' if evidence.flown else 'Plans'} {counted(len(record.visits), 'visit')}, {sums}."
    elif not record.alive and not evidence.flown:
        headline = "Has no route: it was not alive when the plan was made."
    else:
        headline = ("Made no visit" if evidence.flown else "Has no visit") + (" so far." if evidence.running else ".")
    notes = [*_spending(evidence, agent), *_sortie_notes(evidence, agent), *_history(evidence, name)]
    notes += [*_left_undone(evidence, name), *evidence.caveats()]
    tables = _route_table(evidence, name) + bid_table(evidence.bids_by.get(name, ()), by_task=True)
    return Explanation(f"Agent {name}", ", ".join(_facts(evidence, agent)), headline, notes, tables)


def _facts(evidence: Evidence, agent: Agent) -> Iterator[str]:
    scenario = evidence.result.scenario
    yield f"Carries {sensor_list(agent.sensors)}"
    if not agent.orbit:
        yield f"speed {number(agent.speed)}"
    limits = {key: getattr(agent, key) for key in ("horizon", "resources", "endurance", "turnaround", "altitude")}
    yield from (f"{key} {number(value)}" for key, value in limits.items() if value is not None and value < math.inf)
    if agent.return_by < math.inf:
        yield f"return by {evidence.when(agent.return_by)}"
    if agent.off_nadir:
        yield f"looks up to {number(agent.off_nadir)}° off nadir"
    if agent.slew:
        yield f"slews at {number(agent.slew.rate)}°/s"
    if agent.battery:
        yield f"battery {number(agent.battery.capacity)} Wh"
    if not agent.orbit:
        yield f"starts at {place(scenario, agent.position)}"
    if agent.home:
        yield "its home" if agent.home == agent.position else f"home at {place(scenario, agent.home)}"


def _sortie_notes(evidence: Evidence, agent: Agent) -> Iterator[str]:
    sorties = sorties_of(agent, evidence.records[agent.id], evidence.timeline, evidence.findings.ground)
    if sorties and agent.endurance < math.inf:
        spans = listed([f"{evidence.when(start)} to {evidence.when(end)}" for start, end in sorties])
        longest = f"{'The longest' if sorties[1:] else 'It'} lasts {number(max(end - start for start, end in sorties))}"
        yield f"{counted(len(sorties), 'sortie')}: {spans}. {longest}, of an endurance of {number(agent.endurance)}."


def _spending(evidence: Evidence, agent: Agent) -> Iterator[str]:
    costs = evidence.findings.costs[agent.id]
    items = {"travel": costs.travel, "images": costs.images, "merging and splitting": costs.mates}
    paid = [f"{number(amount)} for {item}" for item, amount in items.items() if amount]
    if costs.distance:
        yield f"Distance: {number(costs.distance)}{' m' if evidence.result.scenario.geo else ''}."
    if paid:
        left = f", which leaves {number(agent.resources - costs.total)}" if agent.resources < math.inf else ""
        yield f"It pays {listed(paid)}{left}."
    if not evidence.flown and len(evidence.records[agent.id].visits) == agent.horizon:
        yield "Its horizon is full."


def _history(evidence: Evidence, name: str) -> Iterator[str]:
    if (joined := evidence.timeline.joined.get(name)) is not None:
        yield f"It joined the fleet at {evidence.when(joined)}."
    for event in evidence.failures.get(name, ()):
        match event:
            case SensorFailure():
                yield f"Its {event.sensor} failed at {evidence.when(event.at)}."
            case BusFailure():
                yield f"Its bus failed at {evidence.when(event.at)}."
            case Restart():
                yield f"It restarted at {evidence.when(event.at)}."
    if (stuck := evidence.records[name].stuck) is not None:
        yield f"Its vehicle has been stuck since {evidence.when(stuck)}."


def _left_undone(evidence: Evidence, name: str) -> Iterator[str]:
    if evidence.unfinished or evidence.in_orbit or not len(evidence.obstacles):
        return
    column = evidence.obstacles[:, list(evidence.agents).index(name)]
    counts = np.bincount(column, minlength=len(Obstacle))
    parts = [f"{counts[obstacle]:,} {text}" for obstacle, text in LEFT_BECAUSE.items() if counts[obstacle]]
    yield f"Nobody visits {counted(len(column), 'task')}. For this agent: {'; '.join(parts)}."


def _route_table(evidence: Evidence, name: str) -> list[Table]:
    rows: list[tuple[str, ...]] = []
    for visit in evidence.records[name].visits:
        mates = visit.mates if evidence.flown else [agent for agent, _ in evidence.visits[visit.task] if agent != name]
        rows.append(
            (
                visit.task,
                sensor_list(visit.sensors),
                evidence.when(visit.start),
                ", ".join(mates),
                earnings_text(evidence, name, visit),
            )
        )
    return [Table("Route", ("Task", "Sensors", "Start", "With", "Earns"), rows)] if rows else []
