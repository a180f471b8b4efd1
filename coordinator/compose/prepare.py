"""The setup container. It alone is root and sees every key, and it ends before the fleet starts."""

import os
import re
import stat
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from covey.agent.process.logs import open_log
from covey.coordinator.compose.layout import COORDINATOR_SERVICE, FORMAT, for_containers, services_of
from covey.planning.errors import InputError
from covey.protocol.log_lines import LogLine, counted
from covey.protocol.transport.context import Log
from covey.protocol.transport.keys import COORDINATOR, OPERATOR, holder_of, make_keys, private_path
from covey.scenarios.load import load_scenario
from covey.scenarios.scenario import Scenario

PROJECT, RESULTS, KEYS, KITS = map(Path, ("/project", "/results", "/keys", "/kits"))
OUTPUTS = ("result.json", "result.log*.jsonl")
AGAIN = "Write it again with `covey compose`, then run `docker compose up --build`."


class User(NamedTuple):
    uid: int
    gid: int


def _user(text: str) -> User:
    if not (match := re.fullmatch(r"([0-9]{1,10}):([0-9]{1,10})", text)):
        raise InputError(f"COVEY_USER: {text!r} is not two numbers. Set it to $(id -u):$(id -g).")
    return User(*map(int, match.groups()))


def _pack(kit: Path, files: dict[Path, bytes], user: User) -> None:
    """Leave exactly `files` in `kit`, for `user` alone. Each is replaced whole, since the fleet may be running."""
    for name, content in files.items():
        draft = kit / "draft"
        draft.write_bytes(content)
        draft.chmod(0o600)
        os.chown(draft, *user)
        (kit / name).parent.mkdir(exist_ok=True)
        draft.replace(kit / name)
    for path in list(kit.rglob("*")):
        if path.is_file() and path.relative_to(kit) not in files:
            path.unlink()


def _pack_kits(scenario: Scenario, user: User) -> None:
    """A kit has the scenario, all public keys and one private key; the coordinator's has the operator's too."""
    holders = {service: [holder_of(agent_id)] for agent_id, service in services_of(scenario).items()}
    holders[COORDINATOR_SERVICE] = [COORDINATOR, OPERATOR]
    if holders.keys() != {kit.name for kit in KITS.iterdir()}:
        raise InputError(f"the compose file has other agents than the scenario. {AGAIN}")

    def keys(paths: Iterable[Path]) -> dict[Path, bytes]:
        return {path.relative_to(KEYS): path.read_bytes() for path in paths}

    text = for_containers(scenario).model_dump_json(exclude_none=True)
    common = keys((KEYS / "public").iterdir()) | {Path("scenario.json"): text.encode()}
    for service, names in holders.items():
        _pack(KITS / service, common | keys(private_path(KEYS, name) for name in names), user)


def _share_results(places: Iterable[Path], user: User) -> None:
    """Docker makes a missing folder as root. Give it to whoever owns `places`, and let the coordinator write in it."""
    folder = RESULTS.stat()
    is_new = folder.st_uid == 0 and not any(RESULTS.iterdir())
    owners = (place.stat().st_uid for place in places if place.exists())
    owner = next(filter(None, owners), 0) if is_new else folder.st_uid
    earlier = [path for pattern in OUTPUTS for path in RESULTS.glob(pattern) if not path.is_symlink()]
    for path in (RESULTS, *earlier):
        os.chown(path, owner, user.gid)
        path.chmod(path.stat().st_mode | (stat.S_IRWXG if path.is_dir() else stat.S_IRGRP | stat.S_IWGRP))


def _prepare(log_line: Log) -> None:
    if os.environ.get("COVEY_COMPOSE_FORMAT") != str(FORMAT):
        raise InputError(f"the compose file and the image come from different releases of covey. {AGAIN}")
    source, user = os.environ["COVEY_SCENARIO"], _user(os.environ["COVEY_USER"])
    scenario = load_scenario(source)
    made = make_keys(KEYS, services_of(scenario))
    _pack_kits(scenario, user)
    log_line(LogLine("info", f"made {counted(len(made), 'key')}" if made else "the keys are those of the last run"))
    try:
        _share_results((PROJECT / source, PROJECT, *sorted(PROJECT.glob("*.y*ml"))), user)
    except OSError as error:  # some file systems have no owners, and let everybody write
        log_line(LogLine("warning", f"cannot set the owner of ./results: {error.strerror}"))


def main() -> None:
    log_line = open_log("setup", "json" if os.environ.get("COVEY_LOG_FORMAT") == "json" else "text")
    try:
        _prepare(log_line)
    except InputError as error:
        log_line(LogLine("error", str(error)))
        sys.exit(2)


if __name__ == "__main__":
    main()
