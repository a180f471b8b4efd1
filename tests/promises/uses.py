"""Carry out a release's `uses.json`. record.py stores the answers, and the tests ask again."""

import json
import time
from http.client import HTTPConnection

from promises import user
from promises.compare import shape

PAIR = "scenarios/pair.yaml"


def _uses(folder, kind):
    return user.read_json(folder / "uses.json")[kind]


def _statuses(lines, folder, *more):
    answers = user.covey_each([[*line.split(), *more] for line in lines], folder)
    return [f"covey {line}: {status}" for line, (status, _) in zip(lines, answers, strict=True)]


def offline(folder):
    """The exit statuses of commands that need no running fleet, and the columns and keys of what they exported."""
    return {
        "statuses": _statuses(_uses(folder, "offline"), folder),
        "csv": (folder / "mission.csv").read_text(encoding="utf-8-sig").splitlines()[0].split(","),
        "geojson": sorted(shape(user.read_json(folder / "plan.geojson"))),
    }


def settings(folder, *, as_variables):
    """What a plan ran with, when given every setting as a flag or as a variable."""
    given = _uses(folder, "settings").items()
    flags = [] if as_variables else [f"--{name}={value}" for name, value in given]
    variables = {f"COVEY_{name.upper().replace('-', '_')}": value for name, value in given if as_variables}
    user.covey("plan", PAIR, "--engine", "sim", "--out", "set.json", *flags, cwd=folder, **variables)
    scenario = user.read_json(folder / "set.json")["scenario"]
    return {key: scenario[key] for key in ("settings", "network")}


def _get(port, route):
    connection = HTTPConnection("127.0.0.1", port, timeout=user.PATIENCE)
    try:
        connection.request("GET", route)
        reply = connection.getresponse()
        media, body = reply.headers.get_content_type(), reply.read()
    finally:
        connection.close()
    keys = shape(json.loads(body)) if media == "application/json" else ()
    return [f"status {reply.status}", media, *sorted(keys)]


def _view_when_idle(address, folder):
    deadline = time.monotonic() + user.PATIENCE
    while time.monotonic() < deadline:
        time.sleep(2.5)
        view = json.loads(user.covey("status", "--json", "--coordinator", address, "--wait", 60, cwd=folder))
        if view["idle"]:
            return view
    raise TimeoutError(f"the fleet never finished its work: {view}")


def live(folder):
    """What a fleet that has done its work answers to `covey status`, to a browser and to `covey inject`."""
    port, page = user.free_ports(2)
    address = f"127.0.0.1:{port}"
    words = ("run", PAIR, "--stay", "--listen", address, "--page", f"127.0.0.1:{page}", "--out", "steered.json")
    with user.started(*words, cwd=folder) as fleet:
        answers = {
            "view": sorted(shape(_view_when_idle(address, folder))),
            "routes": {route: _get(page, route) for route in _uses(folder, "routes")},
            "statuses": _statuses(_uses(folder, "live"), folder, "--coordinator", address, "--wait", "60"),
        }
        fleet.wait(user.PATIENCE)
    return answers | {"events": sorted({event["kind"] for event in user.read_json(folder / "steered.json")["events"]})}
