"""A user's own vehicle is checked within tolerances, and a built-in one exactly."""

import random
from itertools import pairwise

import pytest

from covey.analysis.check import check_result

from support.results import agent, as_result, mission, task, visit

THERE_AND_BACK = [[0, 0, 0], [100, 1000, 0], [110, 1000, 0], [210, 0, 0]]
WALL = {"id": "wall", "polygon": [[400, 0], [600, 0], [600, 50], [400, 50]]}


def faults(track, own=True, start=100, scenario=(), record=(), result=(), **limits):
    drone = agent("a1", speed=10, home=[0, 0], **limits)
    data = mission([drone], [task("A", (1000, 0), duration=10)], {"a1": [visit("A", start)]}, **dict(result))
    data["agents"][0].update(record, track=track, own_vehicle=own or None)
    data["scenario"].update(scenario)
    return "\n".join(check_result(as_result(data)).faults)


def sampled(track, error):
    rng = random.Random(1)
    legs = pairwise(track)
    fixes = [(t0 + k, x0 + (x1 - x0) * k / (t1 - t0)) for (t0, x0, _), (t1, x1, _) in legs for k in range(t1 - t0 + 1)]
    return [[time, x + rng.uniform(-error, error), rng.uniform(-error, error)] for time, x in fixes]


@pytest.mark.parametrize(
    "flight",
    [
        {"track": [[0, 0, 0], [100, 998, 0], [110, 998, 0], [210, 2, 0]]},
        {"track": [[0, 0, 0], [95.3, 1000, 0], [110, 1000, 0], [210, 0, 0]], "start": 95.3},
        {"track": [[0, 0, 0], [50, 500, 3], [100.1, 1000, 0], [111, 1000, 0], [211, 0, 0]], "start": 101}
        | {"scenario": {"zones": [WALL]}},
        {"track": sampled([*THERE_AND_BACK, [400, 0, 0]], 2), "return_by": 210, "endurance": 210},
    ],
    ids=["stops 2 m off", "flies 5% fast", "cuts a zone's corner", "its fixes jitter"],
)
def test_small_errors_pass_only_for_an_own_vehicle_and_within_the_scenario_s_tolerance(flight):
    strict = {**flight.get("scenario", {}), "tolerance": {"position": 0.5, "speed": 0.01}}
    assert faults(**flight) == ""
    assert faults(**flight, own=False)
    assert faults(**flight | {"scenario": strict})


@pytest.mark.parametrize(
    ("flight", "fault"),
    [
        ({"track": [[0, 0, 0], [100, 980, 0], [110, 980, 0], [210, 0, 0]]}, "somewhere else"),
        ({"track": sampled([[0, 0, 0], [80, 1000, 0], *THERE_AND_BACK[2:]], 0)}, "exceeds its speed"),
        ({"track": THERE_AND_BACK[:3]}, "does not end at home"),
        ({"track": THERE_AND_BACK, "return_by": 200}, "after its return_by"),
        ({"track": THERE_AND_BACK, "endurance": 200}, "past its endurance"),
    ],
)
def test_an_own_vehicle_is_still_held_to_the_rules(flight, fault):
    assert fault in faults(**flight)


def test_a_wall_that_is_thinner_than_the_tolerance_cannot_be_crossed():
    fence = {"id": "fence", "polygon": [[500, -90], [501, -90], [501, 90], [500, 90]]}
    assert "inside fence" in faults(THERE_AND_BACK, scenario={"zones": [fence]})


def test_a_stuck_vehicle_and_a_mission_cut_short_need_not_be_home():
    script = {"events": [{"at": 500, "kind": "heal"}]}
    assert faults(THERE_AND_BACK[:3], record={"stuck": 110}) == ""
    stopped = {"cut_short": True, "converged": False}
    assert faults(THERE_AND_BACK[:3], scenario=script, result=stopped | {"stats": {"plans": 1}}) == ""
    assert faults(THERE_AND_BACK[:3], result=stopped).startswith("no agreement")
    assert "missing" in faults(THERE_AND_BACK, scenario=script)


def test_rounding_at_unix_times_is_no_fault():
    now = 1.8e9
    track = [[0, 0, 0], *([now + step / 7, step * 10 / 7, 0] for step in range(701))]
    track += [[now + 110, 1000, 0], [now + 210, 0, 0]]
    assert faults(track, own=False, start=now + 100) == ""
