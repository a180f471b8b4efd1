"""Times, dates and units as people write them."""

import random
from datetime import UTC, datetime, timedelta, timezone

import pytest

from covey.planning.errors import InputError
from covey.planning.model import LARGEST
from covey.scenarios.load import load_scenario, scenario_from, warnings_about
from covey.scenarios.reading.clock import MissionClock
from covey.scenarios.reading.numerals import angle
from covey.scenarios.reading.units import DIMENSIONS, TIME, measure

from support.damage import damaged

START = "2026-06-01T09:00+02:00"
AGENT = {"id": "a", "position": [0, 0], "sensors": "IR"}
TASK = {"id": "t", "position": [1, 0], "sensors": "IR", "score": 5}


def scenario(agent=None, task=None, **more):
    return scenario_from({"agents": [AGENT | (agent or {})], "tasks": [TASK | (task or {})]} | more)


@pytest.fixture
def from_csv(save):
    def load(headings, *rows, start=START, **targets):
        text = f"x;y;sensors;score;{headings}\n" + "".join(f"1;0;IR;5;{row}\n" for row in rows)
        return scenario_from({"agents": [AGENT], "start": start, "targets": targets}, tasks=save("t.csv", text))

    return load


@pytest.mark.parametrize(
    "text", ["5400", "90 min", "90m", "1,5 h", "1.5 Hours", "1h30m", "1 h 30 min", "01:30:00", "PT1H30M", "5 400 s"]
)
def test_an_hour_and_a_half(text):
    assert scenario(task={"duration": text}).tasks[0].duration == 5_400


def test_every_kind_of_key_takes_its_units():
    late = TASK | {"id": "u", "t_start": "1 min", "after": [{"task": "t", "min": "1 min", "max": timedelta(hours=1)}]}
    loaded = scenario(
        {
            "speed": "36 km/h",
            "travel_cost": "2 per km",
            "home": ["1 km", 0],
            "endurance": "25 min",
            "altitude": "100ft",
        },
        {"radius": "1.2 km", "decay": "0.06/min", "windows": [["1 min", "2 min"], [300, None]]},
        events=[{"at": "00:01:30", "kind": "task", "task": late}],
        network={"range": "12 km", "delay": "200 ms", "faults": [{"start": "1 min"}]},
        zones=[{"id": "z", "position": [0, "5 km"], "radius": "1 NM"}],
        failures={"bus": "2 d"},
        tolerance={"position": "2 m"},
    )
    agent, task, event, network = loaded.agents[0], loaded.tasks[0], loaded.events[0], loaded.network
    assert (agent.speed, agent.travel_cost, agent.home, agent.endurance) == (10, 0.002, (1_000, 0), 1_500)
    assert (agent.altitude, task.radius, task.decay, task.windows) == (30.48, 1_200, 0.001, ((60, 120), (300, LARGEST)))
    assert (event.at, event.task.t_start, event.task.after[0].min, event.task.after[0].max) == (90, 60, 60, 3_600)
    assert (network.range, network.delay, network.faults[0].start) == (12_000, 0.2, 60)
    assert (loaded.zones[0].radius, loaded.failures.bus, loaded.tolerance.position) == (1_852, 172_800, 2)
    assert load_scenario(loaded, range="1 km").network.range == 1_000


@pytest.mark.parametrize(
    "text",
    [
        *("13:30", "13:30:00", "1:30 PM", "1:30p.m.", "11:30Z", "11:30 UTC", "4.5 h", "16200"),
        *("2026-06-01T13:30", "2026-06-01 11:30:00.000Z", "2026-06-01T17:00+0530", "20260601T113000Z"),
        *("2026/06/01 13:30", "2026:06:01 13:30:00", "1.6.2026 13:30", "01.06.26 13:30", "2026年6月1日 13:30"),
        *("1 Jun 2026 13:30", "1-Jun-26 1:30 pm", "Monday, June 1, 2026 1:30 PM", "2026-06-01 12:30 Europe/Lisbon"),
    ],
)
def test_half_past_one(from_csv, text):
    for loaded in (scenario(task={"t_start": text}, start=START), from_csv("t_start", text)):
        assert (loaded.tasks[0].t_start, warnings_about(loaded)) == (16_200, [])


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Duration (min)", "5", "duration", 300),
        ("duration_min", "5", "duration", 300),
        ("Duration in hours", "1,5", "duration", 5_400),
        ("Duration [min]", "20 s", "duration", 20),
        ("Duration (mm:ss)", "01:30", "duration", 90),
        ("Duration (h:mm)", "1:30", "duration", 5_400),
        ("Radius (km)", "0,15", "radius", 150),
        ("Decay (1/h)", "3,6", "decay", 0.001),
        ("T start (UTC)", "08:00", "t_start", 3_600),
        ("Cost (EUR)", "2 EUR", "cost", 2),
        ("Windows (min)", "0-5|10 to 15", "windows", ((0, 300), (600, 900))),
        ("Windows", "09:30-10:00|2026-06-02T09:00/2026-06-02T09:01", "windows", ((1_800, 3_600), (86_400, 86_460))),
        ("Windows", "[[0, 5], [40.5, 41]]", "windows", ((0, 5), (40.5, 41))),
    ],
)
def test_a_heading_gives_the_unit(from_csv, heading, cell, key, value):
    loaded = from_csv(heading, cell)
    assert (getattr(loaded.tasks[0], key), warnings_about(loaded)) == (value, [])


def test_a_row_of_units_counts(save):
    text = "x,y,sensors,score,duration\n(m),(m),,,(min)\n1,0,IR,5,5\n"
    assert scenario_from({"agents": [AGENT]}, tasks=save("t.csv", text)).tasks[0].duration == 300


