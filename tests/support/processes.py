"""Start `covey` commands as real processes, and wait for what they do."""

import json
import os
import random
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from covey.analysis.check import check_result
from covey.analysis.result_file import load_result
from covey.coordinator.process.client import ask
from covey.coordinator.process.requests import Request

REPOSITORY = Path(__file__).parents[2]
SHARED = REPOSITORY.parent / "shared"
PATIENCE = 120  # seconds; the machine may be busy


def wait_for(condition, limit=PATIENCE):
    deadline = time.monotonic() + limit
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return outcome


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE or not process.is_running()
    except psutil.NoSuchProcess:
        return True


def living(fleet_state):
    """From a result, or a view."""
    return [agent["id"] for agent in fleet_state["agents"] if agent["alive"]]


def free_addresses(count):
    """Below the range from which the kernel hands out ports, so that no connection takes one meanwhile."""
    found = []
    for port in random.SystemRandom().sample(range(10_000, 27_000), 1_000):
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        found.append(f"127.0.0.1:{port}")
        if len(found) == count:
            return found
    raise AssertionError("no free ports")


def survey(agents, topology="line", tasks=None, **settings):
    """Agents in a row, with alternating sensors. Every third task needs two of them."""
    sensors = ("IR", "MW")
    return {
        "name": "survey",
        "agents": [
            {"id": f"a{n}", "position": [4 * n, 0], "sensors": [sensors[n % 2]], "travel_cost": 1, "horizon": 3}
            for n in range(agents)
        ],
        "tasks": [
            {
                "id": f"t{n}",
                "position": [(7 * n) % (4 * agents), 2 + n % 3],
                "sensors": list(sensors) if n % 3 == 0 else [sensors[n % 2]],
                "score": 60 + n,
            }
            for n in range(2 * agents if tasks is None else tasks)
        ],
        "network": {"topology": topology},
        "settings": {"effort": 0.1, **settings},
    }


class Command:
    def __init__(self, words, folder, output, environment):
        self._output = output
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("COVEY_")}
        with output.open("w") as file:
            self.process = subprocess.Popen(
                list(map(str, words)),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=inherited | {"PYTHONUNBUFFERED": "1"} | environment,
                process_group=0,
            )

    @property
    def output(self):
        return self._output.read_text()

    def says(self, text):
        wait_for(lambda: self.process.poll() is not None or text in self.output)
        assert text in self.output
        return self

    def ends(self, status=0, limit=PATIENCE):
        assert self.process.wait(limit) == status, self.output
        assert "Traceback" not in self.output
        return self

    def agents(self, count):
        """The launcher's agent processes by id, once there are `count`."""

        def found():
            named = {}
            for child in psutil.Process(self.process.pid).children():
                with suppress(psutil.Error):
                    if (words := child.cmdline())[-4:-1] == ["covey", "agent", "--id"]:
                        named[words[-1]] = child
            return len(named) == count and named

        return wait_for(found)

    def kill(self):
        self.process.kill()
        self.process.wait()


class Fleet(ExitStack):
    """A folder with a scenario in it. Whatever was started in it is ended with it."""

    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.scenario = None
        self._started = []

    def __exit__(self, *failure):
        if failure[0] is None:
            for command in self._started:  # pytest shows this if the test failed
                print("$", *command.process.args[2:], f"\n{command.output[-3_000:]}")
        return super().__exit__(*failure)

    @property
    def coordinator_address(self):
        return self.scenario["network"]["coordinator"]

    def write(self, scenario, *, coordinator=True, name="scenario.json"):
        if "addresses" not in scenario.setdefault("network", {}):
            first, *others = free_addresses(len(scenario["agents"]) + 1)
            addresses = {agent["id"]: address for agent, address in zip(scenario["agents"], others, strict=True)}
            scenario["network"] |= {"addresses": addresses, "coordinator": first if coordinator else None}
        self.scenario = scenario
        (self.folder / name).write_text(json.dumps(scenario))
        return scenario

    def spawn(self, *words, **environment):
        command = Command(words, self.folder, self.folder / f"{len(self._started)}.out", environment)
        self._started.append(command)
        self.callback(command.kill)
        return command

    def covey(self, *words, **environment):
        return self.spawn(sys.executable, "-P", "-m", "covey", *words, **environment)

    def agent(self, name, *flags):
        return self.covey("agent", "scenario.json", "--id", name, *flags)

    def agents(self, *flags, without=()):
        names = [agent["id"] for agent in self.scenario["agents"]]
        return {name: self.agent(name, *flags) for name in names if name not in without}

    def coordinator(self, *flags):
        return self.covey("coordinator", "scenario.json", "--out", "result.json", *flags)

    def inject(self, *words):
        return self.covey("inject", "--coordinator", self.coordinator_address, "--wait", 60, *words)

    def view(self, until, keys=None):
        """What `covey status --json` would print, once `until` holds of it."""

        def seen():
            [answer] = ask([Request(topic="status")], self.coordinator_address, None, keys, PATIENCE)
            return until(answer.view) and answer.view

        return wait_for(seen)

    def accepted_result(self):
        """The result, if the audit finds no fault in it."""
        assert check_result(load_result(self.folder / "result.json")).faults == []
        return self.result()

    def result(self):
        return json.loads((self.folder / "result.json").read_text())
