"""Tasks from workbooks, maps, GPS files and missions."""

import io
import json
import random
import tracemalloc
import zipfile
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest

from covey.cli import export
from covey.planning.errors import InputError
from covey.planning.model import MAX_TASKS
from covey.scenarios.load import load_scenario, scenario_from, warnings_about

from support import drone_plans
from support.damage import damaged
from support.place_files import HEADINGS, SITES, WRITERS, as_gpx, as_kml, as_plan, kml, random_sites, workbook, zipped
from support.results import as_result

GROUND = Path(__file__).parents[3] / "shared" / "cases" / "ground"
DEFAULTS = {"sensors": "IR", "score": 1}
MISSIONS = ".plan", ".waypoints"  # they have no names, sensors or scores


@pytest.fixture
def load(save):
    def loaded(name, content, near=(46.5, -8.1), start=None, **targets):
        agent = {"id": "a", "lat": near[0], "lon": near[1], "sensors": "IR+MW", "speed": 10}
        fleet = {"agents": [agent], "start": start, "targets": {"defaults": DEFAULTS} | targets}
        return scenario_from(fleet, tasks=content if isinstance(content, Path) else save(name, content))

    return loaded


def sites_of(scenario):
    return [
        (task.id, *scenario.geo.to_lat_lon(task.position), "+".join(task.sensors), task.score, task.duration)
        for task in scenario.tasks
    ]


@pytest.mark.parametrize("name", WRITERS)
def test_one_list_of_places_gives_the_same_tasks_in_every_format(load, name):
    rng = random.Random(name)
    for sites in [SITES, *(random_sites(rng) for _ in range(4))]:
        scenario = load(name, WRITERS[name](sites), near=sites[0][1:3])
        if name.endswith(MISSIONS):
            sites = [site._replace(name=f"t{number}", **DEFAULTS) for number, site in enumerate(sites, 1)]
        assert sites_of(scenario) == sites


@pytest.mark.parametrize("name", ["sites.xlsx", "sites.kmz", "sites.gpx", "sites.plan", "sites.waypoints"])
def test_the_content_tells_the_format(load, name):
    content = WRITERS[name](SITES)
    assert sites_of(load("download.txt", content)) == sites_of(load(name, content))


@pytest.mark.parametrize("name", [name for name in WRITERS if name.startswith("sites")])
def test_a_damaged_file_is_read_or_refused_in_words(load, name):
    rng, content, refused = random.Random(name), WRITERS[name](SITES), 0
    for _ in range(40):
        try:
            warnings_about(load(name, damaged(content, rng)))
        except InputError:
            refused += 1
    assert 0 < refused < 40


def test_a_workbook_has_real_dates_times_and_units(load):
    rows = [
        ["lat", "lon", "id", "t_start", "t_end", "duration", "t_corr (min)"],
        [46.5, -8.1, 7.0, datetime(2026, 6, 1, 9, 30), time(11), time(0, 1, 30), 1.5],
        [46.5, -8.1, 1.5, datetime(2026, 6, 2), "2 d", timedelta(hours=25, seconds=0.5), "30 s"],
    ]
    scenario = load("t.xlsx", workbook(Sites=rows), start="2026-06-01 09:00 Europe/Lisbon")
    assert [(task.id, task.t_start, task.t_end, task.duration, task.t_corr) for task in scenario.tasks] == [
        ("7", 1_800, 7_200, 90, 90),
        ("1.5", 54_000, 172_800, 90_000.5, 30),
    ]


def test_of_several_sheets_the_fullest_is_read_unless_one_is_named(load):
    content = workbook(Drones=[["name", "lat", "lon"], ["kite", 46.5, -8.1]], Sites=[HEADINGS, *SITES])
    assert sites_of(scenario := load("t.xlsx", content)) == SITES
    assert "only sheet Sites is read, and Drones skipped" in warnings_about(scenario)[0]
    assert load("t.xlsx", content, sheet="drones").tasks[0].id == "kite"
    with pytest.raises(InputError, match=r"no sheet Site\. Did you mean Sites"):
        load("t.xlsx", content, sheet="Site")


def test_a_formula_that_was_never_computed_is_pointed_out(load):
    scenario = load("t.xlsx", workbook(Sites=[HEADINGS, SITES[0]._replace(duration="=60*5")]))
    assert "formulas such as in F2 have no stored value" in warnings_about(scenario)[0]


