import csv
import json
import math
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from covey import InputError
from covey.cli.export import command
from covey.planning.travel import along
from covey.scenarios.geo import Geo

from support.drone_plans import ODD_NAME, ZURICH, two_sorties
from support.results import agent, as_result, mission, plan, task, toy_plan, visit

ISS = (
    "1 25544U 98067A   19343.69339541  .00001764  00000-0  38792-4 0  9991",
    "2 25544  51.6439 211.2001 0007417  17.6667  85.6398 15.50103472202482",
)


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def features(path, kind):
    return [one for one in json.loads(path.read_text("utf-8"))["features"] if one["properties"]["kind"] == kind]


def placemarks(path, kind):
    found = ElementTree.parse(path).iterfind(".//{*}Placemark")
    return [one for one in found if one.findtext(".//{*}Data[@name='kind']/{*}value") == kind]


def one_leg(geo, start, end, make=plan):
    data = make([agent("a", start, speed=100)], [task("t", end)], {"a": [visit("t", 20_000)]})
    data["scenario"]["geo"] = geo.model_dump()
    return data


def test_csv_keeps_formulas_text(export):
    assert list(csv.reader(export(toy_plan(shared="=1+1"), ".csv").read_text().splitlines())) == [
        ["agent", "order", "task", "sensors", "mates", "start", "end", "earned", "x", "y"],
        ["a1", "1", "'=1+1", "IR", "a2", "4.0", "4.0", "50.0", "0.0", "3.0"],
        ["a2", "1", "'=1+1", "MW", "a1", "5.0", "5.0", "50.0", "0.0", "3.0"],
        ["a2", "2", "B", "MW", "", "9.0", "9.0", "30.0", "4.0", "3.0"],
    ]


@pytest.mark.parametrize("out", ["r.csv", "r.csv/plan.csv", "plan.txt"])
def test_bad_names_are_refused_and_the_result_is_kept(tmp_path, out):
    as_result(toy_plan()).save(result := tmp_path / "r.csv")
    with pytest.raises(InputError):
        command(result, tmp_path / out)
    assert json.loads(result.read_text())["utility"] == 107


@pytest.mark.parametrize("make", [plan, mission])
def test_routes_are_cut_at_the_date_line(export, make):
    fiji = Geo(lat=-17.1, lon=180)
    data = one_leg(fiji, fiji.to_plane(-17, 179.9), fiji.to_plane(-17.2, -179.9), make)
    [route] = features(export(data, ".geojson"), "route")
    west, east = route["geometry"]["coordinates"]
    assert (west[0], west[-1][0], east[0][0], east[-1]) == ([179.9, -17], 180, -180, [-179.9, -17.2])
    assert west[-1][1] == east[0][1] == pytest.approx(-17.1, abs=1e-3)
    assert len(placemarks(export(data, ".kml"), "route")[0].findall("{*}MultiGeometry/{*}LineString")) == 2


@pytest.mark.parametrize("lat", [0, 60, 88])
def test_a_long_leg_is_drawn_where_it_is_flown(export, lat):
    geo = Geo(lat=lat, lon=10)
    data = one_leg(geo, (-400_000, 20_000), (400_000, 20_000))
    line = features(export(data, ".geojson"), "route")[0]["geometry"]["coordinates"]
    drawn = [geo.to_plane(*along(*piece, part)[::-1]) for piece in pairwise(line) for part in (0.25, 0.5)]
    assert max(abs(y - 20_000) for _, y in drawn) < 1 and len(line) < 2000
    text = placemarks(export(data, ".kml"), "route")[0].findtext(".//{*}coordinates")
    assert [[float(number) for number in point.split(",")[:2]] for point in text.split()] == line


