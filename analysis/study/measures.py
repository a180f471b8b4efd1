"""What is measured of a run."""

import math

from covey.analysis.check import Findings
from covey.analysis.check.credit import spare_agent
from covey.analysis.result import Result
from covey.planning.model import MAX_TASK_SENSORS

Row = dict[str, str | float | None]

SIZES = range(1, MAX_TASK_SENSORS + 1)
MEASURES = {  # column, and axis label
    "utility": "utility",
    "score": "score",
    "cost": "cost",
    "utility_share": "utility / all scores",
    "score_share": "score / all scores",
    "undecayed_share": "score before decay / all scores",
    "cost_share": "cost / all resources",
    "tasks_done": "tasks done",
    **{f"done_{size}": f"tasks done with {size} sensor{'s' * (size > 1)}" for size in SIZES},
    "coalitions": "coalitions",
    "coalition_share": "coalitions / multi-sensor tasks",
    "wasted_images": "wasted images",
    "spare_share": "images with a spare member / all",
    "failures": "failures",
    "plans": "plans agreed",
    "steps": "planning steps",
    "messages": "messages",
    "bytes": "bytes",
    "agreement_s": "time to agree (virtual s)",
    "graph_diameter": "graph diameter",
    "bound": "bound on utility",
    "of_optimum": "utility / optimum",
}


def share(part: float, whole: float) -> float | None:
    return part / whole if 0 < whole < math.inf else None


def measure(result: Result, found: Findings) -> Row:
    """What the fleet earned and spent, as the check found it."""
    tasks, agents = found.timeline.tasks, found.timeline.agents
    on_offer = sum(task.score for task in tasks.values())
    undecayed = sum(
        tasks[name].image_score(len(images), tasks[name].t_start, image.offset)
        for name, images in found.credited.items()
        for image in images
    )
    sizes = [len(images) for images in found.credited.values()]
    with_spare = sum(len(images) for images in found.credited.values() if spare_agent(images, agents))
    return {
        "utility": found.utility,
        "score": found.score,
        "cost": found.cost,
        "utility_share": share(found.utility, on_offer),
        "score_share": share(found.score, on_offer),
        "undecayed_share": share(undecayed, on_offer),
        "cost_share": share(found.cost, sum(agent.resources for agent in agents.values())),
        "tasks_done": found.tasks_done,
        **{f"done_{size}": sizes.count(size) for size in SIZES},
        "coalitions": found.coalitions,
        "coalition_share": share(found.coalitions, sum(len(task.sensors) > 1 for task in tasks.values())),
        "wasted_images": found.wasted_images,
        "spare_share": share(with_spare, sum(sizes)),
        "failures": sum(event.kind.endswith("_failure") for event in result.events),
    }


def traffic(result: Result) -> Row:
    """What agreement took."""
    counts: Row = result.stats.model_dump(include={"plans", "steps", "messages", "bytes", "agreement_s"})
    return counts | {"graph_diameter": result.stats.diameter}
