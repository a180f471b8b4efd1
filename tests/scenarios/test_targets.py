"""Tasks from CSV and GeoJSON files."""

import csv
import io
import json
import math
import random
import sys
from pathlib import Path

import pytest

from covey.planning.errors import InputError
from covey.scenarios.load import load_scenario, scenario_from, warnings_about
from covey.scenarios.spreadsheet import as_text, as_written

CSV = "id,x,y,sensors,score,t_end\nCafé,1.5,2,IR+MW,1200.5,50\n007,4,-3.25,MW,30,\n"
TASKS = [("Café", (1.5, 2), ("IR", "MW"), 1200.5, 50), ("007", (4, -3.25), ("MW",), 30, math.inf)]
BASE = {"lat": 46.5, "lon": -8.1}
SHARED = Path(__file__).parents[3] / "shared" / "cases" / "targets"


def fleet(position=(0, 0), **targets):
    return {"agents": [{"id": "a", "position": position, "sensors": ["IR", "MW"], "speed": 10}], "targets": targets}


@pytest.fixture
def load(save):
    return lambda content, name="t.csv", **options: scenario_from(fleet(**options), tasks=save(name, content))


def gist(scenario):
    return [(task.id, task.position, task.sensors, task.score, task.t_end) for task in scenario.tasks]


