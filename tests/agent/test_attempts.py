"""What images have earned, and what trying their task again is worth."""

import math
import random

import pytest

from covey.agent.claims.attempts import MOST_ATTEMPTS, another_attempt, earned, tombstone
from covey.planning.model import Task
from covey.protocol.records import Image

from support.simulated import agent, event, fly, routes, task

IR, MW = 0b01, 0b10
BOTH = Task(id="t", position=(0, 0), sensors=("IR", "MW"), score=90, t_corr=1)


def image(agent, sensors, start=0.0, mates=(), s=1):
    return Image(0, agent, s, start, sensors, mates)


@pytest.mark.parametrize(
    ("images", "score", "outcome"),
    [
        ([image(0, IR, mates=(1,))], 30, None),
        ([image(0, IR, mates=(1,)), image(1, MW, mates=(0,))], 90, "done"),
        ([image(0, IR, mates=(1,)), image(1, MW, 2, (0,))], 30, None),
        ([image(0, IR), image(1, MW)], 30, None),
        ([image(0, IR, mates=(1,)), image(1, IR, mates=(0,))], 30, None),
        ([image(0, IR, s=s) for s in range(MOST_ATTEMPTS)], 30, "given up"),
    ],
    ids=["half a team", "a whole one", "too far apart", "not mates", "one sensor twice", "in vain"],
)
def test_a_task_stays_open_until_a_whole_team_has_imaged_it(images, score, outcome):
    closed = tombstone(0, BOTH, images, is_announced=False)
    assert (earned(BOTH, images), closed and closed.outcome) == (pytest.approx(score), outcome)


@pytest.mark.parametrize(
    ("more", "outcome"),
    [([], None), ([image(1, MW, 30, (0,), 3)], "done"), ([image(1, MW, 35, (0,), 3)], "given up")],
    ids=["the mate is on its way", "it comes", "it comes too late"],
)
def test_the_last_attempt_waits_for_its_mate(more, outcome):
    attempts = [image(0, IR, 30 - 10 * n, (1,), 3 - n) for n in range(MOST_ATTEMPTS)]
    closed = tombstone(0, BOTH, attempts + more, is_announced=False)
    assert (closed and closed.outcome) == outcome


@pytest.mark.parametrize("seed", range(20))
def test_another_attempt_is_worth_what_it_would_add_and_never_more(seed):
    rng = random.Random(seed)
    decaying = BOTH.model_copy(update={"decay": rng.uniform(0.001, 0.1), "t_start": rng.uniform(0, 5)})
    so_far = earned(decaying, [image(0, IR, decaying.t_start)])
    worthless_at = decaying.t_start + math.log(3) / decaying.decay
    now = rng.uniform(decaying.t_start, worthless_at)
    again = another_attempt(decaying, so_far, now)

    def gain_at(time):
        return 2 * decaying.image_score(2, time) - so_far

    assert 2 * again.image_score(2, now) == pytest.approx(gain_at(now))
    assert again.image_score(1, now) == 0
    assert another_attempt(decaying, so_far, worthless_at + 1e-6) is None
    for time in (rng.uniform(now, again.t_end) for _ in range(20)):
        assert 0.75 * gain_at(time) < 2 * again.image_score(2, time) <= gain_at(time)
    assert gain_at(again.t_end) < 0.3 * gain_at(now)


@pytest.mark.parametrize(("decay", "visits"), [(0, ["both"]), (0.002, ["both"]), (0.015, []), (0.03, [])])
@pytest.mark.parametrize("method", ["ccbba", "polish"])
def test_a_spare_is_sent_for_a_second_attempt_only_if_decay_leaves_a_profit(method, decay, visits):
    agents = [
        agent("ir", (0, 0), travel_cost=0.1),
        agent("mw", (40, 0), "MW", travel_cost=0.1),
        agent("spare", (20, 50), "MW", travel_cost=0.5),
    ]
    meeting = task("both", (20, 0), "IR+MW", score=300, t_corr=1, decay=decay)
    result = fly(agents, [meeting], [event(19.5, "bus_failure", agent="mw")], method=method)
    assert routes(result)["spare"] == visits
    assert (result.agents[2].track[-1][1:] != (20, 50)) == bool(visits)
