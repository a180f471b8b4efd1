"""The check, the explanations and the report's data for satellites. One passes over longitude 0 at about 352 s."""

import pytest

from covey.analysis.check import check_result
from covey.analysis.explain import evidence_of, explain_task, text
from covey.analysis.report.view import view_of

from support.results import as_result, plan, visit
from support.satellites import SLEW, START, satellite, target

SLOW = {"rate": 0.2}
WEAK = {"capacity": 1.5, "imaging": 360}
PAIR = ["VIS", "IR"]


def result(agents, tasks, starts=(), **keys):
    data = plan(agents, tasks, {"s": [visit(name, start, ["VIS"]) for name, start in dict(starts).items()]})
    data["scenario"] |= {"start": START.isoformat(), "until": 1200} | keys
    return as_result(data)


def test_a_satellite_earns_its_images_and_pays_for_no_travel():
    found = check_result(result([satellite(slew=SLEW, travel_cost=9)], [target("T", score=7)], {"T": 350}))
    assert (found.utility, found.faults) == (7, [])


@pytest.mark.parametrize(
    ("keys", "goal", "scenario", "fault"),
    [
        ({}, target("T", 9), {}, "off nadir where the limit is 30"),
        ({}, target("T", 180), {}, "below the target's horizon"),
        ({}, target("T", lat=2, sun=89), {}, "too dark"),
        ({"slew": {"rate": 0.01}}, target("T", lat=2), {}, "cannot slew there"),
        ({"battery": WEAK | {"initial": 0.9}}, target("T"), {}, "battery runs out by 360"),
        ({}, target("T"), {"until": 355}, "after the scenario's until"),
        ({}, target("T"), {"time_step": 20}, "no multiple of the time_step"),
    ],
)
def test_each_fault_is_caught(keys, goal, scenario, fault):
    (found,) = check_result(result([satellite(**keys)], [goal], {"T": 350}, **scenario)).faults
    assert fault in found


@pytest.mark.parametrize(
    ("agents", "goal", "busy", "reason", "words"),
    [
        ([satellite()], target("T", lat=40), 10, "no_pass", "has it in view for long enough"),
        ([satellite()], target("T", t_end=100), 10, "no_pass", "Passes begin at 12:04:"),
        ([satellite()], target("T", lat=2, sun=89), 10, "dark", "the Sun is below 89°"),
        ([satellite()], target("T", duration=60), 100, "better_use", "it images busy"),
        ([satellite(slew=SLOW)], target("T", lat=2), 10, "slew", "no time to slew"),
        ([satellite(battery=WEAK)], target("T"), 10, "battery", "its battery would run out"),
        ([satellite(horizon=1)], target("T"), 10, "no_room", "its horizon is full"),
        ([satellite()], target("T"), 10, "passed_over", "a pass has room"),
        (
            [satellite(), satellite("late", 50, sensors=["IR"])],
            target("T", sensors=PAIR, partial=0, t_corr=60),
            10,
            "no_mate",
            "more than t_corr apart",
        ),
        (
            [satellite(), satellite("never", 180, sensors=["IR"])],
            target("T", sensors=PAIR, partial=0),
            10,
            "no_mate",
            "too few satellites with IR",
        ),
    ],
)
def test_each_reason_is_given(agents, goal, busy, reason, words):
    evidence = evidence_of(result(agents, [goal, target("busy", duration=busy)], {"busy": 300}))
    assert evidence.findings.faults == []
    assert explain_task(evidence, "T").reason == reason
    assert words in text.about(evidence, "T", "r.json")


def test_the_report_has_the_ground_track_the_eclipse_the_slew_and_the_battery():
    view = view_of(evidence_of(result([satellite(slew=SLEW, battery=WEAK)], [target("T")], {"T": 350}, until=6000)))
    (drawn,) = view["agents"]
    assert drawn["track"][6][:3] == pytest.approx([360, 0.4, 0], abs=0.5)
    assert drawn["moves"][0][0] < drawn["moves"][0][1] == 350
    ((enters, leaves),) = drawn["eclipses"]
    assert leaves - enters == pytest.approx(2120, abs=60)
    assert drawn["battery"]["curve"][-1] == [6000, 0.5]
    assert view["orbits"]["sun"][0] == pytest.approx([0, 1.9, 0], abs=0.2)
    assert any(min(lat for _, lat in ring) == -90 for ring in view["orbits"]["land"])