def places(scenario):
    return [pytest.approx(scenario.geo.to_lat_lon(task.position), abs=1e-6) for task in scenario.tasks]


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "clean": CSV,
    "bom and crlf": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "excel unicode text": CSV.replace(",", "\t").encode("utf-16"),
    "semicolons": CSV.replace(",", ";"),
    "bars": CSV.replace(",", " | "),
    "decimal commas": european(CSV),
    "thousands points": european(CSV).replace("1200", "1.200"),
    "thousands spaces": european(CSV).replace("1200", "1\u202f200"),
    "thousands commas": CSV.replace("1200.5", '"1,200.5"'),
    "quoted decimal commas": CSV.replace("1.5", '"1,5"').replace("1200.5", '"1200,5"').replace("-3.25", '"-3,25"'),
    "sep line": "sep=;\n" + CSV.replace(",", ";"),
    "title": 'Survey "North, 2024\n\n# exported\n' + CSV,
    "group names": "Task,Position,,Needs,,\n" + CSV,
    "blank rows": CSV.replace("\n", "\n,,,,,\n  \n"),
    "trailing separator": CSV.replace("\n", ",\n"),
    "short row": CSV.replace("30,", "30"),
    "repeated header": CSV.replace("007", CSV.splitlines()[0] + "\n007"),
    "headings in words": CSV.replace("id,x,y,sensors,score,t_end", "ID , X (m),Y (m),Sensor,SCORE,T End [s]"),
    "names for ids": CSV.replace("id,", "Name,"),
    "sensor spelling": CSV.replace("IR+MW", '"ir, Mw"'),
    "printed list": CSV.replace("IR+MW", "\"['IR', 'MW']\""),
    "number spelling": CSV.replace("1200.5", "1.2005E+03").replace("-", "\u2212").replace("30,", "\uff13\uff10,inf"),
    "not available": CSV.replace("30,", "30,N/A"),
    "one position column": CSV.replace("x,y", "position").replace("1.5,2", '"[1.5, 2]"').replace("4,-3.25", "4 -3.25"),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_tasks(load, way):
    scenario = load(SAVED[way])
    assert gist(scenario) == TASKS
    assert warnings_about(scenario) == []


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (CSV.encode("cp1252"), "Windows-1252"),
        (CSV.replace("\n", "\n,m,m,,points,s\n", 1), "line 2: read as a row of units"),
        (CSV + "Total,5.5,-1.25,,1230.5,50\n", "line 4: left out as a row of totals"),
        (CSV + "\nSource: field survey\n", "line 5: left out as a note"),
        (CSV.replace("t_end", "t_end,durration"), "durration is ignored. If it means duration"),
        (CSV.replace("t_end", "t_end (ticks)"), "its unit is not known"),
    ],
)
def test_what_is_assumed_is_said(load, content, warning):
    scenario = load(content)
    assert gist(scenario) == TASKS
    assert [warning in said for said in warnings_about(scenario)] == [True]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CSV.replace("007", "Café"), "line 3, column id: duplicate id Café"),
        (CSV.replace("30", "#DIV/0!"), "line 3, column score: '#DIV/0!' is not a number"),
        (CSV.replace("30", "NaN"), "line 3, column score: 'NaN' is not a number"),
        (CSV.replace("30", "-30"), "line 3, column score: must be at least 0"),
        (CSV.replace("30", ""), "line 3, column score: has no value.*targets.defaults.score"),
        (CSV.replace("-3.25", "inf"), "line 3, column y: must be at most"),
        (CSV.replace("50\n", "2024-05-01 10:00\n"), "line 2, column t_end: .*has no `start`"),
        (CSV.replace("1.5", "1,5"), "line 2: 7 values under 6 headings"),
        (CSV.replace("50\n", '"50\n'), "line 2: a quoted value runs to the end"),
        (CSV.replace("t_end", "Score"), "duplicate column score"),
        (CSV.replace("score", "worth"), r"no column for score among: id, x, y, sensors, worth, t_end"),
        (CSV.replace("x,y", "east,north"), "no header with columns for the position"),
        (CSV.replace("Café", "Пожар").encode("cp1251"), "line 2: .*encoding: cp1251"),
        ("x;y;sensors;score\n1;2;IR;1.200", "1.200 could be 1.2 or 1200"),
        ('x,y,sensors,score\n1,2,IR,"1,200"', "1,200 could be 1.2 or 1200"),
        ("lat,lon,sensors,score\n8°W,46°N,IR,1", "line 2, column lat: .*swapped"),
        ("lat,lon,sensors,score\n-117.2,34,IR,1", "line 2: .*swapped"),
        ("x,y\n" + "1,2\n" * 100_001, "limit of 100,000"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_faults_name_their_line_and_cause(load, content, expected):
    with pytest.raises(InputError, match=rf"t\.csv.*{expected}"):
        load(content)


def test_the_scenario_settles_what_is_ambiguous(load):
    assert load("x;y;sensors;score\n1;2;IR;1.200", decimal=",").tasks[0].score == 1200
    assert load(CSV.replace("Café", "Пожар").encode("cp1251"), encoding="cp1251").tasks[0].id == "Пожар"


def test_columns_defaults_and_bounds(load):
    text = "x,y,Heat,Trust,cost,duration\n1,1,10,90,high,\n2,2,20,10,low,5\n3,3,-1,90,,\n4,4,40,95,low,7\n"
    defaults = {"sensors": ["IR"], "duration": 3}
    scenario = load(text, columns={"score": "heat", "cost": None}, defaults=defaults, at_least={"trust": 50})
    assert [(task.id, task.score, task.duration) for task in scenario.tasks] == [("t1", 10, 3), ("t4", 40, 7)]
    assert "1 task(s) would score below zero" in warnings_about(scenario)[0]
    with pytest.raises(InputError, match=r"no column haet.*Did you mean Heat\?"):
        load(text, columns={"score": "haet"})
    with pytest.raises(InputError, match=r"scenario: targets\.defaults\.decay: must be at least 0"):
        load(CSV, defaults={"decay": -1})


@pytest.mark.parametrize(
    ("heading", "names", "ids"),
    [
        ("name", ["dam", "", "mill"], ["dam", "t2", "mill"]),
        ("name", ["t2", "", "t2-2"], ["t2", "t2-3", "t2-2"]),
        ("name", ["dam", "dam", "dam-2", "mill"], ["dam", "dam-3", "dam-2", "mill"]),
        ("name", ["x" * 101, "mill"], ["x" * 92, "mill"]),
        ("id", ["t2", ""], ["t2", "t2-2"]),
    ],
)
def test_only_a_row_whose_name_cannot_serve_gets_a_made_up_id(load, heading, names, ids):
    scenario = load(f"{heading},x,y,sensors,score\n" + "".join(f"{name},1,2,IR,5\n" for name in names))
    assert [task.id for task in scenario.tasks] == ids
    assert "in 1 place(s)" in warnings_about(scenario)[0]


@pytest.mark.parametrize(("cell", "expected"), [("0", (0, 0)), ("0.1+0.5", (0.1, 0.5)), ('"[0.1, 0.5]"', (0.1, 0.5))])
def test_partial(load, cell, expected):
    assert load(f"x,y,sensors,score,partial\n1,2,IR+MW+IR,5,{cell}").tasks[0].partial == expected


@pytest.mark.parametrize("example", ["toy", "wildfire"])
@pytest.mark.parametrize(
    "text", [CSV, "id,latitude,longitude,sensors,score\nCafé,40.05,-7.9,IR,1\n007,40.06,-7.9,MW,2"]
)
def test_a_complete_file_suits_any_scenario_and_replaces_its_tasks(save, example, text):
    assert [task.id for task in load_scenario(example, save("t.csv", text)).tasks] == ["Café", "007"]


@pytest.mark.parametrize("section", ["tasks: t.csv", "targets: t.csv", "targets: {file: t.csv}"])
def test_a_scenario_names_its_file_relative_to_itself(save, section):
    save("t.csv", CSV)
    assert (
        gist(load_scenario(save("s.yaml", f"agents: [{{id: a, position: [0, 0], sensors: IR}}]\n{section}"))) == TASKS
    )


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon\n46.51,-8.125",
        "Lng;Latitude\n-8,125;46,51",
        "Latitude (°N),LONG_DD\n46.51 N,W 8.125",
        "lat\tlon\n46°30'36\"N\t8° 7.5\u2032 W",
        "X,Y\n-8.125,46.51",
        "WKT,note\nPOINT (-8.125 46.51),",
        'coordinates,note\n"46.51, -8.125",',
        "lat,lon\n46-30-36N,008-07-30W",
        "lat,lon\n46.51,8.125-",
        "lat,lon\n46.51,(8.125)",
        "lat,lon\n463036N,0080730W",
        'GPSLatitude,GPSLongitude\n"46 deg 30\' 36.00"" N","8 deg 7\' 30.00"" W"',
        "GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n46.51,North,8.125,West",
        'SourceFile,GPSPosition\na.jpg,"46 deg 30\' 36.00"" N, 8 deg 7\' 30.00"" W"',
        "@id\t@lat\t@lon\n1\t46.51\t-8.125",
    ],
)
def test_ways_to_write_a_real_place(load, text):
    assert places(load(text, position=BASE, defaults={"sensors": "IR", "score": 1})) == [(46.51, -8.125)]


