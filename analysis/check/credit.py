"""Which of a task's images count, and what they earn."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from covey.analysis.check.tolerance import TOLERANCE
from covey.planning.model import Agent, Task


class Image(NamedTuple):
    """An image that was taken in full, of a task that was still wanted."""

    agent: str
    sensor: str
    start: float
    offset: float  # the distance from which it was taken
    mates: frozenset[str]


def fits(used: Sequence[str], offered: Sequence[str]) -> bool:
    return all(used.count(sensor) <= offered.count(sensor) for sensor in used)


def score_of(task: Task, images: Sequence[Image]) -> float:
    return sum((task.image_score(len(images), image.start, image.offset) for image in images), 0.0)


def is_one_observation(task: Task, images: Sequence[Image]) -> bool:
    return fits(tuple(image.sensor for image in images), task.sensors) and all(
        _distinct_and_close(task, *pair) for pair in combinations(images, 2)
    )


def _distinct_and_close(task: Task, one: Image, other: Image) -> bool:
    distinct = one.agent != other.agent or one.sensor != other.sensor
    return distinct and abs(one.start - other.start) <= task.t_corr + TOLERANCE


def _meant_to_meet(one: Image, other: Image) -> bool:
    return one.agent == other.agent or one.agent in other.mates or other.agent in one.mates


def best_observation(task: Task, images: Sequence[Image]) -> tuple[Image, ...]:
    """The set of a mission's images that earns most; of equals, the largest."""
    usable = [image for image in images if image.sensor in task.sensors]
    if len(usable) < 2:
        return tuple(usable)
    whole = len(task.sensors)
    ranked = sorted(((task.image_score(whole, image.start, image.offset), image) for image in usable), key=_falling)
    sources = Counter(sensor for _, sensor in {(image.agent, image.sensor) for image in usable})
    largest = (sources & Counter(task.sensors)).total()
    sets = (_complete(task, (), 0.0, ranked, size, (-1.0, ()))[1] for size in range(1, largest + 1))
    return max(sets, key=lambda found: (score_of(task, found), len(found)))


Rated = tuple[float, Image]
Found = tuple[float, tuple[Image, ...]]


def _falling(rated: Rated) -> float:
    return -rated[0]


def _complete(task: Task, chosen: tuple[Image, ...], worth: float, pool: list[Rated], more: int, best: Found) -> Found:
    """Add `more` images from `pool` by branch and bound: after a partition, many teams may have done one task."""
    if not more:
        return (worth, chosen) if worth > best[0] else best
    for index, (value, image) in enumerate(pool):
        if worth + value * more <= best[0]:
            break
        if fits((*(taken.sensor for taken in chosen), image.sensor), task.sensors):
            rest = [
                rated
                for rated in pool[index + 1 :]
                if _meant_to_meet(image, rated[1]) and _distinct_and_close(task, image, rated[1])
            ]
            best = _complete(task, (*chosen, image), worth + value, rest, more - 1, best)
    return best


def spare_agent(images: Sequence[Image], agents: Mapping[str, Agent]) -> str | None:
    """A member of the coalition without which the others would still carry all that was used."""
    used = tuple(image.sensor for image in images)
    team = sorted({image.agent for image in images})
    for name in team:
        if fits(used, tuple(sensor for other in team if other != name for sensor in agents[other].sensors)):
            return name
    return None


def completions(images: Sequence[Image]) -> int:
    """How many times a whole team, as its members planned it, imaged the task."""
    visits: dict[frozenset[str], Counter[str]] = defaultdict(Counter)
    for agent, _, mates in {(image.agent, image.start, image.mates) for image in images}:
        visits[mates | {agent}][agent] += 1
    return sum(min(made[member] for member in team) for team, made in visits.items())