def placemark(geometry, name="it"):
    return f"<Placemark><name>{name}</name>{geometry}</Placemark>\n"


POINT = placemark("<Point><coordinates> -8.1, 46.5 </coordinates></Point>", "pin")
PATH = placemark("<LineString><coordinates>-8.1,46.5 -8.2,46.6</coordinates></LineString>")
TRACK = placemark("<gx:Track><gx:coord>-8.1 46.5 9</gx:coord><gx:coord>-8.2 46.6 9</gx:coord></gx:Track>")
RING = "<LinearRing><coordinates>-8.1,46.5 -8.1,46.502 -8.102,46.502 -8.102,46.5</coordinates></LinearRing>"
AREA = placemark(f"<Polygon><outerBoundaryIs>{RING}</outerBoundaryIs></Polygon>")
LINK = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"


@pytest.mark.parametrize(
    ("inner", "places", "remark"),
    [
        (POINT + PATH + AREA + LINK, [(46.5, -8.1)], "2 path point(s), 1 polygon(s), 1 network link(s). To keep out"),
        (PATH, [(46.5, -8.1), (46.6, -8.2)], "each of its 2 path point(s) is a task"),
        (TRACK, [(46.5, -8.1), (46.6, -8.2)], "each of its 2 path point(s) is a task"),
        (AREA, [(46.501, -8.101)], "at its middle"),
    ],
    ids=["points", "path", "track", "area"],
)
def test_kml_gives_its_points_or_else_what_it_has(load, inner, places, remark):
    scenario = load("t.kml", kml(inner))
    assert [site[1:3] for site in sites_of(scenario)] == places
    assert remark in warnings_about(scenario)[0]


def test_a_folder_is_a_column_and_xml_may_name_its_code_page(load):
    text = kml(f"<Folder><name>MW</name>{POINT.replace('pin', '火')}</Folder>").replace("UTF-8", "Shift_JIS")
    [task] = load("t.kml", f"\n{text}".encode("shift_jis"), columns={"sensors": "folder"}).tasks
    assert (task.id, task.sensors) == ("火", ("MW",))


def test_waypoints_come_before_a_track(load):
    track = '<trk><trkseg><trkpt lat="1" lon="2"/><trkpt lat="1" lon="3"/></trkseg></trk>'
    scenario = load("t.gpx", as_gpx(SITES, around=track + "{}"))
    assert sites_of(scenario) == SITES and "2 track point(s)" in warnings_about(scenario)[0]


LAUGHS = '<!DOCTYPE kml [<!ENTITY a "aaaaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;&a;">]>\n'
OUTSIDE = '<!DOCTYPE gpx [<!ENTITY b SYSTEM "sites.csv">]>\n'


