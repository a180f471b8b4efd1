"""A program written against a release keeps working in every later one."""

import json

import pytest
from promises import user, uses
from promises.compare import losses, shape
from promises.user import read_json

import covey


def test_the_program_still_runs(release):
    assert user.python("program.py", *user.free_ports(2), cwd=release).splitlines()[-1] == "all kept"


@pytest.mark.parametrize(("name", "make"), [("plan", "plan"), ("mission", "run")])
def test_a_new_result_has_every_key_of_the_stored_one(release, name, make):
    result = getattr(covey, make)(release / "scenarios" / "every-key.yaml", engine="sim")
    assert result.converged
    assert shape(read_json(release / f"{name}.json")) - shape(json.loads(result.to_json())) == set()


def test_every_command_takes_its_flags_choices_and_variables(release):
    """`--help` comes last, so the parser meets each flag first. A flag that is hidden from the help still counts."""
    stored = read_json(release / "commands.json")
    commands = [
        [name, *(flag + "=1" * use["takes_value"] for flag, use in flags.items() if flag.startswith("--")), "--help"]
        for name, flags in stored.items()
    ]
    for (name, flags), (status, text) in zip(stored.items(), user.covey_each(commands, release), strict=True):
        assert status == 0, f"covey {name}: {text}"
        now = user.flags_in(text)
        for flag, use in flags.items():
            if use["variable"]:
                assert use["variable"] in user.variables_in(text), f"covey {name} {flag}"
            if flag in now:
                assert set(use["choices"]) <= set(now[flag]["choices"] or use["choices"]), f"covey {name} {flag}"


def test_commands_exit_as_they_did_and_export_what_they_did(release):
    stored, now = read_json(release / "answers.json")["offline"], uses.offline(release)
    assert now["statuses"] == stored["statuses"]
    assert set(stored["csv"]) - set(now["csv"]) == set()
    assert set(stored["geojson"]) - set(now["geojson"]) == set()


@pytest.mark.parametrize("as_variables", [False, True], ids=["flags", "variables"])
def test_flags_and_variables_set_what_they_did(release, as_variables):
    stored = read_json(release / "answers.json")["settings"]
    assert losses(uses.settings(release, as_variables=as_variables), stored) == []


def test_a_running_fleet_answers_as_it_did(release):
    stored, now = read_json(release / "answers.json")["live"], uses.live(release)
    assert now["statuses"] == stored["statuses"]
    assert set(stored["events"]) - set(now["events"]) == set()
    assert set(stored["view"]) - set(now["view"]) == set()
    for route, answer in stored["routes"].items():
        assert set(answer) - set(now["routes"][route]) == set(), route
