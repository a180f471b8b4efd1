"""Zones, tables of distances and satellites, from the file to the stored scenario and back."""

import json
import random
import re
from datetime import UTC, datetime

import pytest

from covey.planning.errors import InputError
from covey.scenarios.load import scenario_from, warnings_about
from covey.scenarios.satellites.constellation import constellation
from covey.scenarios.scenario import Scenario
from covey.scenarios.walker import Walker

from support.damage import damaged
from support.place_files import SITES, as_plan, kml

AGENT = {"id": "a", "position": [0, 0], "sensors": ["IR"], "speed": 10}
TASK = {"id": "t", "position": [40, 0], "sensors": ["IR"], "score": 5}
WALL = {"id": "wall", "polygon": [[19, -8], [21, -8], [21, 6], [19, 6]]}
TOWER = {"id": "tower", "position": [20, 0], "radius": 10}
TABLE = {"names": ["dock", "x", "7"], "distances": [[0, 2, None], [50, 0, 20.5], [3, 1, 0]]}
ON_TABLE = {"places": TABLE, "agents": [AGENT | {"position": "dock", "home": "x"}], "tasks": [TASK | {"position": "7"}]}
WALKER = {"walker": {"inclination": 97, "satellites": 2, "planes": 1, "altitude_km": 500}}
SATELLITE = {"id": "s", "sensors": ["IR"], "off_nadir": 30}
[FIRST, SECOND] = constellation(Walker(**WALKER["walker"]), datetime(2026, 6, 1, 4, tzinfo=UTC))
SATELLITE["orbit"] = list(FIRST.lines)
TARGET = TASK | {"position": {"lat": -3.8, "lon": 102.25, "alt": 40.0}}
IN_ORBIT = {"start": "2026-06-01T04:00:00Z", "until": 600, "agents": [SATELLITE], "tasks": [TARGET]}
CORNERS = [(46.503, -8.105), (46.503, -8.103), (46.505, -8.103)]
NEAR_CORNERS = {"agents": [AGENT | {"position": {"lat": 46.5, "lon": -8.1}}], "tasks": []}


def scenario(**changes):
    return scenario_from({"agents": [AGENT], "tasks": [TASK]} | changes)


def with_events(data):
    brought = [("task", "task", data["tasks"][0]), ("join", "agent", data["agents"][0])]
    return data | {"events": [{"at": 1, "kind": kind, key: entry | {"id": "new"}} for kind, key, entry in brought]}