def collection(*geometries, **more):
    properties = {"Score": "5", "sensors": ["IR"], "t_end": None, "lat": 0}
    features = [
        {"type": "Feature", "id": index, "geometry": one, "properties": properties}
        for index, one in enumerate(geometries)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features} | more, indent=1)


def test_geojson_points_shapes_and_gaps(load):
    ring = [[-8.2, 46.5], [-8.198, 46.5], [-8.198, 46.502], [-8.2, 46.502], [-8.2, 46.5]]
    text = collection({"type": "Point", "coordinates": [-8.125, 46.51, 900]}, None, {"coordinates": [ring]})
    scenario = load(text, "t.geojson", position=BASE)
    assert [(task.id, task.score) for task in scenario.tasks] == [("0", 5), ("2", 5)]
    assert places(scenario) == [(46.51, -8.125), (46.501, -8.199)]
    missing, shapes = warnings_about(scenario)
    assert "1 empty feature(s)" in missing and "1 feature(s) are not single points" in shapes


def test_geojson_on_a_plain_plane(load):
    scenario = load(collection({"coordinates": [300, 400]}), "t.json", columns={"x": "longitude", "y": "latitude"})
    assert (scenario.geo, scenario.tasks[0].position) == (None, (300, 400))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (collection({"coordinates": [1, 2]}, crs={"properties": {"name": "EPSG:3857"}}), "crs: .*WGS 84"),
        (collection({"coordinates": [46.5, -8.1]}, {"coordinates": [46.5, -8.1]}), "swapped"),
        (collection({"coordinates": [[5e5, 4e6], [5e5, 4.1e6]]}), r"line 4: features\[0\].*not a place on Earth"),
        (collection({"coordinates": ["west", 2]}), r"line 4: features\[0\].*not a feature with a place"),
        ("[]", "no list of `features`"),
    ],
    ids=lambda value: value[-20:],
)
def test_geojson_faults(load, text, expected):
    with pytest.raises(InputError, match=expected):
        load(text, "t.geojson", position=BASE)


