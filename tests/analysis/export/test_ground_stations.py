import json
import math

import pytest
from pymavlink import mavwp

from covey import InputError
from covey.agent.vehicles.mavlink.links import open_link
from covey.agent.vehicles.mock.radio import MockRadio

from support.copters import mavsdk_on, mock, serving
from support.drone_plans import ZURICH, two_sorties
from support.processes import free_addresses
from support.results import toy_plan

WAYPOINT, RETURN, LAND, TAKEOFF, DELAY, SPEED, DIGICAM, CAPTURE = 16, 20, 21, 22, 93, 178, 203, 2000
KITES_PLACES = [(0, 0), (400, 300), (800, 0), (400, 300), (0, 0), (0, 0), (0, -500), (0, 0)]


def loaded(path):
    loader = mavwp.MAVWPLoader()
    loader.load(str(path))
    return loader.wpoints


def replayed(items):
    """When and where the camera fires, and when it takes off, for a drone that is at its speed at once."""
    clock, here, speed, happened = 0.0, None, None, []
    for item in items:
        if item.command in (WAYPOINT, LAND, TAKEOFF):
            place = ZURICH.to_plane(item.x, item.y)
            clock, here = clock + (math.dist(here, place) / speed if here else 0), place
        clock += item.param1 * (item.command in (WAYPOINT, DELAY))
        speed = item.param2 if item.command == SPEED else speed
        if item.command in (DIGICAM, TAKEOFF):
            happened += [clock, *here]
    return pytest.approx(happened, abs=0.5)


def test_pymavlink_reads_the_places_and_the_waits_keep_the_plans_times(export, capsys):
    home, *items = loaded(export(two_sorties(), ".waypoints", agent="kite"))
    places = [ZURICH.to_plane(item.x, item.y) for item in items if item.frame == 3]
    assert max(math.dist(*pair) for pair in zip(places, KITES_PLACES, strict=True)) < 0.05
    assert (home.frame, home.x, home.y) == (0, 47.4, 8.5)
    assert {item.z for item in items if item.command in (WAYPOINT, TAKEOFF)} == {40}
    assert replayed(items) == [20, 0, 0, 120, 800, 0, 350, 0, 0, 400, 0, -500]
    warnings = capsys.readouterr().err
    assert all(words in warnings for words in ("meetings at bridge", "--sortie N", "zone's edge"))
    assert "faults" not in warnings and "collide" not in warnings
    assert replayed(loaded(export(two_sorties(), ".waypoints", agent="lark"))[1:]) == [0, 800, 100, 120, 800, 0]


def test_one_sortie(export, capsys):
    items = loaded(export(two_sorties(), ".waypoints", agent="kite", sortie=2))[1:]
    assert [item.command for item in items] == [TAKEOFF, SPEED, WAYPOINT, DIGICAM, DELAY, LAND]
    assert replayed(items) == [0, 0, 0, 50, 0, -500]
    assert "start this mission at 2027-05-01T12:05:50+02:00" in capsys.readouterr().err


def test_drones_with_no_home_or_at_one_height_are_warned_of(export, capsys):
    data = two_sorties()
    data["scenario"]["agents"][1] |= {"home": None, "altitude": 41}
    items = json.loads(export(data, ".plan", agent="lark").read_text())["mission"]["items"]
    assert [item["command"] for item in items] == [TAKEOFF, SPEED, WAYPOINT, CAPTURE, DELAY, RETURN]
    warnings = capsys.readouterr().err
    assert "lark shares its height of 41 m with kite" in warnings and "lark has no home" in warnings


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (two_sorties(), {}, "Give --agent ID, with one that has visits: kite, lark"),
        (two_sorties(), {"agent": "kit"}, "Did you mean kite"),
        (two_sorties(), {"agent": "spare"}, "spare has no visits"),
        (two_sorties(), {"agent": "kite", "sortie": 3}, "flies only 2"),
        (toy_plan(), {"agent": "a1"}, "needs real places"),
    ],
)
def test_what_cannot_be_a_mission_is_refused(export, tmp_path, data, options, words):
    with pytest.raises(InputError, match=words):
        export(data, ".plan", **options)
    assert not list((tmp_path / "new").iterdir())


@pytest.mark.extras
def test_mavsdks_importer_gives_back_the_places(export):
    from mavsdk.plugins.mission_raw import MissionRaw

    [address] = free_addresses(1)
    with serving(MockRadio(mock()), open_link(f"udpin:{address}"), 5), mavsdk_on(address) as sdk:
        importer = MissionRaw(sdk.first_autopilot(60))
        plan = importer.import_qgroundcontrol_mission(str(export(two_sorties(), ".plan", agent="kite")))
        waypoints = importer.import_mission_planner_mission(str(export(two_sorties(), ".waypoints", agent="kite")))
    for imported in (plan, waypoints):
        places = [ZURICH.to_plane(item.x / 1e7, item.y / 1e7) for item in imported.mission_items if item.frame == 3]
        assert max(math.dist(*pair) for pair in zip(places, KITES_PLACES, strict=True)) < 0.05
    assert len(plan.geofence_items) == 4