@pytest.mark.parametrize(("data", "point"), [(ON_TABLE, (2, 0)), (IN_ORBIT, (102.25, -3.8))], ids=["table", "orbit"])
def test_positions_are_points_inside_and_are_stored_as_written(data, point):
    loaded = scenario_from(data := with_events(data))
    stored = json.loads(loaded.model_dump_json(exclude_none=True))
    assert [task.position for task in loaded.all_tasks] == [point, point]
    for entry in (stored["tasks"][0], stored["events"][0]["task"]):
        assert entry["position"] == data["tasks"][0]["position"] and "alt" not in entry
    for entry in (stored["agents"][0], stored["events"][1]["agent"]):
        assert [entry.get(key) for key in ("position", "home")] == [
            data["agents"][0].get(key) for key in ("position", "home")
        ]
    assert scenario_from(stored) == loaded == Scenario.model_validate(loaded.model_dump())


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"zones": [WALL | {"radius": 1}]}, "zones[0] (wall): a zone has either `polygon`, or"),
        ({"zones": [{"id": "z", "position": [9, 9]}]}, "a zone has either"),
        ({"zones": [WALL, WALL]}, "duplicate id wall"),
        ({"zones": [WALL | {"polygon": [[1, 1], [2, 2], [1, 1]]}]}, "three different corners"),
        ({"zones": [WALL | {"polygon": [[1, 1], [2, 2], [2, 1], [1, 2]]}]}, "(wall).polygon: its outline crosses"),
        ({"zones": [WALL], "agents": [AGENT | {"position": [20, 0]}]}, "(a).position: is inside the zone wall"),
        ({"zones": [TOWER], "agents": [AGENT | {"home": [11, 0]}]}, "(a).home: is inside the zone tower"),
        (ON_TABLE | {"tasks": [TASK | {"position": "dok"}]}, "(t).position: there is no place dok. Did you mean dock?"),
        (ON_TABLE | {"tasks": [TASK]}, "must be a name from `places`"),
        (ON_TABLE | {"places": TABLE | {"distances": [[0, 1, 2]] * 2}}, "has 2 rows for 3 names"),
        (ON_TABLE | {"places": TABLE | {"distances": [[0, 1]] * 3}}, "distances[0]: has 2 distances for 3 names"),
        (ON_TABLE | {"places": TABLE | {"names": ["dock", "x", "7", "x"]}}, "duplicate id x"),
        (ON_TABLE | {"zones": [WALL]}, "zones: cannot be used with a table"),
        (IN_ORBIT | {"until": None}, "until: is missing, and satellites need it"),
        (IN_ORBIT | {"start": None}, "start: is missing"),
        (IN_ORBIT | {"agents": [SATELLITE, AGENT]}, "agents[1] (a): has no `orbit`"),
        (IN_ORBIT | {"agents": [SATELLITE | {"position": [0, 0]}]}, "where its orbit takes it"),
        (IN_ORBIT | {"agents": [SATELLITE | {"off_nadir": None}]}, "(s).off_nadir: is missing"),
        (IN_ORBIT | {"tasks": [TASK]}, "(t).position: the target of a satellite is a real place"),
        (IN_ORBIT | {"zones": [WALL]}, "zones: cannot be used with satellites"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_refusals(changes, expected):
    with pytest.raises(InputError, match=re.escape(expected)):
        scenario(**changes)


@pytest.mark.parametrize("zone", [WALL, TOWER])
def test_a_task_in_a_zone_gets_a_warning_unless_it_can_be_seen_from_outside(zone):
    inside = TASK | {"position": [20, 0]}
    [warning] = warnings_about(scenario(zones=[zone], tasks=[inside]))
    assert warning.startswith(f"t: inside the zone {zone['id']}")
    on_edge = TASK | {"id": "u", "position": [19 if zone is WALL else 10, 0]}
    assert warnings_about(scenario(zones=[zone], tasks=[inside | {"radius": 10}, on_edge])) == []


def geojson_zone():
    ring = [[lon, lat] for lat, lon in (*CORNERS, CORNERS[0])]
    line = {"geometry": {"type": "LineString", "coordinates": ring}}
    area = {"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}, "properties": {"Name": "zone-1"}}
    return json.dumps({"type": "FeatureCollection", "features": [line, area]})


def kml_zone():
    ring = f"<LinearRing><coordinates>{' '.join(f'{lon},{lat}' for lat, lon in CORNERS)}</coordinates></LinearRing>"
    return kml(f"<Placemark><Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon></Placemark>")


def plan_zone(**more):
    return as_plan(
        SITES, polygons=[{"inclusion": inclusion, "polygon": CORNERS} for inclusion in (True, False)], **more
    )


ZONE_FILES = {"z.geojson": geojson_zone, "z.kml": kml_zone, "z.plan": plan_zone}


@pytest.mark.parametrize("name", ZONE_FILES)
def test_a_zone_is_the_same_from_every_file(save, name):
    inline = {"id": "zone-1", "polygon": [{"lat": lat, "lon": lon} for lat, lon in CORNERS]}
    loaded = scenario(zones=str(save(name, ZONE_FILES[name]())), **NEAR_CORNERS)
    assert loaded.zones == scenario(zones=[inline], **NEAR_CORNERS).zones
    assert [loaded.geo.to_lat_lon(corner) for corner in loaded.zones[0].polygon] == CORNERS
    assert any("skipped" in warning for warning in warnings_about(loaded)) == (name != "z.kml")


def test_a_mission_brings_its_fences_once(save):
    path = save("z.plan", plan_zone(circles=[{"inclusion": False, "circle": {"center": [46.52, -8.1], "radius": 50}}]))
    targets = {"file": str(path), "defaults": {"sensors": "IR", "score": 1}}
    for zones in (None, [str(path)], {"file": str(path)}):
        loaded = scenario(targets=targets, zones=zones, **NEAR_CORNERS)
        assert [(zone.id, zone.radius) for zone in loaded.zones] == [("zone-1", None), ("zone-2", 50)]
    with pytest.raises(InputError, match=r"it has no zone, only: 1 take-off\(s\), 3 waypoint"):
        scenario(zones=str(save("none.plan", as_plan(SITES))), **NEAR_CORNERS)


MATRIX = ",dock,x,7\ndock,0,2,\nx,50,0,20.5\n7,3,1,0\n"
WAYS = "From,To,Distance\ndock,x,2\nx,dock,50\nx,7,20.5\n7,dock,3\n7,x,1\n"


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        WAYS,
        "Roads of the site\n\n" + MATRIX.replace(",", ";").replace(".", ",").replace("2;\n", "2;-\n"),
        "7,X,DOCK,from (km)\ninf,0.002,,dock\n0.0205,,0.05,x\n,1 m,0.003,7\n",
    ],
)
def test_a_table_from_a_file_with_tasks_that_name_its_places(save, text):
    tasks = str(save("t.csv", "id,position,sensors,score\nt,7,IR,5"))
    assert scenario_from(ON_TABLE | {"places": str(save("d.csv", text)), "tasks": tasks}) == scenario_from(ON_TABLE)


