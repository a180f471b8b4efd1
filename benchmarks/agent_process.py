"""What one `covey agent` process costs: CPU time to start, memory, and CPU use when idle.

    python benchmarks/agent_process.py [--agents 9] [--topology full] [--keys]

The start lasts from `exec` to the agent's first broadcast, with a YAML scenario. Bytecode is cached, as it is after
`pip install`. Memory and idle use are those of the worst agent in a fleet that has flown its mission and stays.
"""

import argparse
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import psutil
import zmq
from ruamel.yaml import YAML

STARTS = 7
IDLE_SECONDS = 20


def free_address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"127.0.0.1:{probe.getsockname()[1]}"


def scenario_of(size, topology):
    sensors = ("IR", "MW", "VIS")
    agents = [{"id": f"a{n}", "position": [5 * n, 0], "sensors": [sensors[n % 3]]} for n in range(size)]
    tasks = [
        {"id": f"t{n}", "position": [7 * n % (5 * size), n % 9], "sensors": list(sensors[: 1 + n % 3]), "score": 100}
        for n in range(30)
    ]
    addresses = {agent["id"]: free_address() for agent in agents}
    network = {"topology": topology, "addresses": addresses, "coordinator": free_address()}
    return {"agents": agents, "tasks": tasks, "network": network, "settings": {"time_scale": 40}}


class Bench(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.environment = os.environ | {"PYTHONPYCACHEPREFIX": str(folder / "cache")}
        self.environment |= {"PYTHONDONTWRITEBYTECODE": "", "COVEY_SCENARIO": str(folder / "fleet.yaml")}

    def start(self, *words, output=subprocess.DEVNULL):
        command = [sys.executable, "-m", "covey", *words]
        process = psutil.Popen(command, env=self.environment, stdout=output, stderr=subprocess.DEVNULL)
        self.callback(lambda: process.poll() is None and (process.kill(), process.wait()))
        return process

    def status(self):
        return json.loads(self.start("status", "--json", output=subprocess.PIPE).communicate()[0] or "{}")


def cpu_seconds(process):
    return sum(process.cpu_times()[:2])


def start_cost(bench, address):
    with zmq.Context() as context, context.socket(zmq.SUB) as listener:
        listener.reconnect_ivl, listener.rcvtimeo = 10, 60_000
        listener.subscribe(b"")
        listener.connect(f"tcp://{address}")
        agent = bench.start("agent", "--id", "a0")
        listener.recv()
        cost = cpu_seconds(agent)
    agent.kill()
    agent.wait()
    return cost


def wait_for_rest(bench):
    deadline = time.monotonic() + 300
    while not bench.status().get("idle"):
        if time.monotonic() > deadline:
            sys.exit("the fleet did not come to rest")
        time.sleep(2)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--agents", type=int, default=9)
    parser.add_argument("--topology", default="full")
    parser.add_argument("--keys", action="store_true", help="encrypt the idle fleet's links")
    options = parser.parse_args()
    scenario = scenario_of(options.agents, options.topology)
    with tempfile.TemporaryDirectory() as folder, Bench(Path(folder)) as bench:
        YAML().dump(scenario, Path(folder, "fleet.yaml"))
        starts = [start_cost(bench, scenario["network"]["addresses"]["a0"]) for _ in range(1 + STARTS)][1:]
        print(f"start: median {statistics.median(starts):.2f} CPU-seconds, at most {max(starts):.2f}")
        if options.keys:
            bench.environment["COVEY_KEYS"] = str(Path(folder, "keys"))
            bench.start("keys").wait()
        bench.start("coordinator", "--stay")
        agents = [bench.start("agent", "--id", agent["id"], "--stay") for agent in scenario["agents"]]
        wait_for_rest(bench)
        before = [cpu_seconds(agent) for agent in agents]
        time.sleep(IDLE_SECONDS)
        idle = max(cpu_seconds(agent) - earlier for agent, earlier in zip(agents, before, strict=True)) / IDLE_SECONDS
        print(f"memory: {max(agent.memory_info().rss for agent in agents) / 1e6:.0f} MB resident")
        print(f"idle: {idle:.2%} of a core")


if __name__ == "__main__":
    main()
