"""Drone missions on the networks that real fleets have, each as a share of the same mission on a clear one.

    python benchmarks/field_networks.py [NETWORK ...] [--seeds N] [--agents N] [--heard-by-one] [--scheduler ADDRESS]

Drones with one sensor each leave a base at 15 m/s, for a square of 1 km² a drone. Most tasks need two or three sensors
within 10 s, and lose 0.4% a second. Half of them turn up in the first 400 s of the flight.
"""

import argparse
import math
import random
import statistics
import time
from collections import defaultdict
from itertools import combinations

from tables import print_table

import covey
from covey.analysis.check import check_result
from covey.simulation.workers import spread

SENSORS = ("IR", "MW", "VIS")
WEIGHTS = {1: 4, 2: 3, 3: 9}  # of each set of sensors, by its size


def outages(group, every, length):
    return {"faults": [{"start": at, "end": at + length, "groups": [group]} for at in range(20, 600, every)]}


def networks(ids):
    ring = {"topology": "ring"}
    return {
        "clear": {},
        "loss-80": ring | {"loss": 0.8},
        "bursts": ring | {"loss": 0.4, "burst": 20},
        "one-bad-radio": {"faults": [{"link": [ids[-1], other], "loss": 0.95} for other in ids[:-1]]},
        "one-flaps": outages(ids[-1:], every=16, length=10),
        "rare-contact": outages(ids[: len(ids) // 2], every=60, length=55),
        "range-1000": {"range": 1000},
        "range-500": {"range": 500},
        "fade-600": {"fade": 600},
        "slow-2s": ring | {"delay": 2, "jitter": 0.5},
        "narrow-2k": ring | {"bandwidth": 2000, "delay": 0.05},
        "narrow-300": ring | {"bandwidth": 300, "delay": 0.2},
    }


def mission(seed, size, heard_by_one):
    rng, half_side = random.Random(seed), 500 * math.sqrt(size)
    ids = [f"drone{n}" for n in range(size)]
    kinds = [kind for count in WEIGHTS for kind in combinations(SENSORS, count)]

    def task(number, opens):
        [sensors] = rng.choices(kinds, [WEIGHTS[len(kind)] for kind in kinds])
        place = [round(rng.uniform(-half_side, half_side)) for _ in range(2)]
        terms = {"t_start": opens, "duration": 15, "t_corr": 10, "decay": 0.004, "cost": 1}
        return {
            "id": f"t{number}",
            "position": place,
            "sensors": sensors,
            "score": rng.randint(20, 50) * len(sensors),
        } | terms

    def news(number):
        at, told = rng.randint(10, 400), [rng.choice(ids)]
        return {"at": at, "kind": "task", "task": task(number, at), "heard_by": told if heard_by_one else None}

    drone, count = {"speed": 15, "travel_cost": 0.003, "return_by": 900}, round(2.67 * size)
    return {
        "agents": [
            {"id": name, "position": [10 * n, 0], "sensors": [SENSORS[n % 3]]} | drone for n, name in enumerate(ids)
        ],
        "tasks": [task(number, 0) for number in range(count)],
        "events": [news(number) for number in range(count, 2 * count)],
        "settings": {"time_scale": 1},
    }


def fly(job):
    name, seed, size, heard_by_one = job
    scenario, began = mission(seed, size, heard_by_one), time.process_time()
    network = networks([agent["id"] for agent in scenario["agents"]])[name]
    result = covey.run(scenario | {"network": network}, engine="sim")
    may_end_split = "range" in network or "fade" in network
    faults = [fault for fault in check_result(result).faults if not (may_end_split and "no agreement" in fault)]
    if faults:
        raise RuntimeError(f"{name}, seed {seed}: {faults[0]}")
    return result.utility, result.stats.takeoff_s, result.stats.bytes / size / 1000, time.process_time() - began


def rows(names, options):
    jobs = [(name, seed, options.agents, options.heard_by_one) for name in names for seed in range(options.seeds)]
    runs = defaultdict(list)
    for (name, *_), measured in spread(fly, jobs, options.workers, options.scheduler):
        if isinstance(measured, BaseException):
            raise measured
        runs[name].append(measured)
    means = {name: [statistics.fmean(column) for column in zip(*runs[name], strict=True)] for name in names}
    for name, (utility, _, kilobytes, cpu) in means.items():
        share, takeoff = f"{utility / means['clear'][0]:.3f}", max(run[1] for run in runs[name])
        yield {
            "network": name,
            "utility": utility,
            "of clear": share,
            "take-off s": takeoff,
            "kB an agent": kilobytes,
            "CPU s": cpu,
        }


if __name__ == "__main__":
    known = list(networks(["a"]))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("networks", nargs="*", metavar="NETWORK", help=", ".join(known))
    parser.add_argument("--seeds", type=int, default=3, help="missions for each network")
    parser.add_argument("--agents", type=int, default=9)
    parser.add_argument("--heard-by-one", action="store_true", help="a new task is told to one drone only")
    parser.add_argument("--workers", type=int, help="processes; by default, one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    options = parser.parse_args()
    if set(options.networks) - set(known):
        parser.error(f"the networks are {', '.join(known)}")
    print_table(rows(list(dict.fromkeys(["clear", *(options.networks or known)])), options))