def test_half_a_table_holds_both_ways(save):
    loaded = scenario_from(ON_TABLE | {"places": str(save("d.csv", ",dock,x,7,Notes\ndock,0,2,3,wet\nx,,0,4\n7,,,0"))})
    assert loaded.places.distances == ((0, 2, 3), (2, 0, 4), (3, 4, 0))
    assert "skipped the column(s) Notes" in loaded.assumptions[0] and "both ways" in loaded.assumptions[1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MATRIX.replace("50", "far"), "from x to dock: 'far' is not a length"),
        (MATRIX.replace("50", "-1"), "from x to dock: -1 is not a distance"),
        (MATRIX.replace("\nx,", "\ny,"), "line 3: the place 'y' is not in the first row"),
        (MATRIX + "7,3,1,0\n", "line 5: the place '7' comes twice"),
        (WAYS + "dock,x,9\n", "line 7: a way needs two places and one distance, given once"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults_in_a_table(save, text, expected):
    with pytest.raises(InputError, match=expected):
        scenario_from(ON_TABLE | {"places": str(save("d.csv", text))})


@pytest.mark.parametrize("name", ["d.csv", *ZONE_FILES])
def test_a_damaged_file_is_read_or_refused_in_words(save, name):
    rng, refused = random.Random(name), 0
    content = save(name, ZONE_FILES.get(name, lambda: MATRIX)()).read_bytes()
    for _ in range(60):
        path = str(save(name, damaged(content, rng)))
        try:
            warnings_about(
                scenario_from(ON_TABLE | {"places": path} if name == "d.csv" else NEAR_CORNERS | {"zones": path})
            )
        except InputError:
            refused += 1
    assert 0 < refused < 60


def test_targets_of_satellites_come_from_files_too(save):
    for text in ("lat,lon,alt\n-3.8,102.25,40", "X,Y,alt (km)\n102.25,-3.8,0.04", "WKT,alt\nPOINT (102.25 -3.8),40"):
        targets = {"defaults": {"sensors": "IR", "score": 5}}
        [task] = scenario_from(IN_ORBIT | {"targets": targets}, tasks=save("t.csv", text)).tasks
        assert (task.position, task.alt) == ((102.25, -3.8), 40)


def test_an_entry_may_stand_for_several_satellites_and_a_fault_names_that_entry(save):
    file = str(save("s.tle", "\n".join(["one", *FIRST.lines, "two", *SECOND.lines])))
    shared = SATELLITE | {"orbit": None}
    join = {"at": "04:05", "kind": "join", "agent": shared | {"id": None, "orbits": file, "only": "two"}}
    loaded = scenario_from(IN_ORBIT | {"agents": [shared | WALKER, SATELLITE], "events": [join]})
    assert [(agent.id, agent.orbit) for agent in loaded.all_agents] == [
        ("s-1-1", FIRST.lines),
        ("s-1-2", SECOND.lines),
        ("s", FIRST.lines),
        ("two", SECOND.lines),
    ]
    wrong = SATELLITE | {"orbit": [FIRST.lines[0], FIRST.lines[1].replace("97.0", "98.0")]}
    with pytest.raises(InputError, match=r"agents\[1\] \(s\).orbit: satellite s: .*checksum"):
        scenario_from(IN_ORBIT | {"agents": [shared | WALKER, wrong]})
