"""What users stored with a release opens, whole, in every later one."""

import csv
import json
from contextlib import ExitStack

import pytest
from promises import user
from promises.compare import losses
from promises.user import read_json

import covey


def test_scenarios_are_read_as_they_were(release):
    stored = read_json(release / "scenarios-as-read.json")
    assert losses({name: covey.load(release / "scenarios" / name) for name in stored}, stored) == []
    assert losses({name: covey.load(scenario) for name, scenario in stored.items()}, stored) == []


@pytest.mark.parametrize("name", ["plan", "mission", "unfinished.recovered"])
def test_a_result_opens_whole_and_is_saved_whole(release, name):
    stored, result = read_json(release / f"{name}.json"), covey.load_result(release / f"{name}.json")
    assert losses(result, stored) == []
    result.save(release / "again.json")
    assert losses(read_json(release / "again.json"), stored) == []


def test_logs_give_the_results_that_they_gave(release):
    names = ["plan", "mission", "unfinished"]
    answers = user.covey_each([["recover", f"{name}.log.jsonl", "--out", f"{name}.now"] for name in names], release)
    for name, (status, output) in zip(names, answers, strict=True):
        assert status == 0, output
        recovered = release / f"{name}.recovered.json"
        stored = read_json(recovered if recovered.exists() else release / f"{name}.json")
        assert losses(read_json(release / f"{name}.now"), stored, name) == []


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_study_resumes_without_redoing_or_losing_a_run(release):
    folder = release / "study-results"
    journal, rows = (folder / "journal.jsonl").read_bytes(), rows_of(folder / "runs.csv")
    summary = rows_of(folder / "summary.csv")
    user.covey("study", "study.yaml", "--workers", 1, "--out", folder, cwd=release)

    rows_now, journal_now = rows_of(folder / "runs.csv"), (folder / "journal.jsonl").read_bytes()
    assert [row["status"] for row in rows_now] == ["ok"] * 2 * len(rows)
    assert losses([row for row in rows_now if row["replicate"] == rows[0]["replicate"]], rows) == []
    assert journal_now.startswith(journal)
    assert len(journal_now.splitlines()) == len(rows_now), "a finished run was made again"
    assert set(summary[0]) <= set(rows_of(folder / "summary.csv")[0])


def test_the_keys_start_a_keyed_fleet(release):
    keys = {path: path.read_bytes() for path in (release / "throwaway-keys").glob("*/*")}
    names = [agent.id for agent in covey.load(release / "scenarios" / "pair.yaml").agents]
    coordinator, *addresses = (f"127.0.0.1:{port}" for port in user.free_ports(1 + len(names)))
    network = {"coordinator": coordinator, "addresses": dict(zip(names, addresses, strict=True))}
    scenario = read_json(release / "scenarios-as-read.json")["pair.yaml"] | {"network": network}
    (release / "fleet.json").write_text(json.dumps(scenario))

    commands = [("coordinator", "--out", "keyed.json"), *(("agent", "--id", name) for name in names)]
    with ExitStack() as stack:
        fleet = [
            stack.enter_context(user.started(*words, "fleet.json", "--keys", "throwaway-keys", cwd=release))
            for words in commands
        ]
        assert [process.wait(user.PATIENCE) for process in fleet] == [0] * len(fleet)
    result = covey.load_result(release / "keyed.json")
    assert result.converged
    assert all(agent.alive and agent.visits for agent in result.agents)
    assert {path: path.read_bytes() for path in (release / "throwaway-keys").glob("*/*")} == keys