def test_turning_points_zones_names_and_clock_times(export):
    [route] = features(export(two_sorties(), ".geojson", agent="kite"), "route")
    path = [number for lon, lat in route["geometry"]["coordinates"] for number in ZURICH.to_plane(lat, lon)]
    assert path == pytest.approx([0, 0, 400, 300, 800, 0, 400, 300, 0, 0, 0, -500, 0, 0], abs=0.05)
    _, mast = features(export(two_sorties(), ".geojson"), "zone")
    edge = [ZURICH.to_plane(lat, lon) for lon, lat in mast["geometry"]["coordinates"][0]]
    assert edge[0] == edge[-1] and {round(math.dist(point, (-300, 0))) for point in edge} == {50}
    kml = export(two_sorties(), ".kml")
    assert [one.findtext("{*}name") for one in placemarks(kml, "task")] == ["bridge", ODD_NAME]
    assert placemarks(kml, "visit")[0].findtext(".//{*}end") == "2027-05-01T12:02:10+02:00"
    assert len(placemarks(kml, "zone")) == 2
    assert rows(export(two_sorties(), ".csv", agent="lark"))[0]["start_time"] == "2027-05-01T12:02:00+02:00"


@pytest.mark.extras
def test_gpxpy_reads_routes_and_tracks(export):
    import gpxpy

    planned = gpxpy.parse(export(two_sorties(), ".gpx").read_text("utf-8"))
    assert [point.name for point in planned.waypoints] == ["bridge", ODD_NAME]
    assert [(route.name, round(route.length(), -2)) for route in planned.routes] == [("kite", 3000), ("lark", 200)]
    assert planned.routes[0].points[2].time.isoformat() == "2027-05-01T10:02:00+00:00"
    flown = gpxpy.parse(export(one_leg(ZURICH, (0, 0), (0, 900), mission), ".gpx").read_text())
    assert flown.tracks[0].length_2d() == pytest.approx(900, rel=0.005)


def test_an_agent_that_joined_and_an_image_that_was_broken_off(export):
    data = mission([agent("a"), agent("late")], [task("t", duration=9)], {"late": [visit("t", 5, stopped=7)]})
    joiner = data["scenario"]["agents"].pop()
    data["events"] = data["scenario"]["events"] = [{"at": 0, "kind": "join", "agent": joiner}]
    data["scenario"]["geo"] = ZURICH.model_dump()
    assert [(row["agent"], row["end"], row["earned"]) for row in rows(export(data, ".csv"))] == [("late", "7.0", "0.0")]
    assert [one.findtext("{*}name") for one in placemarks(export(data, ".kml"), "route")] == ["late"]


def test_a_table_of_places_has_names_and_no_map(export):
    data = plan([agent("a") | {"position": "dock"}], [task("t") | {"position": "hall"}], {"a": [visit("t", 4)]})
    data["scenario"]["places"] = {"names": ["dock", "hall"], "distances": [[0, 4], [5, 0]]}
    assert rows(export(data, ".csv"))[0]["place"] == "hall"
    [stop] = features(export(data, ".geojson"), "visit")
    assert (stop["geometry"], stop["properties"]["place"]) == (None, "hall")
    with pytest.raises(InputError, match="a table of distances has none"):
        export(data, ".gpx")


def test_satellites_have_targets_and_utc_times_and_no_routes(export):
    target = task("Quito") | {"position": {"lat": -0.2, "lon": -78.5}}
    data = plan(
        [{"id": "s", "sensors": ["IR"], "orbit": ISS, "off_nadir": 30}], [target], {"s": [visit("Quito", 90.5)]}
    )
    data["scenario"] |= {"start": "2019-12-09T20:00:00+01:00", "until": 600}
    [row] = rows(export(data, ".csv"))
    assert (row["latitude"], row["longitude"], row["start_time"]) == ("-0.2", "-78.5", "2019-12-09T19:01:30.500Z")
    assert features(export(data, ".geojson"), "route") == []
    assert placemarks(export(data, ".kml"), "visit")[0].findtext(".//{*}begin") == row["start_time"]
    assert ElementTree.parse(export(data, ".gpx")).findtext(".//{*}rtept/{*}time") == row["start_time"]
    with pytest.raises(InputError, match="these are satellites"):
        export(data, ".plan", agent="s")
