"""What became of a task, in one word and one sentence."""

from collections import Counter
from collections.abc import Iterator

from covey.analysis.check.credit import score_of
from covey.analysis.check.tolerance import TOLERANCE
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.wording import Verdict, listed, number
from covey.planning.model import Task


def outcome_of(evidence: Evidence, task: Task) -> Verdict:
    if task.id in evidence.findings.counted:
        return _done(evidence, task)
    if (cancelled := evidence.timeline.cancelled.get(task.id)) is not None:
        return Verdict("cancelled", f"Cancelled at {evidence.when(cancelled)}, before it earned anything.")
    if evidence.unfinished:
        until = "so far" if evidence.running else "when the run was cut short"
        return Verdict("pending", f"{'Not done' if evidence.flown else 'In no route'} {until}.")
    if evidence.visits.get(task.id):
        return _visited_in_vain(evidence, task)
    reason, text = _ruled_out_by_another(evidence, task) or _unvisited(evidence, task)
    return Verdict(reason, f"Not {'done' if evidence.flown else 'planned'}: {text}.")


def missing_sensors(evidence: Evidence, task: Task) -> list[str]:
    used = Counter(image.sensor for image in evidence.findings.counted.get(task.id, ()))
    return list((Counter(task.sensors) - used).elements())


def incomplete_firsts(evidence: Evidence, task: Task) -> list[str]:
    """The tasks that it must follow, and that are not complete."""
    return [rule.task for rule in task.after or () if rule.task not in evidence.findings.coupling.completed]


def absent_mates(evidence: Evidence, task: Task) -> Iterator[str]:
    if not evidence.flown or evidence.unfinished:
        return
    visits = evidence.visits.get(task.id, [])
    for agent, visit in visits:
        for mate in visit.mates:
            starts = [other.start for name, other in visits if name == mate]
            if not starts:
                cause = evidence.failure(mate, task.sensors, visit.start, visit.start + task.duration + 1e-5)
                yield f"{agent} had planned to meet {mate}, which took no image{f': {cause}' if cause else ''}."
            elif all(abs(start - visit.start) > task.t_corr + TOLERANCE for start in starts):
                yield f"{agent}'s images and those of its mate {mate} are more than t_corr apart."


def _done(evidence: Evidence, task: Task) -> Verdict:
    images = evidence.findings.counted[task.id]
    partly = len(images) < len(task.sensors)
    verb = ("Done" if evidence.flown else "Planned") + (" in part" if partly else "")
    who = f"{'by' if evidence.flown else 'for'} {listed(evidence.team(task.id))}"
    when, earned = evidence.when(min(image.start for image in images)), number(score_of(task, images))
    return Verdict(
        "partial" if partly else "done", f"{verb} {who} at {when}, earning {earned} of {number(task.score)}."
    )


def _visited_in_vain(evidence: Evidence, task: Task) -> Verdict:
    visits = evidence.visits[task.id]
    visited = f"Visited by {listed(sorted({agent for agent, _ in visits}))}"
    if broken := evidence.findings.broken_rules.get(task.id):
        return Verdict("wasted", f"{visited}, but the images do not count: {broken}.")
    if losses := [f"{agent} was there, but {loss}" for agent, visit in visits if (loss := evidence.loss(agent, visit))]:
        return Verdict("failure", f"Lost to a failure: {'; '.join(losses)}.")
    if any(absent_mates(evidence, task)):
        return Verdict("no_mate", f"{visited}, but a mate did not come in time, and the images earn nothing.")
    return Verdict("wasted", f"{visited}, but the images earn nothing.")


def _ruled_out_by_another(evidence: Evidence, task: Task) -> Verdict | None:
    if task.group is not None and (other := evidence.findings.coupling.chosen.get(task.group)):
        return Verdict("group", f"only one task of the group {task.group} is done, and that is {other}")
    if firsts := incomplete_firsts(evidence, task):
        return Verdict(
            "first_task", f"it must follow {listed(firsts)}, which {'are' if firsts[1:] else 'is'} not complete"
        )
    return None


def _unvisited(evidence: Evidence, task: Task) -> Verdict:
    verdict = (evidence.missed_target if evidence.in_orbit else evidence.diagnosis)(task).verdict()
    bids = evidence.bids_on.get(task.id, [])
    unmatched = sorted({bid.agent for bid in bids if bid.fate in ("no_mate", "timing")})
    if verdict.reason in ("passed_over", "no_slack") and unmatched and all(bid.fate != "won" for bid in bids):
        return Verdict("no_mate", f"in the auction {listed(unmatched)} bid on it, but found no mate in time")
    return verdict
