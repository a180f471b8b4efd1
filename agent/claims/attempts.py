"""What the images taken so far have earned, and what another attempt at their task could add."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from covey.agent.claims.teams import sensors_in
from covey.planning.model import Task
from covey.planning.travel import SLACK
from covey.planning.validity import fits
from covey.protocol.records import Claim, Closed, Image

MOST_ATTEMPTS = 4  # by one agent, after which the task is given up
LAST_GAIN = 0.25  # of what another attempt would add now: it is on offer until decay has left this much
MOST_IMAGES = 12  # the latest, that are tried in combination


def _sensors(task: Task, images: Iterable[Image]) -> tuple[str, ...]:
    return tuple(sensor for image in images for sensor in sensors_in(task, image.sensors))


def _belong_together(task: Task, images: Sequence[Image]) -> bool:
    return fits(_sensors(task, images), task.sensors) and all(
        (one.agent in other.mates or other.agent in one.mates)
        and one.agent != other.agent
        and abs(one.start - other.start) <= task.t_corr + 2 * SLACK
        for one, other in combinations(images, 2)
    )


def _observations(task: Task, images: Iterable[Image]) -> list[Sequence[Image]]:
    latest = sorted((image for image in images if sensors_in(task, image.sensors)), key=lambda i: (i.start, i.agent))
    sets = (s for size in range(len(task.sensors)) for s in combinations(latest[-MOST_IMAGES:], size + 1))
    return [images for images in sets if _belong_together(task, images)]


def earned(task: Task, images: Iterable[Image]) -> float:
    """Only a task's best observation counts."""

    def score(observation: Sequence[Image]) -> float:
        size = len(_sensors(task, observation))
        return sum(len(sensors_in(task, i.sensors)) * task.image_score(size, i.start) for i in observation)

    return max(map(score, _observations(task, images)), default=0.0)


def tombstone(key: int, task: Task, images: Iterable[Image], is_announced: bool) -> Closed | None:
    """If these images end the task. One that lacks a sensor stays open, since a fuller team may yet pay."""
    images, name = list(images), (task.id, task.group) if is_announced else (None, None)
    for observation in _observations(task, images):
        if len(_sensors(task, observation)) == len(task.sensors):
            return Closed(key, "done", max(image.start for image in observation) + task.duration, *name)
    return Closed(key, "given up", 0.0, *name) if _is_futile(images) else None


def _is_futile(images: Sequence[Image]) -> bool:
    """An agent's last attempt is not over while a mate may still complete it."""
    attempts, taken = Counter(image.agent for image in images), {(image.agent, image.s) for image in images}
    latest = {image.agent: image for image in sorted(images, key=lambda image: (image.start, image.s))}
    return any(
        count > MOST_ATTEMPTS or all((mate, latest[agent].s) in taken for mate in latest[agent].mates)
        for agent, count in attempts.items()
        if count >= MOST_ATTEMPTS
    )


def has_done_its_part(task: Task, claim: Claim, agent: int, images: Iterable[Image]) -> bool:
    """Under this claim, or under one that crossed it and comes to the same meeting."""
    mates, slots = set(claim.z) - {agent}, claim.sensors[claim.z.index(agent)]
    return any(
        image.agent == agent
        and (
            image.s == claim.s
            or (
                (set(image.mates), image.sensors) == (mates, slots)
                and (not mates or all(abs(image.start - start) <= task.t_corr + SLACK for start in claim.tz))
            )
        )
        for image in images
    )


def another_attempt(task: Task, so_far: float, time: float) -> Task | None:
    """The task as worth what a new observation would add to `so_far`.

    That gain falls to nothing, which no decay does. This one meets it at both ends of its window, and is less between.
    """
    if not so_far:
        return task
    begins = max(time, task.t_start)
    whole = task.score * math.exp(-task.decay * (begins - task.t_start))
    if whole <= so_far or begins > task.t_end:
        return None
    gain = whole - so_far
    lasts = math.log(whole / (so_far + LAST_GAIN * gain)) / task.decay if task.decay else math.inf
    changes = {
        "score": gain,
        "partial": tuple(max(task.alpha(size) * whole - so_far, 0.0) / gain for size in range(1, len(task.sensors))),
        "t_start": begins,
        "t_end": min(task.t_end, begins + lasts),
        "decay": -math.log(LAST_GAIN) / lasts if lasts else 0.0,
    }
    return task.model_copy(update=changes)
