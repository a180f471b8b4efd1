"""The explanation of one task."""

import math
from collections.abc import Iterator

from covey.analysis.check.credit import score_of
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.outcomes import absent_mates, incomplete_firsts, missing_sensors, outcome_of
from covey.analysis.explain.wording import (
    Explanation,
    Table,
    Verdict,
    bid_table,
    counted,
    listed,
    number,
    place,
    sensor_list,
)
from covey.analysis.result import VisitRecord
from covey.planning.model import After, Task

RULED_OUT = ("cancelled", "group", "first_task")  # whatever the agents could do
UNCOUNTED = "These bounds leave out merging and splitting, waiting for mates, and what a delay takes from later visits."


def explain_task(evidence: Evidence, name: str) -> Explanation:
    task = evidence.timeline.tasks[name]
    verdict = outcome_of(evidence, task)
    notes = [*_score_notes(evidence, task), *_obstacle_notes(evidence, task, verdict), *_order_notes(evidence, task)]
    notes += [*absent_mates(evidence, task), *_timeline_notes(evidence, task), *_auction_notes(evidence, task)]
    tables = _visit_table(evidence, task) + _pass_table(evidence, task, verdict)
    tables += bid_table(evidence.bids_on.get(name, ()), by_task=False)
    facts = ", ".join(_facts(evidence, task))
    return Explanation(f"Task {name}", facts, verdict.text, notes + evidence.caveats(), tables, verdict.reason)


def _facts(evidence: Evidence, task: Task) -> Iterator[str]:
    when = evidence.when
    yield f"Needs {sensor_list(task.sensors)}, score {number(task.score)}"
    if task.t_end < math.inf:
        yield f"window {when(task.t_start)} to {when(task.t_end)}"
    elif task.t_start > 0:
        yield f"opens at {when(task.t_start)}"
    if task.windows:
        yield f"windows {listed([f'{when(opens)} to {when(closes)}' for opens, closes in task.windows])}"
    if task.t_corr < math.inf and len(task.sensors) > 1:
        yield f"t_corr {number(task.t_corr)}"
    optional = {"duration": task.duration, "cost per image": task.cost, "decay": task.decay, "radius": task.radius}
    yield from (f"{key} {number(value)}" for key, value in optional.items() if value)
    yield from map(_order_text, task.after or ())
    if task.group is not None:
        yield f"group {task.group}"
    if task.sun is not None:
        yield f"the Sun at {number(task.sun)}° or more"
    yield f"at {place(evidence.result.scenario, task.position)}"


def _order_text(rule: After) -> str:
    if rule.max < math.inf:
        return f"starts {number(rule.min)} to {number(rule.max)} after {rule.task}"
    return f"starts at least {number(rule.min)} after {rule.task}" if rule.min else f"after {rule.task}"


def _score_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    if not (images := evidence.findings.counted.get(task.id)):
        return
    size = len(images)
    timely = sum(task.image_score(size, image.start) for image in images)
    if size < len(task.sensors):
        yield f"Without {sensor_list(missing_sensors(evidence, task))} it keeps {task.alpha(size):.0%} of its score."
    losses = {"Decay": task.score * task.alpha(size) - timely, "Standing off": timely - score_of(task, images)}
    yield from (
        f"{cause} takes {number(lost)} from its score." for cause, lost in losses.items() if lost > 1e-4 * task.score
    )


