"""Latitude and longitude."""

import copy
import math
import random
from itertools import combinations

import pytest
from pyproj import Geod

from covey.planning.errors import InputError
from covey.scenarios.geo import MAX_REACH, Geo
from covey.scenarios.injection import InjectedTasks
from covey.scenarios.load import scenario_from, warnings_about

EARTH = Geod(ellps="WGS84")
CENTRES = [(0, 0), (46.5, 8.1), (-17, 180), (65, -179.9), (90, 0), (-89.5, 40), (-33.9, 151.2)]
ALPS = [(46.5, 8.1), (46.51, 8.12), (46.52, 8.11), (46.49, 8.13)]


def real(lat, lon):
    return {"lat": lat, "lon": lon}


def task(position, name="new"):
    return {"id": name, "position": position, "sensors": ["IR"], "score": 1}


def data(places, start=None):
    """One agent, at the first place unless `start` is given, and a task at each."""
    agent = {"id": "a", "position": start or real(*places[0]), "sensors": ["IR"], "speed": 10}
    return {"agents": [agent], "tasks": [task(real(*place), f"t{index}") for index, place in enumerate(places)]}


def task_from(scenario, given):
    return InjectedTasks(scenario).checked(given, 0.0)[0]


def step(place, bearing, metres):
    return EARTH.fwd(place[1], place[0], bearing, metres)[1::-1]


def geodesic(one, other):
    return EARTH.inv(one[1], one[0], other[1], other[0])[2]


@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize("reach", [500, 50_000, 0.99 * MAX_REACH])
def test_distances_are_within_half_a_percent_of_geodesics(centre, reach):
    rng = random.Random(1)
    rim = [step(centre, bearing, reach) for bearing in range(0, 360, 15)]
    beside = [step(place, rng.uniform(0, 360), 50) for place in rim]  # short legs at the rim stretch most
    places = rim + beside + [step(centre, rng.uniform(0, 360), rng.uniform(0, reach)) for _ in range(10)]
    scenario = scenario_from(data(places))
    points = [task.position for task in scenario.tasks]
    for (place, point), (other_place, other_point) in combinations(zip(places, points, strict=True), 2):
        assert math.dist(point, other_point) == pytest.approx(geodesic(place, other_place), rel=0.005)
    for place, point in zip(places, points, strict=True):
        assert geodesic(place, scenario.geo.to_lat_lon(point)) < 0.02


def test_x_is_east_and_y_is_north_in_whole_millimetres():
    geo = Geo(lat=46.5, lon=8.1)
    assert geo.to_plane(*step((46.5, 8.1), 90, 100)) == (100.0, 0.0)
    assert geo.to_plane(*step((46.5, 8.1), 0, 12.3456)) == (0.0, 12.346)


def test_homes_and_scripted_tasks_are_projected_and_the_input_is_left_alone():
    given = data(ALPS) | {"events": [{"at": 1, "kind": "task", "task": task({"Latitude": 46.52, "lng": 8.11})}]}
    given["agents"] = [{"id": "a", "lat": 46.5, "lon": 8.1, "home": real(*ALPS[1]), "sensors": ["IR"]}]
    before = copy.deepcopy(given)
    scenario = scenario_from(given)
    agent, points = scenario.agents[0], [task.position for task in scenario.tasks]
    assert [agent.position, agent.home, scenario.events[0].task.position] == points[:3]
    assert task_from(scenario, task(real(*ALPS[3]), "later")).position == points[3]
    assert given == before


@pytest.mark.parametrize(
    ("stray", "expected"),
    [
        ((64.1, -21.9), r"tasks\[4\] \(t4\).* is 2,6\d\d km from most other places.*too large.*0\.5%"),
        ((8.1, 46.5), r"\(t4\).*look swapped.*exchanged, it is 1 km away"),
        ((-117.2, 34.0), r"\(t4\).*not a place on Earth. They look swapped"),
        ((5150000, 430000), "Give decimal degrees"),
        ((True, 8), "must be numbers"),
    ],
)
def test_a_place_that_cannot_be_meant_is_named(stray, expected):
    with pytest.raises(InputError, match=expected):
        scenario_from(data([*ALPS, stray]))


def test_a_swap_that_stays_in_range_gets_a_warning():
    cairo = [(30.04, 31.23), (30.05, 31.24), (30.06, 31.22)]
    assert warnings_about(scenario_from(data(cairo))) == []
    [warning] = warnings_about(scenario_from(data([*cairo, (31.23, 30.05)])))
    assert warning.startswith("task t3 is 17") and "look swapped" in warning


@pytest.mark.parametrize(
    ("pair", "reading"), [([8.1, 46.5], "longitude, latitude"), ([46.5, 8.1], "latitude, longitude")]
)
def test_a_pair_that_is_plainly_degrees_is_read_so_with_a_warning(pair, reading):
    scenario = scenario_from(data(ALPS, start=pair))
    assert scenario.agents[0].position == scenario.tasks[0].position
    assert f"read as {reading}" in warnings_about(scenario)[0]


def test_other_pairs_are_metres():
    scenario = scenario_from(data(ALPS, start=[0, 0]))
    assert scenario.agents[0].position == (0, 0) and "read as metres" in warnings_about(scenario)[0]
    anchored = scenario_from(data(ALPS, start=[8.1, 46.5]) | {"geo": real(*ALPS[0])})
    assert (anchored.agents[0].position, anchored.tasks[0].position) == ((8.1, 46.5), (0, 0))
    assert warnings_about(anchored) == []


def test_doubtful_pairs_are_refused():
    with pytest.raises(InputError, match="either order"):
        scenario_from(data([(30.04, 31.23)], start=[30.05, 31.24]))
    with pytest.raises(InputError, match="too far out"):
        scenario_from(data(ALPS, start=[430_000, 5_150_000]))


def test_a_later_task_must_fit_the_scenario():
    scenario = scenario_from(data(ALPS))
    assert task_from(scenario, task([100, 200])).position == (100, 200)
    for position, expected in [(real(8.1, 46.5), "swapped"), (real(0, 0), "too large"), ([46.5, 8.1], "like degrees")]:
        with pytest.raises(InputError, match=expected):
            task_from(scenario, task(position))
    with pytest.raises(InputError, match="no real places"):
        task_from(scenario_from(data([], start=[0, 0])), task(real(*ALPS[0])))
