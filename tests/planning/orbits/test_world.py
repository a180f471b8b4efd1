import math
import subprocess
import sys

import numpy as np
import pytest
from sgp4.api import Satrec

from covey.planning.orbits import Orbits
from covey.planning.orbits.spans import Spans
from covey.planning.worlds import Departure

from support.ruled import problem_for
from support.satellites import SLEW, orbit, satellite, scenario_of, target

RANGE = 5_000_000


def world_and_tasks(agents, tasks=(), **keys):
    scenario = scenario_of(agents, list(tasks), **keys)
    return Orbits(scenario.environment, scenario.agents), scenario.tasks


def test_a_fleet_on_a_plane_imports_none_of_it():
    program = "import sys, covey; covey.plan('toy', engine='sim'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout
    assert not [word for word in ("orbit", "sgp4", "satellites") if word in modules]


def test_spans_much_shorter_than_a_piece_are_found():
    centres = np.array([0.2, 31.0, 60.0, 119.9])
    found = Spans.pieces(4, 120).where(lambda rows, times: 0.25 - (times - centres[rows]) ** 2).joined()
    assert found.begins == pytest.approx([0, 30.5, 59.5, 119.4], abs=0.01)
    assert found.ends == pytest.approx([0.7, 31.5, 60.5, 120], abs=0.01)


def test_the_table_is_within_a_metre_of_sgp4_even_at_a_fast_perigee():
    lines = orbit(63.4, anomaly=-3, motion=2.006, eccentricity=0.74)
    world, _ = world_and_tasks([satellite(orbit=lines)])
    sky = world.ephemeris.sky
    for time in np.linspace(0, 1200, 97):
        exact = Satrec.twoline2rv(*lines).sgp4(sky.midnight, sky.day_fraction + time / 86400)[1]
        assert math.dist(world.ephemeris.position(0, time), exact) < 0.001


def test_a_target_is_not_seen_through_the_earth():
    world, (near, far) = world_and_tasks([satellite(off_nadir=90)], [target(), target("far", lon=180)])
    assert world.windows(0, near)
    assert not world.windows(0, far)


def test_starts_keep_to_the_windows_the_time_step_and_the_end():
    tasks = [target(), target("twice", windows=[[0, 311], [329, 5000]])]
    world, (plain, twice) = world_and_tasks([satellite()], tasks, time_step=5, until=363)
    ((first, last),) = world.windows(0, plain)
    assert (first % 5, last) == (0, 350)
    assert world.windows(0, twice) == [(first, 310), (330, 350)]


def test_a_pass_in_the_dark_is_no_option():
    tasks = [target("noon", sun=10), target("midnight", lon=180, sun=10), target("any light", lon=180)]
    world, tasks = world_and_tasks([satellite()], tasks, until=5000)
    assert [len(world.windows(0, task)) for task in tasks] == [1, 0, 1]


def test_the_earliest_start_is_the_first_step_that_the_slew_allows():
    scenario = scenario_of([satellite(slew=SLEW)], [target("south", lat=-3), target("north", 1, 3)], time_step=1)
    problem, (south, north) = problem_for(scenario), scenario.tasks
    world, first = problem.world, problem.world.windows(0, south)[0][0]
    start = world.earliest_start(0, problem.members[0], Departure((0, 0), first + 10, south), north, (0, 0))

    def slew_begins(start):
        return world.loads(0, [(south, first, first + 10), (north, start, start + 10)])[2].begins

    assert slew_begins(start - 1) < first + 10 <= slew_begins(start)


def test_a_state_carries_the_charge_and_the_line_of_sight_on():
    battery = {"capacity": 50, "initial": 30, "idle": 10, "imaging": 500, "slewing": 200, "charging": 40}
    world, (a, b) = world_and_tasks([satellite(slew=SLEW, battery=battery)], [target(), target("b", 10)], until=7000)
    images = [(a, 350.0, 355.0), (b, 520.0, 530.0)]
    state = world.state_after(0, images[:1])
    assert world.state_after(0, images[1:], state) == pytest.approx(world.state_after(0, images))
    whole, rest = (
        world.charge_curve(0, world.loads(0, images)),
        world.charge_curve(0, world.loads(0, images[1:], state), state),
    )
    assert rest[-1] == pytest.approx(whole[-1])
    assert max(charge for _, charge in whole) <= 50


def test_an_image_is_blamed_for_a_battery_that_runs_out_in_the_next_eclipse():
    battery = {"capacity": 30, "idle": 36, "imaging": 1800, "charging": 36}  # the eclipse takes 21 Wh, and an image 5
    scenario = scenario_of([satellite(battery=battery)], [target(), target("b", 10)], until=5000)
    problem, (a, b) = problem_for(scenario), scenario.tasks
    assert problem.world.first_unpowered(0, problem.members[0], [(a, 350)]) is None
    assert problem.world.first_unpowered(0, problem.members[0], [(a, 350), (b, 520)]) == 1


def test_links_need_range_and_a_line_that_clears_the_earth():
    contacts = world_and_tasks([satellite(f"s{behind}", behind) for behind in (0, 30, 45, 60)])[0].contacts
    assert [contacts.is_linked(0, other, 0, RANGE) for other in (1, 2, 3)] == [True, False, False]
    assert [contacts.is_linked(0, other, 0, math.inf) for other in (1, 2, 3)] == [True, True, False]


def test_predicted_contacts_are_when_the_link_is_up():
    agents = [satellite("east"), satellite("west", orbit=orbit(160, anomaly=100, motion=13))]
    contacts = world_and_tasks(agents, until=20_000)[0].contacts
    spans = contacts.spans(0, 1, RANGE)
    assert len(spans) > 3
    for time in [*range(0, 20_000, 37), *(edge for span in spans for edge in span)]:
        assert contacts.is_linked(1, 0, time, RANGE) == (contacts.next_contact(0, 1, time, RANGE) == time)


def test_word_is_carried_between_satellites_that_never_meet():
    agents = [satellite("a", 0), satellite("b", 180), satellite("carrier", orbit=orbit(180, anomaly=90))]
    contacts = world_and_tasks(agents, until=9000)[0].contacts
    picked_up = contacts.next_contact(0, 2, 0, RANGE)
    assert contacts.word_arrives(0, 0, RANGE, [1]) == {0: 0, 1: math.inf}
    assert contacts.word_arrives(0, 0, RANGE, [1, 2]) == {
        0: 0,
        2: picked_up,
        1: contacts.next_contact(2, 1, picked_up, RANGE),
    }
    assert 0 < picked_up < contacts.next_contact(2, 1, picked_up, RANGE) < math.inf
