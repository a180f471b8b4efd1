"""Planning with order, groups, windows, zones, sorties and tables: how near the optimum, and what zones cost.

python benchmarks/rules.py [optimum] [zones]
"""

import math
import multiprocessing
import random
import statistics
import sys
import time

import covey
from covey.analysis.check import check_result
from covey.analysis.optimum import optimum
from covey.simulation.campaign.random_rules import small_scenario

SCENARIOS = 200
SIDE, COLUMNS, ZONES, CORNERS, TASKS = 1000, 8, 50, 20, 1000
REPEATS = 3


def against_the_optimum():
    shares, proven = {"polish": [], "ccbba": []}, 0
    for seed in range(SCENARIOS):
        scenario = small_scenario(seed)
        best = optimum(scenario, 10, repeatable=True)
        proven += best.proven
        for method, found in shares.items():
            result = covey.plan(scenario, engine="sim", method=method)
            if faults := check_result(result).faults:
                raise RuntimeError(f"seed {seed}, {method}: {faults}")
            found.append(result.utility / best.bound if best.bound else 1.0)
    print(f"{SCENARIOS} scenarios, {proven} with a proven optimum; the others are held against a bound")
    for method, found in shares.items():
        optimal = sum(share > 1 - 1e-5 for share in found)
        print(f"{method}: mean {statistics.mean(found):.4f}, least {min(found):.3f}, {optimal} optimal")


def zoned_scenario(dent):
    """Nine agents, and tasks that all pay. A zone's corners lie up to `dent` of its radius inside a circle."""
    rng, cell = random.Random(0), SIDE / COLUMNS
    radius = 0.28 * cell
    centres = [[cell * (index + rng.uniform(0.3, 0.7)) for index in divmod(n, COLUMNS)] for n in range(ZONES)]

    def corner(centre, number):
        angle, reach = math.tau * number / CORNERS, radius * (1 - dent * rng.random())
        return [centre[0] + reach * math.cos(angle), centre[1] + reach * math.sin(angle)]

    def free_place():
        while True:
            place = [rng.uniform(0, SIDE * 7 / 8), rng.uniform(0, SIDE)]
            if all(math.dist(place, centre) > radius for centre in centres):
                return place

    return {
        "agents": [{"id": f"a{n}", "position": free_place(), "sensors": ["IR"], "travel_cost": 0.1} for n in range(9)],
        "tasks": [{"id": f"t{n}", "position": free_place(), "sensors": ["IR"], "score": 100} for n in range(TASKS)],
        "zones": [{"id": f"z{n}", "polygon": [corner(c, k) for k in range(CORNERS)]} for n, c in enumerate(centres)],
    }


def _cpu_to_plan(scenario):
    began = time.process_time()
    result = covey.plan(scenario, engine="sim")
    seconds = time.process_time() - began
    if check_result(result).faults or sum(len(agent.visits) for agent in result.agents) < TASKS:
        raise RuntimeError("the plan is not valid, or leaves out a task")
    return seconds


def cost_of_zones():
    """Each run has a new process, so that no table of lengths is left from the one before."""
    for name, dent in ("convex", 0.0), ("concave", 0.6):
        scenario = zoned_scenario(dent)
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            seconds = pool.map(_cpu_to_plan, [scenario | {"zones": None}, scenario] * REPEATS, chunksize=1)
        without, among = statistics.median(seconds[::2]), statistics.median(seconds[1::2])
        print(f"{name} zones: {among:.2f} CPU-s, {among / without:.2f} times the {without:.2f} with none")


if __name__ == "__main__":
    measurements = {"optimum": against_the_optimum, "zones": cost_of_zones}
    for name in sys.argv[1:] or measurements:
        measurements[name]()
