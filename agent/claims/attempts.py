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
    is_futile = max(Counter(image.agent for image in images).values(), default=0) >= MOST_ATTEMPTS
    return Closed(key, "given up", 0.0, *name) if is_futile else None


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
    """The task as worth what a new observation would add to `so_far`, which decay wears down faster than the score."""
    begins = max(time, task.t_start)
    whole = task.score * math.exp(-task.decay * (begins - task.t_start))
    if not so_far:
        return task
    if whole <= so_far:
        return None
    gain = whole - so_far
    worthless_at = begins + math.log(whole / so_far) / task.decay if task.decay else math.inf
    changes = {
        "score": gain,
        "partial": tuple(max(task.alpha(size) * whole - so_far, 0.0) / gain for size in range(1, len(task.sensors))),
        "t_start": begins,
        "t_end": min(task.t_end, worthless_at),
        "decay": task.decay * whole / gain,
    }
    return task.model_copy(update=changes) if begins <= task.t_end else None