def test_a_name_keeps_its_letters_and_loses_its_line_breaks(load):
    text = collection({"coordinates": [-8.1, 46.5]}).replace('"id": 0,', "")
    name = json.dumps("north\xa0\n\U0001f469\u200d\U0001f527\0")
    scenario = load(text.replace('"lat": 0', f'"name": {name}'), "t.geojson", position=BASE)
    assert (scenario.tasks[0].id, scenario.assumptions) == ("north \U0001f469\u200d\U0001f527", None)


def test_properties_that_differ_only_in_a_sign_or_in_case(load):
    data = json.loads(collection({"coordinates": [-8.1, 46.5]}, {"coordinates": [-8.2, 46.5]}))
    for feature, score in zip(data["features"], ("score", "Score"), strict=True):
        feature["id"] = f"node/{feature['id']}"
        feature["properties"] = {"@id": "other", "_id": 1, "sensors": "IR", score: 7}
    scenario = load(json.dumps(data), "t.geojson", position=BASE)
    assert [(task.id, task.score) for task in scenario.tasks] == [("node/0", 7), ("node/1", 7)]


@pytest.mark.parametrize("name", ["urn:ogc:def:crs:EPSG::4674", *(f"EPSG:{code}" for code in (4490, 6668, 6318, 4171))])
def test_a_reference_system_in_degrees_is_read(load, name):
    text = collection({"coordinates": [-8.125, 46.51]}, crs={"type": "name", "properties": {"name": name}})
    assert places(load(text, "t.geojson", position=BASE)) == [(46.51, -8.125)]


def test_another_datum_is_converted_or_else_said_to_be_unchecked(load, monkeypatch):
    text = collection({"coordinates": [139.7, 35.7]}, crs={"properties": {"name": "EPSG:4301"}})  # Tokyo's old datum
    scenario = load(text, "t.geojson", position={"lat": 35.7, "lon": 139.7})
    assert 400 < math.dist(scenario.agents[0].position, scenario.tasks[0].position) < 500
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert "covey[crs]" in warnings_about(load(text, "t.geojson", position={"lat": 35.7, "lon": 139.7}))[0]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "'=1", "\uff1d1+1", "\u3000\uff201"])
def test_formulas_stay_text_and_come_back(text):
    assert as_text(text) == f"'{text}"
    assert as_written(as_text(text)) == text


def test_no_separator_makes_a_formula_of_any_text():
    rng = random.Random(0)
    for text in ("".join(rng.choices("a;,\t|=\uff1d+'\" ", k=rng.randrange(1, 8))) for _ in range(3_000)):
        line = io.StringIO()
        csv.writer(line).writerow(["agent", as_text(text)])
        for delimiter in ",;\t|":
            cells = next(csv.reader([line.getvalue()], delimiter=delimiter))
            assert not any(cell.lstrip().startswith(("=", "\uff1d", "+")) for cell in cells), text
        assert as_written(as_text(text)) == text


@pytest.mark.shared
def test_fire_detections_as_published():
    settings = fleet({"lat": 41.0, "lon": -106.6}, columns={"score": "frp"}, defaults={"sensors": ["IR"]})
    scenario = scenario_from(settings, tasks=SHARED / "firms_modis_wyoming_colorado.csv")
    assert (len(scenario.tasks), scenario.tasks[0].score, places(scenario)[0]) == (141, 10.5, (41.015, -106.654))


@pytest.mark.shared
def test_earthquakes_as_published():
    settings = fleet({"lat": 33.5, "lon": -116.8}, columns={"score": "mag"}, defaults={"sensors": ["IR"]})
    scenario = scenario_from(settings, tasks=SHARED / "usgs_socal.geojson")
    negative, outlier = warnings_about(scenario)
    assert (len(scenario.tasks), scenario.tasks[0].id) == (147, "ci37868143")
    assert "5 task(s) would score below zero" in negative
    assert outlier.startswith(f"task {scenario.tasks[-1].id} is 1,4")
    settings["targets"]["at_most"] = {"latitude": 40}
    assert len(scenario_from(settings, tasks=SHARED / "usgs_socal.geojson").tasks) == 146
