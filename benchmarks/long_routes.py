"""How the cost of a plan grows with its tasks, when a few agents have no horizon and every task pays.

python benchmarks/long_routes.py [--other COMMAND]
"""

import argparse
import itertools
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SPACING = 10.0


def scattered(tasks, agents=9):
    """At a constant density."""
    rng, side = random.Random(0), SPACING * math.sqrt(tasks)
    places = [[rng.uniform(0, side), rng.uniform(0, side)] for _ in range(agents + tasks)]
    return _scenario(f"scattered-{tasks}", places[:agents], places[agents:])


def survey_grid(rows):
    """One agent in a corner. The shortest route is `SPACING` for each point but the first."""
    return _scenario(
        f"grid-{rows**2}", [[0, 0]], [[SPACING * x, SPACING * y] for x in range(rows) for y in range(rows)]
    )


def _scenario(name, starts, places):
    agents = [{"id": f"a{n}", "position": at, "sensors": ["IR"], "travel_cost": 0.1} for n, at in enumerate(starts)]
    tasks = [{"id": f"t{n}", "position": at, "sensors": ["IR"], "score": 100} for n, at in enumerate(places)]
    return {"name": name, "agents": agents, "tasks": tasks}


def measure(command, scenario, *flags, engine="sim"):
    """Plan in a process of its own, print a row, and return its CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder) / "scenario.json", Path(folder) / "result.json"
        source.write_text(json.dumps(scenario))
        arguments = [command, "plan", source, "--engine", engine, "--out", out, *flags]
        _, status, usage = os.wait4(subprocess.Popen(arguments, stdout=subprocess.DEVNULL).pid, 0)
        if status:
            sys.exit(f"{command} did not plan {scenario['name']}")
        result = json.loads(out.read_text())
    planned = sum(len(agent["visits"]) for agent in result["agents"])
    travel, cpu = (100 * planned - result["utility"]) / 0.1, usage.ru_utime + usage.ru_stime
    label = " ".join([scenario["name"], engine, *flags])
    megabytes, to_agree = usage.ru_maxrss / 1024, result["stats"]["agreement_s"]
    print(f"{label:44}{planned:8}{travel:10.0f}{cpu:8.1f}{megabytes:8.0f}{to_agree:12.1f}", flush=True)
    return cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--other", help="the `covey` command of another version, to plan the 1,000 tasks with")
    other, covey = parser.parse_args().other, str(Path(sys.executable).with_name("covey"))
    print(f"{'':44}{'planned':>8}{'travel':>10}{'CPU s':>8}{'MB':>8}{'s to agree':>12}")
    small, large = measure(covey, scattered(1_000)), measure(covey, scattered(10_000))
    measure(covey, scattered(10_000), "--effort", "0")
    measure(covey, survey_grid(100))
    for tasks, engine in itertools.product((1_000, 10_000), ("sim", "process")):
        measure(covey, scattered(tasks), "--deadline", "2", engine=engine)
    print(f"10,000 tasks cost {large / small:.1f} times the CPU of 1,000")
    if other:
        print(f"1,000 tasks cost {small / measure(other, scattered(1_000)):.3f} of the other version's CPU")


if __name__ == "__main__":
    main()