def test_the_file_or_an_option_settles_day_and_month(from_csv):
    def day(*rows, **options):
        return from_csv("t_start", "06/07/2026 09:00", *rows, **options).tasks[0].t_start / 86_400

    assert (day("13/07/2026"), day("07/13/2026"), day(day_first=True), day(day_first=False)) == (35, 6, 35, 6)
    for rows in ([], ["13/07/2026", "07/13/2026"]):
        with pytest.raises(
            InputError, match=r"line 2, column t_start: 06/07/2026 could be 6 July or 7 June.*day_first"
        ):
            day(*rows)


def test_a_named_zone_follows_its_change_of_clocks(from_csv):
    start = "2026-10-24 12:00 Europe/Paris"
    assert from_csv("t_start", "2026-10-25 12:00", start=start).tasks[0].t_start == 25 * 3_600
    assert from_csv("t_start", "09:00", start="2026-06-01T00:00Z", time_zone="Asia/Tokyo").tasks[0].t_start == 0
    with pytest.raises(InputError, match="the clocks change at 2026-10-25 02:30"):
        from_csv("t_start", "2026-10-25 02:30", start=start)


@pytest.mark.parametrize(
    ("start", "heading", "cell", "seconds", "warning"),
    [
        ("2026-06-01 09:00", "t_start", "09:30", 1_800, "`start` has no time zone, and is taken as UTC"),
        ("2026-06-01T09:00Z", "t_start", "09:30", 1_800, "its times have no time zone, and are read as UTC"),
        ("2026-06-01T23:00+02:00", "t_start", "01:00", 7_200, "on the day after `start`"),
        (START, "t_start", "08:00", -3_600, "08:00 is before `start`"),
        (None, "t_start", "09:00:00", 32_400, "read as the time since the mission began"),
        (START, "t_start", "46174,5", 46_174.5, "a spreadsheet's day numbers"),
        (START, "t_start", "1780297200", 1_780_297_200, "looks like Unix time"),
        (START, "t_start_min;t_start_max", "1;2", 60, "If it is a minimum, rename it"),
        (START, "Start time", "09:30", 0, "If it means t_start"),
    ],
)
def test_what_is_in_doubt_is_said(from_csv, start, heading, cell, seconds, warning):
    loaded = from_csv(heading, cell, start=start)
    assert loaded.tasks[0].t_start == seconds
    assert warning in warnings_about(loaded)[0]


@pytest.mark.parametrize(
    ("start", "key", "text", "cause"),
    [
        (None, "duration", "1:30", "could be 1 h 30 min or 1 min 30 s"),
        (None, "duration", "5 km", "'5 km' is not a duration"),
        (None, "duration", "1 h 30", "is not a duration"),
        (None, "radius", "1,500 km", "could be 1.5 or 1500"),
        (None, "t_end", "09:00", "the scenario has no `start`"),
        (START, "t_end", "08:00", "before the scenario's start"),
        (START, "t_end", "10:00 CST", "'CST' does not name one time zone"),
        (START, "t_end", "2026-02-30", "not a day of the calendar"),
        (START, "t_end", "13:00 pm", "not a time of day"),
        ("2026-06-01 09:00", "t_end", "10:00Z", "has a time zone, and `start` has none"),
        ("09:00", "t_end", 5, "start: '09:00' is not a date and time"),
    ],
)
def test_refusals(start, key, text, cause):
    with pytest.raises(InputError, match=cause):
        scenario(task={key: text}, start=start)


def test_a_unit_of_another_kind_in_a_heading_is_refused(from_csv):
    with pytest.raises(InputError, match="km is not a unit of duration"):
        from_csv("Duration (km)", "5")


def test_any_moment_comes_back_from_any_of_its_spellings():
    rng = random.Random(0)
    spellings = (
        "%Y-%m-%dT%H:%M:%S",
        "%d.%m.%Y %H:%M:%S",
        "%m/%d/%y %I:%M:%S %p",
        "%a, %d %b %Y %H:%M:%S",
        "%Y%m%dT%H%M%S",
    )
    for _ in range(500):
        start = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(seconds=rng.randrange(10**8))
        seconds, zone = rng.randrange(10**7), timezone(timedelta(minutes=15 * rng.randint(-48, 56)))
        spelling = rng.choice(spellings) + rng.choice(["%z", " %z", " UTC%z"])
        text = (start + timedelta(seconds=seconds)).astimezone(zone).strftime(spelling)
        assert MissionClock(start, UTC, day_first=spelling.startswith("%d")).seconds(text) == seconds, text


def test_any_measure_comes_back_with_any_unit_and_mark():
    rng = random.Random(0)
    for _ in range(500):
        dimension, value, mark = rng.choice(DIMENSIONS), rng.randrange(10**7) / 100, rng.choice(".,")
        unit, size = rng.choice(list(dimension.units.items()))
        digits = f"{value:_.2f}".replace(".", mark).replace("_", rng.choice(["", " ", "'", ",."[mark == ","]]))
        text = digits + rng.choice(["", " ", "\xa0"]) + rng.choice([unit, unit.upper()])
        assert measure(text, dimension, mark) == pytest.approx(value * size), text


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (MissionClock.starting(START).seconds, "Mon, 1 June 2026 1:30:15 pm +02:00"),
        (lambda text: measure(text, TIME), "1 h 30,5 min"),
        (lambda text: angle(text, "ns"), "46 deg 30' 9.00\" N"),
    ],
    ids=["date", "duration", "angle"],
)
def test_damaged_text_is_a_number_or_a_value_error(read, text):
    rng, refused = random.Random(text), 0
    for _ in range(1_000):
        try:
            assert isinstance(read(damaged(text.encode(), rng).decode(errors="replace")), float | int)
        except ValueError:
            refused += 1
    assert 0 < refused < 1_000
