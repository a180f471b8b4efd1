"""Missions of satellites whose crosslinks come and go."""

import pytest

import covey
from covey.analysis.check import check_result
from covey.planning.orbits import Orbits

from support.satellites import orbit, satellite, scenario_of, target
from support.simulated import event, routes, sound

RANGE = 5e6
# Two fly east along the equator, half an orbit apart, and never see each other. A third flies west, and meets both.
EAST, FAR = satellite("east", 20), satellite("far", 200, sensors=["IR"])
WEST = satellite("west", sensors=["MW"], orbit=orbit(180.0, anomaly=-90))


def mission(tasks=(), events=(), agents=(EAST, FAR, WEST), **settings):
    given = scenario_of(list(agents), list(tasks), 12_000, events=list(events), network={"range": RANGE})
    return covey.load(given, effort=0.1, **settings)


def news(at, heard_by, **keys):
    return event(at, "task", task=target("fire", t_start=at, **keys), heard_by=[heard_by])


def test_the_constellation_is_never_whole():
    scenario = mission()
    contacts = Orbits(scenario.environment, scenario.agents).contacts
    assert not contacts.spans(0, 1, RANGE)
    assert not any(all(contacts.is_linked(2, n, time, RANGE) for n in (0, 1)) for time in range(0, 12_000, 10))


@pytest.mark.parametrize("method", ["polish", "ccbba"])
def test_news_spreads_from_contact_to_contact(method):
    result = sound(covey.run(mission(events=[news(10, "east", sensors=["IR"])], method=method), engine="sim"))
    assert routes(result) == {"east": [], "far": ["fire"], "west": []}


def test_two_that_never_meet_form_a_coalition():
    pair = news(10, "east", sensors=["VIS", "IR"], t_corr=4000, partial=0)
    assert sound(covey.run(mission(events=[pair]), engine="sim")).utility == 1


def test_groups_that_are_apart_at_the_start_make_one_plan():
    agents = [EAST, FAR | {"sensors": ["VIS"]}, WEST]
    scenario = mission([target(f"t{n}", 25 * n - 170, cost=0.5) for n in range(14)], agents=agents)
    flown = sound(covey.run(scenario, engine="sim"))
    assert flown.utility == sound(covey.plan(scenario, engine="sim")).utility == 7
    assert check_result(flown).wasted_images == 0


def test_one_that_fails_out_of_range_is_missed_at_its_next_contact():
    agents = [EAST, FAR | {"sensors": ["VIS"]}, WEST]
    late = target("late", t_start=6000, decay=1e-4)
    [owner] = [
        name for name, route in routes(covey.plan(mission([late], agents=agents), engine="sim")).items() if route
    ]
    result = sound(covey.run(mission([late], [event(50, "bus_failure", agent=owner)], agents), engine="sim"))
    assert [name for name, route in routes(result).items() if route] == list({"east", "far"} - {owner})


def test_every_kind_of_event():
    events = [
        event(100, "sensor_failure", agent="far", sensor="IR"),
        event(200, "cancel", task="dropped"),
        event(300, "partition", groups=[["west"]]),
        event(400, "join", agent=satellite("new", 100, sensors=["IR"])),
        event(900, "heal"),
        event(1000, "bus_failure", agent="east"),
        event(2000, "restart", agent="east"),
    ]
    tasks = [target("heat", 40, sensors=["IR"], t_start=3000), target("dropped", 90), target("view", t_start=5000)]
    result = sound(covey.run(mission(tasks, events), engine="sim"))
    assert routes(result) == {"east": ["view"], "far": [], "west": [], "new": ["heat"]}


@pytest.mark.slow
def test_as_real_processes():
    result = sound(covey.run(mission(events=[news(10, "east", sensors=["IR"])], time_scale=400)))
    assert routes(result)["far"] == ["fire"]
