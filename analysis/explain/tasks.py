"""The story of one task."""

import math
from collections import Counter
from collections.abc import Iterator

from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.undone import Verdict
from covey.analysis.explain.wording import Explanation, Table, bid_table, counted, kit, listed, number, place
from covey.analysis.result import VisitRecord
from covey.planning.model import Task

UNCOUNTED = "These bounds leave out merging and splitting, waiting for mates, and what a delay takes from later visits."


def explain_task(evidence: Evidence, name: str) -> Explanation:
    task = evidence.timeline.tasks[name]
    notes: list[str] = []
    reason, headline = (
        _done(evidence, task, notes) if name in evidence.findings.credited else _undone(evidence, task, notes)
    )
    notes += [*_absent_mates(evidence, task), *_timeline_notes(evidence, task), *_auction_notes(evidence, task)]
    tables = _visit_table(evidence, task) + bid_table(evidence.bids_on.get(name, ()), by_task=False)
    return Explanation(f"Task {name}", _facts(evidence, task), headline, notes + evidence.caveats(), tables, reason)


def _facts(evidence: Evidence, task: Task) -> str:
    facts = [f"Needs {kit(task.sensors)}", f"score {number(task.score)}"]
    if task.t_end < math.inf:
        facts.append(f"window {number(task.t_start)} to {number(task.t_end)}")
    elif task.t_start > 0:
        facts.append(f"opens at {number(task.t_start)}")
    if task.t_corr < math.inf and len(task.sensors) > 1:
        facts.append(f"t_corr {number(task.t_corr)}")
    optional = {"duration": task.duration, "cost per image": task.cost, "decay": task.decay, "radius": task.radius}
    facts += [f"{key} {number(value)}" for key, value in optional.items() if value]
    return ", ".join([*facts, f"at {place(evidence.result.scenario, task.position)}"])


def _done(evidence: Evidence, task: Task, notes: list[str]) -> Verdict:
    images, team = evidence.findings.credited[task.id], evidence.team(task.id)
    size = len(images)
    whole = task.score * task.alpha(size)
    timely = sum(task.image_score(size, image.start) for image in images)
    earned = sum(task.image_score(size, image.start, image.offset) for image in images)
    missing = list((Counter(task.sensors) - Counter(image.sensor for image in images)).elements())
    if missing:
        notes.append(f"Without {kit(missing)} it keeps {task.alpha(size):.0%} of its score.")
    for cause, lost in (("Decay", whole - timely), ("Standing off", timely - earned)):
        if lost > 1e-4 * task.score:
            notes.append(f"{cause} takes {number(lost)} from its score.")
    if missing and not evidence.running:
        visitors = {agent for agent, _ in evidence.visits[task.id]}
        notes += evidence.undone(task.id).obstacle_notes(missing, without=visitors)
    verb = ("Done" if evidence.flown else "Planned") + (" in part" if missing else "")
    when = number(min(image.start for image in images))
    text = f"{verb} {'by' if evidence.flown else 'for'} {listed(team)} at {when}"
    return Verdict("partial" if missing else "done", f"{text}, earning {number(earned)} of {number(task.score)}.")


def _undone(evidence: Evidence, task: Task, notes: list[str]) -> Verdict:
    visits = evidence.visits.get(task.id, [])
    if task.id in evidence.timeline.cancelled:
        return Verdict(
            "cancelled", f"Cancelled at {number(evidence.timeline.cancelled[task.id])}, before it earned anything."
        )
    if evidence.running:
        return Verdict("pending", "Not done so far." if evidence.flown else "In nobody's route so far.")
    if losses := [f"{agent} was there, but {loss}" for agent, visit in visits if (loss := evidence.loss(agent, visit))]:
        return Verdict("failure", f"Lost to a failure: {'; '.join(losses)}.")
    if visits:
        stood_up = any(_absent_mates(evidence, task))
        cause = "a mate did not come in time, and the images" if stood_up else "the images"
        text = f"Visited by {listed(sorted({agent for agent, _ in visits}))}, but {cause} earn nothing."
        return Verdict("no_mate" if stood_up else "wasted", text)
    reason, text = _unvisited(evidence, task, notes)
    return Verdict(reason, f"Not {'done' if evidence.flown else 'planned'}: {text}.")


