import json
import math

import pytest

from covey.analysis.study.design import Study, bundled
from covey.analysis.study.runs import runs_of
from covey.planning.errors import InputError
from covey.scenarios.load import validated

FAMILY = {
    "agents": [{"count": 2, "sensors": ["IR"], "speed": 2}],
    "tasks": [{"count": 3, "sensors": ["IR"], "score": [10, 20]}],
    "every_agent": {"horizon": 2},
}


@pytest.fixture
def runs(tmp_path):
    def read(**study):
        path = tmp_path / "study.json"
        path.write_text(json.dumps({"replicates": 1} | study))
        return runs_of(validated(Study, path), path)

    return read


def test_a_full_factorial_shares_scenarios_and_not_seeds(runs):
    found = runs(generate=FAMILY, factors={"loss": [0, 0.5], "tasks.t_corr": [1, 2, None]}, replicates=2)
    scenarios = [run.scenario() for run in found]
    cells = [(loss, t_corr) for loss in (0, 0.5) for t_corr in (1, 2, math.inf)]
    assert [(s.network.loss, s.tasks[2].t_corr) for s in scenarios] == cells * 2
    assert len({s.settings.seed for s in scenarios}) == len({run.key for run in found}) == 12
    assert [len({s.tasks[0].position for s in part}) for part in (scenarios[:6], scenarios)] == [1, 2]


def test_more_levels_and_replicates_keep_the_runs_that_there_were(runs):
    before = {run.key for run in runs(generate=FAMILY, factors={"loss": [0.1], "w_solo": [1]})}
    assert before < {run.key for run in runs(generate=FAMILY, factors={"w_solo": [2, 1], "loss": [0.1]}, replicates=3)}
    for edit in ({"fixed": {"speed": 9}}, {"seed": 1}, {"fly": True}):
        assert before.isdisjoint(
            run.key for run in runs(generate=FAMILY, factors={"loss": [0.1], "w_solo": [1]}, **edit)
        )


def test_paths_reach_all_entries_or_one(runs):
    (run,) = runs(scenario="toy", fixed={"agents.speed": 3, "agents.a2.speed": 5, "tasks.0.score": 7})
    scenario = run.scenario()
    assert ([a.speed for a in scenario.agents], [t.score for t in scenario.tasks]) == ([3, 5], [7, 30])


def test_a_key_reaches_the_fleet_of_a_later_factor(runs):
    fleets = {"own": None, "big": {"agents": [{"count": 5, "sensors": ["IR"]}]}}
    found = runs(generate=FAMILY, factors={"speed": [4], "fleet": fleets})
    assert [[agent.speed for agent in run.scenario().agents] for run in found] == [[4] * 2, [4] * 5]


def test_nothing_hides_a_level(runs):
    wired = FAMILY | {"network": {"edges": [["a1", "a2"]]}}
    scenario = runs(generate=wired, factors={"horizon": [None], "topology": ["ring"]})[0].scenario()
    assert (scenario.agents[0].horizon, scenario.network.edges) == (None, None)


def test_files_are_found_beside_the_study(runs, tmp_path):
    (tmp_path / "family.json").write_text(json.dumps(FAMILY))
    (run,) = runs(generate_from="family.json")
    (tmp_path / "one.json").write_text(run.scenario().model_dump_json(exclude_none=True))
    assert runs(scenario="one.json")[0].scenario().tasks == run.scenario().tasks


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"factors": {"los": [0]}}, "did you mean loss"),
        ({"factors": {"loss": [0, 2]}}, "with loss = 2: .*loss"),
        ({"factors": {"network.lss": [0]}}, "lss"),
        ({"factors": {"position": [[0, 0]]}}, "agents.position or tasks.position"),
        ({"factors": {"loss": 0.1}}, "list of values"),
        ({"factors": {"loss": [0, 0.0]}}, "listed twice"),
        ({"factors": {"score": [1]}}, "tasks.score"),
        ({"factors": {"settings.seed": [1]}}, "its own seed"),
        ({"factors": {"agents.a9.speed": [1]}}, "no entry a9"),
        ({"factors": {"minimal.x": [1]}}, "single value"),
        ({"factors": {"failures.bus": [1]}}, "fly: true"),
        ({"factors": {"diameter": [5]}}, "cannot be 5 hops"),
        ({"factors": {"method": ["optimum"]}, "fly": True}, "plans only"),
        ({"factors": {"method": ["optimum"], "radius": [1]}}, "stand-off"),
        ({"factors": {"effort": [0, 1]}, "replicates": 60_000}, "120,000 runs"),
        ({"factors": {"loss": [0]}, "quick": {"factors": {"los": [0]}}}, "not a factor"),
        ({"measures": ["utilty"]}, "Did you mean utility"),
        ({"generate": FAMILY}, "exactly one"),
        ({"scenario": "nowhere.yaml"}, "no such file"),
        ({"format": 2}, "format"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(runs, study, message):
    with pytest.raises(InputError, match=f"(?s)study.json.*{message}"):
        runs(**{"scenario": "toy"} | study)


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_study_has_both_methods_and_a_shorter_form(name):
    path = bundled()[name]
    full, quick = runs_of(validated(Study, path), path), runs_of(validated(Study, path).shortened(), path)
    assert {run.cell.levels["method"] for run in quick} >= {"ccbba", "polish"}
    assert len(quick) < len(full)