def _obstacle_notes(evidence: Evidence, task: Task, verdict: Verdict) -> Iterator[str]:
    visitors = {agent for agent, _ in evidence.visits.get(task.id, ())}
    if evidence.unfinished or evidence.in_orbit or verdict.reason in RULED_OUT:
        return
    if verdict.reason == "partial":
        yield from evidence.diagnosis(task).obstacle_notes(missing_sensors(evidence, task), without=visitors)
    if visitors:
        return
    diagnosis = evidence.diagnosis(task)
    yield from _lost_bids(evidence, task)
    yield from (
        note
        for note in diagnosis.obstacle_notes(task.sensors)
        if not verdict.text.lower().endswith(f": {note.lower()}")
    )
    if task.gamma < math.inf and verdict.reason != "no_sensor":
        yield "This holds for images from within its radius. One from further away would earn less."
    if verdict.reason in ("passed_over", "no_slack"):
        yield f"{listed(diagnosis.free_agents())}: could make room for it."
        if verdict.reason == "no_slack" and evidence.result.scenario.settings.method == "ccbba":
            yield "The auction fits a new bid between the times already bid. The polish can move them."
        yield UNCOUNTED + (" They also use hindsight, which the fleet lacked." if evidence.flown else "")


def _order_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    tasks, completed = evidence.timeline.tasks, evidence.findings.coupling.completed
    for first in incomplete_firsts(evidence, task):
        if first in tasks:
            yield f"{first}: {outcome_of(evidence, tasks[first]).text}"
        else:
            yield f"{first} never appeared." if evidence.flown else f"{first} comes with an event, which plans ignore."
    for rule in task.after or ():
        if rule.task in completed:
            yield f"{rule.task}, which it follows, ends at {evidence.when(completed[rule.task])}."
    if followers := evidence.followers.get(task.id):
        yield f"{listed(followers)} can only follow it."
    if task.id in evidence.findings.counted and len(group := evidence.groups.get(task.group, ())) > 1:
        yield f"It rules out the rest of its group: {listed([name for name in group if name != task.id])}."


def _lost_bids(evidence: Evidence, task: Task) -> Iterator[str]:
    for bid in evidence.bids_on.get(task.id, ()):
        if bid.fate == "won" and (cause := evidence.failure(bid.agent, bid.sensors, bid.tz, bid.tz + task.duration)):
            yield f"{bid.agent} won it in an auction, to start at {evidence.when(bid.tz)}, but {cause}."


def _timeline_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    timeline = evidence.timeline
    if task.id in timeline.appeared:
        yield f"Nobody knew of it before {evidence.when(timeline.appeared[task.id])}."
    if told := evidence.told.get(task.id):
        yield f"Only {listed(told)} heard of it then. The others had to learn of it over the fleet's links."
    if task.id in timeline.cancelled and task.id in evidence.findings.counted:
        yield f"It was cancelled at {evidence.when(timeline.cancelled[task.id])}, after work on it had begun."
    if task.id in evidence.duplicated:
        yield "More than one team completed it. Only the best observation counts, and all are paid for."


def _auction_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    winners = sorted({bid.agent for bid in evidence.bids_on.get(task.id, ()) if bid.fate == "won"})
    visitors = sorted({agent for agent, _ in evidence.visits.get(task.id, ())})
    if winners and winners != visitors and not evidence.running:
        yield f"An auction gave it to {listed(winners)}, but in the end it went to {listed(visitors) or 'nobody'}."


def _visit_table(evidence: Evidence, task: Task) -> list[Table]:
    rows: list[tuple[str, ...]] = [
        (agent, sensor_list(visit.sensors), evidence.when(visit.start), earnings_text(evidence, agent, visit))
        for agent, visit in sorted(evidence.visits.get(task.id, ()), key=lambda pair: pair[1].start)
    ]
    return [Table(counted(len(rows), "visit"), ("Agent", "Sensors", "Start", "Earns"), rows)] if rows else []


def _pass_table(evidence: Evidence, task: Task, verdict: Verdict) -> list[Table]:
    if (
        not evidence.in_orbit
        or evidence.unfinished
        or verdict.reason in ("done", "no_sensor", "unprofitable", *RULED_OUT)
    ):
        return []
    return evidence.missed_target(task).table(missing_sensors(evidence, task), without=evidence.team(task.id))


def earnings_text(evidence: Evidence, agent: str, visit: VisitRecord) -> str:
    earned, loss = number(evidence.earnings(agent, visit)), evidence.loss(agent, visit)
    return f"{earned} ({loss})" if loss else earned
