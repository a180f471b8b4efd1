"""The story of one agent."""

import math
from collections.abc import Iterator

import numpy as np

from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.openings import Obstacle
from covey.analysis.explain.tasks import outcome
from covey.analysis.explain.wording import Explanation, Table, bid_table, counted, kit, listed, number, place
from covey.planning.model import Agent
from covey.protocol.events import BusFailure, Restart, SensorFailure

LEFT_BECAUSE = {
    Obstacle.SENSOR: "needing sensors that it lacks",
    Obstacle.FAILED: "lost to its failure",
    Obstacle.WINDOW: "closing before it can get there",
    Obstacle.RETURN: "too far to finish by its return_by",
    Obstacle.BUDGET: "too costly for its resources",
    Obstacle.HORIZON: "beyond its horizon",
    Obstacle.CUT_SHORT: "with no time before its failure",
    Obstacle.SCHEDULE: "with no time among its other visits",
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
    notes = [*_spending(evidence, agent), *_process_faults(evidence, name), *_left_undone(evidence, name)]
    notes += [*_auction_notes(evidence, name), *evidence.caveats()]
    tables = _route_table(evidence, name) + bid_table(evidence.bids_by.get(name, ()), by_task=True)
    return Explanation(f"Agent {name}", _facts(evidence, agent), headline, notes, tables)


def _facts(evidence: Evidence, agent: Agent) -> str:
    scenario = evidence.result.scenario
    facts = [f"Carries {kit(agent.sensors)}", f"speed {number(agent.speed)}"]
    limits = {"horizon": agent.horizon, "resources": agent.resources, "return by": agent.return_by}
    facts += [f"{key} {number(value)}" for key, value in limits.items() if value is not None and value < math.inf]
    facts.append(f"starts at {place(scenario, agent.position)}")
    if agent.home:
        facts.append("its home" if agent.home == agent.position else f"home at {place(scenario, agent.home)}")
    return ", ".join(facts)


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


def _process_faults(evidence: Evidence, name: str) -> Iterator[str]:
    for event in evidence.timeline.events:
        match event:
            case SensorFailure() if event.agent == name:
                yield f"Its {event.sensor} failed at {number(event.at)}."
            case BusFailure() if event.agent == name:
                yield f"Its bus failed at {number(event.at)}."
            case Restart() if event.agent == name:
                yield f"It restarted at {number(event.at)}."


def _left_undone(evidence: Evidence, name: str) -> Iterator[str]:
    if evidence.running or not len(evidence.obstacles):
        return
    column = evidence.obstacles[:, list(evidence.agents).index(name)]
    counts = np.bincount(column, minlength=len(Obstacle))
    parts = [f"{counts[obstacle]:,} {text}" for obstacle, text in LEFT_BECAUSE.items() if counts[obstacle]]
    yield f"Nobody visits {counted(len(column), 'task')}. For this agent: {'; '.join(parts)}."


def _auction_notes(evidence: Evidence, name: str) -> Iterator[str]:
    result = evidence.result
    if evidence.flown or evidence.running or not result.bids or result.scenario.settings.method != "polish":
        return
    won = [bid.task for bid in evidence.bids_by.get(name, ()) if bid.fate == "won"]
    route = [visit.task for visit in evidence.records[name].visits]
    gained, lost = sorted(set(route) - set(won)), sorted(set(won) - set(route))
    changes = [f"{verb} {listed(tasks)}" for verb, tasks in (("added", gained), ("removed", lost)) if tasks]
    if changes:
        yield f"After the auction, the polish changed its route: it {', and '.join(changes)}."


def _route_table(evidence: Evidence, name: str) -> list[Table]:
    rows: list[tuple[str, ...]] = []
    for visit in evidence.records[name].visits:
        mates = visit.mates if evidence.flown else [agent for agent, _ in evidence.visits[visit.task] if agent != name]
        rows.append(
            (visit.task, kit(visit.sensors), number(visit.start), ", ".join(mates), outcome(evidence, name, visit))
        )
    return [Table("Route", ("Task", "Sensors", "Start", "With", "Earns"), rows)] if rows else []
