"""A program written against a release keeps working in every later one."""

import json

import pytest
from promises import user
from promises.compare import shape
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
