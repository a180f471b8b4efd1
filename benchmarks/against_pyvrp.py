"""covey against PyVRP, a central solver that gets as many CPU seconds as the whole simulated fleet took.

python benchmarks/against_pyvrp.py [CASE ...] [--reference FILE] [--effort E ...] [--seeds N]

A case is a scenario of single-sensor tasks with free travel, in which every agent has a home and a `return_by`.
The reference file maps `folder/name` to `{"value": best known}`. With no case, it compares travel on 1,000 tasks.
PyVRP is not a dependency of covey: `pip install pyvrp`.
"""

import argparse
import json
import statistics
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pyvrp
from long_routes import scattered

import covey

SCALE = 10_000  # PyVRP counts in integers
PRIZE = 1_000_000  # for a unit of score. Prizes much above or below the cost of a route's distance suit PyVRP less
NEVER = 2**50


def in_units(value):
    return int(min(value * SCALE, NEVER))


def pyvrp_data(scenario, required):
    """Agents with no home end at a depot that is no distance from anywhere."""
    fleet = Counter((agent.position, agent.home, agent.return_by) for agent in scenario.agents)
    ends = list(dict.fromkeys(place for start, home, _ in fleet for place in (start, home)))
    points = np.array([place or (0, 0) for place in ends] + [task.position for task in scenario.tasks])
    lengths = np.rint(SCALE * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    if None in ends:
        lengths[:, ends.index(None)] = 0
    clients = [
        pyvrp.Client(
            len(ends) + number,
            service_duration=in_units(task.duration),
            tw_early=in_units(task.t_start),
            tw_late=in_units(task.t_end),
            prize=round(PRIZE * task.score),
            required=required,
        )
        for number, task in enumerate(scenario.tasks)
    ]
    vehicles = [
        pyvrp.VehicleType(count, start_depot=ends.index(start), end_depot=ends.index(home), tw_late=in_units(back))
        for (start, home, back), count in fleet.items()
    ]
    locations, depots = [pyvrp.Location(x, y) for x, y in points], [pyvrp.Depot(n) for n in range(len(ends))]
    return pyvrp.ProblemData(locations, clients, depots, vehicles, [lengths], [lengths])


def plan_both(scenario, effort, seed, required):
    """covey's utility, PyVRP's solution, and the CPU seconds of each."""
    began = time.process_time()
    utility = covey.plan(covey.load(scenario, effort=effort, seed=seed), engine="sim").utility
    seconds, data = time.process_time() - began, pyvrp_data(scenario, required)
    stop_at = time.process_time() + seconds
    best = pyvrp.solve(data, lambda _: time.process_time() > stop_at, seed, collect_stats=False, display=False).best
    return utility, best, seconds


def compare_scores(cases, reference, effort, seeds):
    rows = []
    for case in cases:
        scenario, known = covey.load(case), reference[f"{case.parent.name}/{case.stem}"]["value"]
        for seed in range(seeds):
            utility, best, seconds = plan_both(scenario, effort, seed, required=False)
            rows.append((utility / known, best.is_feasible() * best.prizes() / PRIZE / known, seconds))
    ours, theirs, seconds = map(statistics.fmean, zip(*rows, strict=True))
    print(f"effort {effort:g}: covey {ours:.4f}, PyVRP {theirs:.4f} of the best known, in {seconds:.2f} CPU s each")


def compare_travel(effort):
    scenario = covey.load(scattered(1_000))
    utility, best, seconds = plan_both(scenario, effort, 0, required=True)
    ours = (sum(task.score for task in scenario.tasks) - utility) / scenario.agents[0].travel_cost
    print(f"effort {effort:g}: covey travels {ours:.0f}, PyVRP {best.distance() / SCALE:.0f}, in {seconds:.1f} CPU s")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", type=Path)
    parser.add_argument("--reference", type=Path)
    parser.add_argument("--effort", type=float, nargs="+", default=[1.0])
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    if options.cases and not options.reference:
        parser.error("cases need --reference")
    covey.plan(scattered(5, agents=2), engine="sim")  # so that no run pays for the imports
    for effort in options.effort:
        if options.cases:
            compare_scores(options.cases, json.loads(options.reference.read_text()), effort, options.seeds)
        else:
            compare_travel(effort)


if __name__ == "__main__":
    main()
