"""The run as a whole."""

import math
from collections.abc import Iterator

from covey.analysis.clock import start_text
from covey.analysis.explain.evidence import Evidence
from covey.analysis.explain.wording import counted, listed, number, sides
from covey.analysis.remarks import remarks
from covey.protocol.network import Fault, Quality

REASONS = {
    "done": "in full",
    "partial": "in part",
    "pending": "still open",
    "cancelled": "cancelled",
    "failure": "lost to a failure",
    "wasted": "visited for nothing",
    "group": "another of its group",
    "first_task": "its first task undone",
    "no_way": "no way there",
    "no_pass": "no pass",
    "dark": "in the dark",
    "slew": "no time to slew",
    "battery": "short of battery",
    "better_use": "pass better used",
    "no_sensor": "lacking a sensor",
    "out_of_reach": "out of reach",
    "no_room": "no room in a route",
    "no_slack": "would move others",
    "no_mate": "no mate",
    "unprofitable": "not worth the cost",
    "passed_over": "passed over",
}


def headline(evidence: Evidence) -> str:
    found, tasks = evidence.findings, counted(len(evidence.timeline.tasks), "task")
    verb = "done" if evidence.flown else "planned"
    joint = f", {found.coalitions:,} by coalitions" if found.coalitions else ""
    return f"{found.tasks_done:,} of {tasks} {verb}{joint}."


def notes(evidence: Evidence) -> Iterator[str]:
    found = evidence.findings
    yield f"Utility {number(found.utility)}: a score of {number(found.score)} less costs of {number(found.cost)}."
    yield from remarks(evidence.result, evidence.running)
    if (start := evidence.result.scenario.start) is not None:
        yield start_text(start)
    if found.wasted_images and not evidence.running:
        yield f"{counted(found.wasted_images, 'image')} earned nothing."
    if found.duplicated:
        yield f"More than one team completed {listed(found.duplicated)}."
    network = evidence.result.scenario.network
    if network.loss:
        yield f"Links lose {number(100 * network.loss)}% of messages."
    yield from map(_fault_text, network.faults)


def _fault_text(fault: Fault) -> str:
    span = f"From {number(fault.start)} s" + (f" to {number(fault.end)} s" if fault.end < math.inf else "")
    if fault.groups:
        return f"{span} the network is set to split: {sides(fault.groups)}."
    links = f"the link {(' to ' if fault.one_way else ' - ').join(fault.link)}" if fault.link else "every link"
    changes = [f"{key} {number(value)}" for key in Quality.model_fields if (value := getattr(fault, key)) is not None]
    return f"{span} {links} is set to {', '.join(changes) or 'be cut'}."
