import csv
import io
import json
import math
from datetime import timedelta

import pytest
from sgp4.api import Satrec
from sgp4.exporter import export_omm
from sgp4.io import fix_checksum

import covey
from covey.planning.orbits import Orbits

from support.satellites import START, orbit, satellite, scenario_of, target

PLATFORM = {"sensors": ["VIS"], "off_nadir": 30}
WALKER = {"inclination": 56, "satellites": 24, "planes": 3, "phasing": 1, "altitude_km": 700}


def numbered(number, lines):
    return tuple(fix_checksum(f"{line[:2]}{number:05}{line[7:]}") for line in lines)


FLEET = {"ALPHA 1": numbered(101, orbit(98.2, 10, drag=1.2e-4)), "2 BETA, B": numbered(20202, orbit(51.6, -70, 33))}


def omm_records():
    def record(name, lines):
        elements = Satrec.twoline2rv(*lines)
        elements.intldesg = "26001A"
        return export_omm(elements, name)

    return [record(name, lines) for name, lines in FLEET.items()]


def omm_csv(delimiter=",", **changes):
    text, records = io.StringIO(), [record | changes for record in omm_records()]
    writer = csv.DictWriter(text, records[0], delimiter=delimiter)
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def tles(name_line="{}\n"):
    return "".join(name_line.format(name) + "\n".join(lines) + "\n" for name, lines in FLEET.items())


@pytest.fixture
def load(tmp_path):
    def agents_in(text, **keys):
        (tmp_path / "elements.txt").write_bytes(text.encode())
        scenario = {"start": START.isoformat(), "until": 600, "agents": [{"orbits": "elements.txt"} | PLATFORM | keys]}
        (tmp_path / "fleet.json").write_text(json.dumps(scenario))
        return covey.load(tmp_path / "fleet.json")

    return agents_in


def positions(scenario, time=500.0):
    ephemeris = Orbits(scenario.environment, scenario.agents).ephemeris
    return [ephemeris.position(number, time) for number in range(len(scenario.agents))]