def with_part(content, name, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return zipped(
            {part: change(archive.read(part)) if part == name else archive.read(part) for part in archive.namelist()}
        )


FAULTS = {
    "laughs.kml": (lambda: LAUGHS + "<kml><name>&b;</name></kml>", "XML entities"),
    "outside.gpx": (lambda: OUTSIDE + "<gpx><name>&b;</name></gpx>", "XML entities"),
    "laughs.kmz": (lambda: zipped({"doc.kml": (LAUGHS + "<kml>&b;</kml>").encode("utf-16")}), "XML entities"),
    "laughs.xlsx": (
        lambda: with_part(workbook(A=[]), "xl/workbook.xml", lambda old: LAUGHS.encode() + old),
        "entities",
    ),
    "bomb.kmz": (lambda: zipped({"doc.kml": b" " * 9_000_000}), "would unpack to 9 MB"),
    "bomb.xlsx": (lambda: with_part(workbook(A=[]), "xl/styles.xml", lambda _: b" " * 9_000_000), "would unpack"),
    "slow.xlsx": (lambda: zipped({"xl/workbook.xml": b'<c r="a"' * 200_000}), "workbook is damaged"),
    "cut.kmz": (lambda: WRITERS["sites.kmz"](SITES)[:-30], "archive is damaged"),
    "cut.kml": (lambda: as_kml(SITES)[:-30], r"line \d+, column \d+: not valid XML"),
    "deep.kml": (lambda: kml("<Folder>" * 200), "over the limit of nesting"),
    "commas.kml": (lambda: kml(POINT.replace(".", ",")), "line 4: this placemark's coordinates are wrong"),
    "swapped.kml": (lambda: kml(POINT.replace("-8.1, 46.5", "34,-117")), "line 4: .*swapped"),
    "page.kml": (lambda: "<!DOCTYPE html><html>Not found</html>", "begins with <html>"),
    "t.gpx": (lambda: '<gpx>\n<wpt lat="north" lon="8"/></gpx>', "line 2: lat and lon of <wpt>"),
    "t.ods": (lambda: zipped({"content.xml": "<a/>"}), "neither an Excel workbook nor KMZ"),
    "t.tlog": (lambda: b"\0\5\xfe", "telemetry log"),
    "t.xls": (lambda: b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    "notes.xlsx": (lambda: workbook(Notes=[["hello"]]), "no header.*the sheets searched are: Notes"),
    "t.xlsx": (lambda: workbook(Sites=[HEADINGS, SITES[0]._replace(score="high")]), "sheet Sites, row 2, column Score"),
    "t.plan": (lambda: as_plan(SITES).replace(b"46.51", b'"north"'), r"mission.items\[2\]: .*not as in a plan"),
    "t.waypoints": (lambda: "QGC WPL 110\n0\t1\t0\t16\n", "line 2: a mission item is 12 numbers"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_faults_name_the_file_and_the_cause(load, name):
    content, cause = FAULTS[name]
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        load(name, content())


@pytest.mark.parametrize("role", ["tasks", "scenario"])
def test_json_over_the_limit_is_refused_before_it_is_held(load, save, role):
    entry = '{"geometry":{"coordinates":[1,2]}},' if role == "tasks" else '{"id": "some task", "score": 100},'
    path = save("t.json", '{"features": [' + entry * 2 * MAX_TASKS)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 100,000"):
            load("", path) if role == "tasks" else load_scenario(path)
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("ending", [".csv", ".geojson", ".kml", ".gpx", *MISSIONS])
def test_what_is_exported_is_read_back(load, tmp_path, ending):
    result, out = as_result(drone_plans.two_sorties()), tmp_path / f"out{ending}"
    result.save(tmp_path / "plan.json")
    export.command(tmp_path / "plan.json", out, agent="kite" if ending in MISSIONS else None)
    loaded = load("", out, near=(47.4, 8.5))
    planned, read = sites_of(result.scenario), sites_of(loaded)
    assert not any("is ignored" in warning for warning in warnings_about(loaded))
    same = slice(1, 3) if ending in MISSIONS else slice(4) if ending == ".csv" else slice(5)
    assert [site[same] for site in read] == [site[same] for site in planned]
    assert ending not in MISSIONS or [site[-1] for site in read] == [10, 2.5]


@pytest.mark.shared
@pytest.mark.parametrize(
    ("name", "first", "tasks", "zones"),
    [
        ("dronekit_mpmission.waypoints", (-35.361992, 149.163593), 5, 0),
        ("kmlsamples.kml", (37.4222899, -122.0822035), 4, 0),
        ("points-puntas.kmz", (-53.03, -70.85), 11, 0),
        ("px4_multicopter_mission_geofence_avoid.plan", (47.3965456, 8.5444908), 3, 2),
        ("qgroundcontrol_sample.plan", (47.3977711, 8.5466122), 3, 0),
        ("qgroundcontrol_sample_with_survey.plan", (47.397706, 8.5463397), 8, 0),
    ],
)
def test_files_as_ground_stations_and_maps_wrote_them(load, name, first, tasks, zones):
    scenario = load(name, GROUND / name, near=first)
    assert (sites_of(scenario)[0][1:3], len(scenario.tasks), len(scenario.zones or ())) == (first, tasks, zones)


def test_a_survey_gives_its_waypoints_and_a_loiter_adds_to_one(load):
    plan = json.loads(as_plan(SITES))
    take_off, first, *rest = plan["mission"]["items"]
    loiter, scan = first | {"command": 19}, {"type": "ComplexItem", "complexItemType": "StructureScan"}
    plan["mission"]["items"] = [take_off, {"TransectStyleComplexItem": {"Items": [first, loiter]}}, scan, *rest]
    scenario = load("t.plan", json.dumps(plan))
    assert [task.duration for task in scenario.tasks] == [600, 90, 30]
    assert "1 unexpanded pattern(s), 1 take-off(s), 1 return(s)" in warnings_about(scenario)[0]
