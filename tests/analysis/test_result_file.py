import json

import pytest

from covey.analysis import result_file
from covey.analysis.result_file import load_result
from covey.planning.errors import InputError

from support.results import as_result, toy_plan

RESULT = as_result(toy_plan(first="Zoë"))
TEXT = RESULT.to_json()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_result_loads_in_any_unicode_encoding(tmp_path, encoding):
    path = tmp_path / "result.json"
    path.write_bytes(TEXT.encode(encoding))
    assert load_result(path) == RESULT


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("r.json", "", "empty"),
        ("r.json", TEXT[:200], "line 1, column .*not JSON"),
        ("r.json", "[1]", "not a result"),
        ("r.json", "[" * 100_000, "nesting"),
        ("r.json", json.dumps(toy_plan()["scenario"]), "a scenario, not a result.*covey plan"),
        ("r.yaml", "agents:\n  - id: a1\n", "a scenario, not a result"),
        ("r.json", TEXT.replace('"format":1', '"format":2', 1), "format 2.*Upgrade"),
        ("r.json", TEXT.replace('"start":4.0', '"start":NaN'), r"agents\.0\.visits\.0\.start"),
        ("r.json", TEXT.encode("cp1252"), "line 1.*Save it as UTF-8"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, name, content, message):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError, match=f"(?s){name}.*{message}"):
        load_result(path)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in (tmp_path / "none.json", tmp_path):
        with pytest.raises(InputError, match="cannot read it"):
            load_result(path)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (path := tmp_path / "huge.json").open("wb") as file:
        file.truncate(result_file.MAX_BYTES + 1)
    with pytest.raises(InputError, match="at most 1024 MiB"):
        load_result(path)