FILES = {
    "names": tles,
    "names after a zero": lambda: tles("0 {}\n"),
    "padded, from Windows": lambda: "\ufeff" + tles("\n{:24}\n").replace("\n", " \r\n"),
    "from a web page": lambda: tles().replace("  ", " \xa0"),
    "twice over": lambda: tles() * 2,
    "OMM as CSV": omm_csv,
    "OMM from a spreadsheet": lambda: "Our fleet\n\n" + omm_csv(";").replace("0.001", "0,001"),
    "OMM as JSON": lambda: json.dumps(omm_records()),
    "OMM as JSON of text": lambda: json.dumps([{k: str(v) for k, v in one.items()} for one in omm_records()]),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_of_file_gives_the_same_satellites(load, kind):
    scenario = load(FILES[kind]())
    assert [agent.id for agent in scenario.agents] == list(FLEET)
    expected = positions(scenario_of([satellite(name, orbit=lines) for name, lines in FLEET.items()], []))
    assert max(map(math.dist, positions(scenario), expected)) < 0.01


def test_without_name_lines_satellites_go_by_their_numbers(load):
    assert [agent.id for agent in load(tles(""), id="eo").agents] == ["eo-101", "eo-20202"]


def test_namesakes_are_told_apart(load):
    assert [agent.id for agent in load(tles("FLOCK\n")).agents] == ["FLOCK (101)", "FLOCK (20202)"]


def test_only_picks_by_name_or_number(load):
    assert [agent.id for agent in load(tles(), only=[20202, "alpha 1"]).agents] == ["2 BETA, B", "ALPHA 1"]
    with pytest.raises(covey.InputError, match=r"only: the file has no satellite ALPHA1\..*ALPHA 1"):
        load(tles(), only=["ALPHA1"])


def test_of_several_sets_of_elements_the_nearest_to_start_is_used(load):
    record = omm_records()[0]
    history = [record | {"EPOCH": (START + timedelta(days=days)).isoformat()} for days in (-9, 1, 5)]
    scenario = load(json.dumps(history))
    assert [agent.orbit[0][18:25] for agent in scenario.agents] == ["26080.5"]
    assert "several sets of elements for ALPHA 1" in scenario.assumptions[0]


FAULTS = {
    "checksum": (lambda: tles().replace("98.2000", "98.3000"), "line 2: satellite ALPHA 1: line 2 .* has the checksum"),
    "lost spaces": (lambda: tles().replace("  ", " "), "satellite ALPHA 1: line 1 .* with all its spaces"),
    "lost line": (lambda: tles().replace(FLEET["ALPHA 1"][1] + "\n", ""), "ALPHA 1: line 2 of its TLE is missing"),
    "cut short": (lambda: tles()[:-100], "2 BETA, B|ends in the middle"),
    "an error page": (lambda: "No GP data found\n", "there is no satellite in it"),
    "XML": (lambda: "<ndm></ndm>", "Download the elements as TLE, CSV or JSON"),
    "epoch to the minute": (lambda: omm_csv(EPOCH="2026-03-20 12:00"), "line 2: satellite ALPHA 1: EPOCH is"),
    "day or month": (lambda: omm_csv(EPOCH="03/04/2026 12:00:00"), "line 2: satellite ALPHA 1: EPOCH is"),
    "no number": (lambda: omm_csv(INCLINATION="nan"), "satellite ALPHA 1: INCLINATION is nan"),
    "no orbit": (lambda: omm_csv(ECCENTRICITY=1.2), "satellite ALPHA 1: ECCENTRICITY is 1.2"),
    "other JSON": (lambda: "[1]", "not an OMM record"),
    "decayed": (lambda: omm_csv(EPOCH="2025-03-20T00:00:00", MEAN_MOTION=16.2, BSTAR=0.01), "ALPHA 1: .* has decayed"),
}


@pytest.mark.parametrize("kind", FAULTS)
def test_a_bad_file_is_refused_with_the_name_of_the_satellite(load, kind):
    text, message = FAULTS[kind]
    with pytest.raises(covey.InputError, match=message):
        load(text())


@pytest.mark.parametrize("epoch", ["20/03/2026 9:00:30.5", "3/20/2026 9:00:30.5 AM", "20 Mar 2026 10:00:30.5 +01:00"])
def test_elements_that_went_through_a_spreadsheet_give_the_same_orbit(load, epoch):
    as_published = load(omm_csv(EPOCH="2026-03-20T09:00:30.500000", INCLINATION="97.5"))
    assert load(omm_csv(EPOCH=epoch, INCLINATION="\uff19\uff17\uff0e\uff15")).agents == as_published.agents


def test_stale_elements_are_remarked_on(load):
    assert not load(omm_csv(EPOCH="2026-03-10T12:00:00")).assumptions
    assert "ALPHA 1" in (remark := load(omm_csv(EPOCH="2026-02-18T12:00:00")).assumptions[0])
    assert "30 days from `start`" in remark


def test_a_tle_may_be_pasted_whole_and_is_checked_in_a_joiner_too():
    first, second = FLEET["ALPHA 1"]
    assert scenario_of([satellite(orbit=f"ALPHA 1\n{first}\n{second}\n")], []).agents[0].orbit == (first, second)
    joins = {"at": 5, "kind": "join", "agent": satellite("late", orbit=[first, second.replace("98.2", "98.3")])}
    with pytest.raises(covey.InputError, match=r"satellite late: line 2 .* checksum"):
        scenario_of([satellite()], [], events=[joins])


def test_a_battery_that_cannot_last_idle_is_refused():
    with pytest.raises(covey.InputError, match="satellite weak runs flat"):
        scenario_of([satellite("weak", battery={"capacity": 5, "idle": 20, "charging": 50})], [target()], until=6000)


def test_a_walker_constellation_has_its_planes_phases_and_height():
    scenario = scenario_of([{"walker": WALKER} | PLATFORM], [])
    orbits = {agent.id: Satrec.twoline2rv(*agent.orbit) for agent in scenario.agents}
    angles = {name: [round(math.degrees(a), 3) for a in (one.inclo, one.nodeo, one.mo)] for name, one in orbits.items()}
    assert len(angles) == 24
    assert [angles[f"sat-{name}"] for name in ("1-1", "1-2", "3-8")] == [[56, 0, 0], [56, 0, 45], [56, 240, 345]]
    assert all(abs(math.hypot(*place) - 6378 - 700) < 15 for place in positions(scenario))


@pytest.mark.parametrize(("change", "message"), [({"planes": 5}, "evenly"), ({"altitude_km": 7e5}, "altitude_km")])
def test_an_impossible_walker_constellation_is_refused(change, message):
    with pytest.raises(covey.InputError, match=message):
        scenario_of([{"walker": WALKER | change} | PLATFORM], [])