def _unvisited(evidence: Evidence, task: Task, notes: list[str]) -> Verdict:
    study = evidence.undone(task.id)
    verdict = study.verdict()
    notes += _broken_promises(evidence, task)
    notes += [note for note in study.obstacle_notes(task.sensors) if note.lower()[:-1] != verdict.text.lower()]
    if task.gamma < math.inf and verdict.reason != "no_sensor":
        notes.append("This holds for images from within its radius. One from further away would earn less.")
    if verdict.reason not in ("passed_over", "no_slack"):
        return verdict
    notes.append(f"{listed(study.free_agents())}: could make room for it.")
    if verdict.reason == "no_slack" and evidence.result.scenario.settings.method == "ccbba":
        notes.append("The auction fits a new bid between the times already bid. The polish can move them.")
    notes.append(UNCOUNTED + (" They also use hindsight, which the fleet lacked." if evidence.flown else ""))
    bids = evidence.bids_on.get(task.id, [])
    lonely = sorted({bid.agent for bid in bids if bid.fate in ("no_mate", "timing")})
    if not lonely or any(bid.fate == "won" for bid in bids):
        return verdict
    notes.insert(-1, f"{verdict.text[0].upper()}{verdict.text[1:]}.")
    return Verdict("no_mate", f"in the auction {listed(lonely)} bid on it, but found no mate in time")


def _broken_promises(evidence: Evidence, task: Task) -> Iterator[str]:
    for bid in evidence.bids_on.get(task.id, ()):
        if bid.fate == "won" and (cause := evidence.failure(bid.agent, bid.sensors, bid.tz, bid.tz + task.duration)):
            yield f"{bid.agent} won it in an auction, to start at {number(bid.tz)}, but {cause}."


def _absent_mates(evidence: Evidence, task: Task) -> Iterator[str]:
    visits = evidence.visits.get(task.id, [])
    if not evidence.flown or evidence.running:
        return
    came = {agent for agent, _ in visits}
    for agent, visit in visits:
        for mate in visit.mates:
            if mate not in came:
                cause = evidence.failure(mate, task.sensors, visit.start, visit.start + task.duration + 1e-5)
                yield f"{agent} had planned to meet {mate}, which took no image{f': {cause}' if cause else ''}."
            elif all(abs(other.start - visit.start) > task.t_corr + 1e-6 for name, other in visits if name == mate):
                yield f"{agent}'s images and those of its mate {mate} are more than t_corr apart."


def _timeline_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    if task.id in evidence.timeline.appeared:
        yield f"Nobody knew of it before {number(evidence.timeline.appeared[task.id])}."
    if task.id in evidence.timeline.cancelled and task.id in evidence.findings.credited:
        yield f"It was cancelled at {number(evidence.timeline.cancelled[task.id])}, after work on it had begun."
    if task.id in evidence.duplicated:
        yield "More than one team completed it. Only the best observation counts, and all are paid for."


def _auction_notes(evidence: Evidence, task: Task) -> Iterator[str]:
    bids = evidence.bids_on.get(task.id, [])
    winners = sorted({bid.agent for bid in bids if bid.fate == "won"})
    visitors = sorted({agent for agent, _ in evidence.visits.get(task.id, ())})
    if not evidence.result.bids or winners == visitors or evidence.running:
        return
    won, final = listed(winners) or "nobody", listed(visitors) or "nobody"
    polished = evidence.result.scenario.settings.method == "polish"
    if evidence.flown:
        causes = "The polish and new plans change" if polished else "New plans change"
        record = f"Won at auction by {won}" if winners else "No winning bid is on record"
        yield f"{record}, but it was visited by {final}. {causes} routes after an auction."
    elif polished:
        change = f"gave it to {final}" if visitors else "dropped it"
        yield f"The auction gave it to {won}. The polish then changed the plan, and {change}."
    else:
        yield f"The auction gave it to {won}, but it is in the route of {final}."


def _visit_table(evidence: Evidence, task: Task) -> list[Table]:
    rows: list[tuple[str, ...]] = [
        (agent, kit(visit.sensors), number(visit.start), outcome(evidence, agent, visit))
        for agent, visit in sorted(evidence.visits.get(task.id, ()), key=lambda pair: pair[1].start)
    ]
    return [Table(counted(len(rows), "visit"), ("Agent", "Sensors", "Start", "Earns"), rows)] if rows else []


def outcome(evidence: Evidence, agent: str, visit: VisitRecord) -> str:
    earned, loss = number(evidence.earnings(agent, visit)), evidence.loss(agent, visit)
    return f"{earned} ({loss})" if loss else earned
