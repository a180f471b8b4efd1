import csv
import math
from itertools import pairwise

import pytest
from matplotlib import rc_context

from covey.analysis.check import check_result
from covey.analysis.result import Result
from covey.analysis.study.measures import measure
from covey.analysis.study.plots import STYLE, _figure, draw_all
from covey.analysis.study.table import Table, write_csv
from covey.analysis.study.welch import welch_tests
from covey.scenarios.load import scenario_from


def table(**samples):
    rows = [{"f": label, "status": "ok", "utility": value} for label, values in samples.items() for value in values]
    failed = {"f": next(iter(samples)), "status": "not_agreed", "utility": 1e9}
    return Table({"f": list(samples)}, [*rows, failed])


def test_measures_of_a_plan_worked_by_hand():
    agent = {"position": [0, 0], "sensors": ["IR", "MW"], "resources": 50}
    task = {"position": [0, 0], "sensors": ["IR", "MW"], "cost": 1}
    halving = {"id": "B", "score": 30, "decay": math.log(2)}
    scenario = {
        "minimal": False,
        "agents": [agent | {"id": "a"}, agent | {"id": "b"}],
        "tasks": [task | own for own in ({"id": "A", "score": 60}, halving, {"id": "C", "score": 10})],
    }
    visits = {"a": [("A", "IR", 0), ("B", "IR", 1)], "b": [("A", "MW", 0)]}
    agents = [
        {"id": name, "visits": [{"task": task, "sensors": [sensor], "start": at} for task, sensor, at in route]}
        for name, route in visits.items()
    ]
    result = Result(kind="plan", converged=True, utility=62, agents=agents, scenario=scenario_from(scenario))
    expected = {"score_share": 0.65, "undecayed_share": 0.7, "cost_share": 0.03, "utility_share": 0.62}
    expected |= {"done_1": 1, "done_2": 1, "coalition_share": 1 / 3, "spare_share": 2 / 3}
    found = measure(result, check_result(result))
    assert {name: found[name] for name in expected} == pytest.approx(expected)


def test_welch_and_bonferroni():
    # Against a constant sample, Welch's test has n - 1 = 2 degrees of freedom, where p = 1 - t / sqrt(2 + t^2).
    first, _ = welch_tests(table(a=[4, 5, 6], b=[1, 1, 1, 1], c=[0, 1, 5]), ["utility"], all_pairs=False)
    p = 1 - (48 / 50) ** 0.5
    assert (first["t"], first["p"], first["p_bonferroni"]) == pytest.approx((48**0.5, p, 2 * p))
    assert (first["n_a"], first["significant"]) == (3, "yes")
    tests = welch_tests(table(a=[4, 5, 6], b=[1, 1, 1, 1], c=[0, 1, 5]), ["utility"], all_pairs=True)
    assert (len(tests), tests[0]["significant"]) == (3, "no")


def test_samples_without_spread_are_not_tested():
    assert welch_tests(table(a=[1, 1], b=[2, 2], c=[3]), ["utility"], all_pairs=True) == []


def test_labels_stay_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["=f", "g", "h"], [{"=f": "=1+1", "g": "-0.5", "h": -2.5}])
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [
        ["'=f", "g", "h"],
        ["'=1+1", "-0.5", "-2.5"],
    ]
    rows = [{"../f": label, "status": "ok", "utility": 1.0} for label in (r"$\oops{$", "b")]
    (plot,) = draw_all(Table({"../f": [r"$\oops{$", "b", "unrun"]}, rows), ["utility"], "$_$", tmp_path)
    assert plot.parent == tmp_path
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("labels", ["0 2 4 6 8 unlimited integral", "1 2 3 4 5 6 7 8 9 10", "monolithic distributed"])
def test_level_labels_stand_apart_or_are_slanted(labels):
    levels = {"f": labels.split(), "method": ["ccbba", "polish"]}
    rows = [{"f": f, "method": m, "status": "ok", "utility": 25000.0} for f in levels["f"] for m in levels["method"]]
    with rc_context(STYLE):
        figure = _figure(Table(levels, rows), "f", ["utility", "utility"], "")
        figure.draw_without_rendering()
        for left, right in pairwise(figure.axes[0].get_xticklabels()):
            assert left.get_rotation() or right.get_window_extent().x0 - left.get_window_extent().x1 > 5  # pixels
