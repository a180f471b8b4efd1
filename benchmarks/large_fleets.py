"""What a plan costs as the fleet grows, on a grid of links, in the simulator.

    python benchmarks/large_fleets.py [SIZE ...] [--beside COVEY]

Two kinds of sensor, a horizon of five, and three tasks an agent of equal score, a third of them for pairs, at a
constant density. With --beside, the first size is also planned by another installation's `covey` command.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from tables import print_table

SENSORS = ["IR"], ["MW"], ["IR", "MW"]
AREA_PER_AGENT = 100


def scenario(size):
    rng, side = random.Random(1), math.sqrt(AREA_PER_AGENT * size)

    def place():
        return [rng.uniform(0, side), rng.uniform(0, side)]

    agent, task = {"horizon": 5, "travel_cost": 1}, {"score": 100, "t_corr": 2}
    return {
        "agents": [{"id": f"a{n}", "position": place(), "sensors": SENSORS[n % 2], **agent} for n in range(size)],
        "tasks": [{"id": f"t{n}", "position": place(), "sensors": SENSORS[n % 3], **task} for n in range(3 * size)],
        "network": {"topology": "grid"},
    }


def measure(name, command, size):
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "scenario.json"), Path(folder, "result.json")
        given.write_text(json.dumps(scenario(size)))
        words = [*command, "plan", given, "--engine", "sim", "--quiet", "--out", out]
        _, status, usage = os.wait4(subprocess.Popen(words, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            raise RuntimeError(f"{name} did not agree on a plan for {size} agents")
        result = json.loads(out.read_text())
    return {
        "covey": name,
        "agents": size,
        "utility a task": result["utility"] / (3 * size),
        "CPU s": usage.ru_utime + usage.ru_stime,
        "MB sent": result["stats"]["bytes"] / 1e6,
        "seconds to agree": result["stats"]["agreement_s"],
        "peak MB": usage.ru_maxrss / 1000,
    }


def rows(sizes, other):
    for size in sizes:
        yield measure("this", [sys.executable, "-m", "covey"], size)
    if other:
        yield measure("the other", [other], sizes[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", nargs="*", type=int, default=[100, 1000], metavar="SIZE")
    parser.add_argument("--beside", metavar="COVEY")
    options = parser.parse_args()
    print_table(rows(options.sizes, options.beside))
