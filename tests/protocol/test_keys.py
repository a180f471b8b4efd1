import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from covey.planning.errors import InputError
from covey.protocol.transport.keys import holder_of, make_keys, private_path, public_path

from support.sockets import keyring


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def keys(tmp_path):
    make_keys(tmp_path / "keys", ["a", "b"])
    return tmp_path / "keys"


def test_only_missing_keys_are_made(keys):
    private_path(keys, "agent-b").unlink()  # it has moved to its vehicle
    before = contents(keys)
    assert make_keys(keys, ["a", "b"]) == []
    assert contents(keys) == before
    assert make_keys(keys, ["a", "b", "c"]) == ["agent-c"]
    assert before.items() < contents(keys).items()


def test_a_lost_public_key_comes_back_the_same(keys):
    before = contents(keys)
    public_path(keys, "agent-a").unlink()
    make_keys(keys, ["a"])
    assert contents(keys) == before


def test_makers_that_race_leave_matching_pairs(tmp_path):
    ids = [f"a{number}" for number in range(10)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(make_keys, [tmp_path] * 4, [ids] * 4))
    assert len({keyring(tmp_path, name).public for name in ids}) == len(ids)


def test_private_keys_are_their_owners_alone(keys):
    assert {path.stat().st_mode & 0o777 for path in (keys / "private").iterdir()} == {0o600}
    ring = keyring(keys, "a", "b")
    assert ring.secret.decode() not in repr(ring)
    private_path(keys, "agent-a").chmod(0o644)
    with pytest.raises(InputError, match="chmod 600"):
        keyring(keys, "a")


def test_any_id_gets_its_own_files_inside_the_folder(tmp_path):
    ids = ["a", "A", "../../up", "a/b", "a_b", "a b", ".", "coordinator", "衛星", "x" * 100, "x" * 99, "nul\0"]
    make_keys(tmp_path / "keys", ids)
    assert len({holder_of(name).lower() for name in ids}) == len(ids)
    assert len({keyring(tmp_path / "keys", name).public for name in ids}) == len(ids)
    assert {path.parent for path in contents(tmp_path)} == {tmp_path / "keys/public", tmp_path / "keys/private"}


def test_a_private_key_from_another_fleet_is_named(keys, tmp_path):
    make_keys(tmp_path / "other", ["a"])
    shutil.copy(private_path(tmp_path / "other", "agent-a"), private_path(keys, "agent-a"))
    with pytest.raises(InputError, match=r"agent-a\.key: wrong key"):
        keyring(keys, "a")


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text[:-9], "not a covey key"),
        (lambda text: "[]", "not a covey key"),
        (lambda text: text.replace('"}', 'é"}'), "not a covey key"),
        (lambda text: text.replace('"}', 'x"}'), "not a covey key"),
        (lambda text: text.replace('"format": 1', '"format": 2'), "Upgrade covey"),
    ],
)
def test_a_damaged_key_is_named_and_never_quoted(keys, damage, message):
    path = private_path(keys, "agent-a")
    secret = json.loads(path.read_text())["key"]
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=rf"agent-a\.key: .*{message}") as caught:
        keyring(keys, "a")
    assert secret[:10] not in str(caught.value)


def test_a_missing_public_key_is_named(keys):
    with pytest.raises(InputError, match=r"agent-c\.pub: no such key"):
        keyring(keys, "a", "c")
