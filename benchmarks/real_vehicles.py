"""What a fleet earns on vehicles that climb, accelerate, meet wind and are held up, over what perfect ones earn.

    python benchmarks/real_vehicles.py [--missions 200] [--first-seed 0] [--time-scale 4]

Each mission is flown twice in the simulator. The second time each agent has a built-in vehicle, whose speed is the mean
speed that its real one made: distance over the time spent with somewhere to go, climbs and hold-ups included.
"""

import argparse
import math
import random
import time
from statistics import fmean, stdev

import covey
from covey.analysis.check import check_result

SIDE = 1_500.0  # metres and seconds throughout
SPEED = 12.0
STEP = 0.25
NEEDS = [["IR"], ["VIS"], ["IR", "VIS"], ["IR", "VIS"]]


class Drone:
    """It has only the three methods that every vehicle has. Wind slows it, and never takes it above its set speed."""

    def __init__(self, position, wind, rng):
        self.position = self.target = position
        self.wind, self.velocity, self.time = wind, (0.0, 0.0), 0.0
        self.climb_left, self.acceleration = rng.uniform(5, 20), rng.uniform(1, 3)
        self.hold_ups = [
            (at, at + rng.uniform(5, 30)) for at in (rng.uniform(0, 400) for _ in range(rng.randint(1, 2)))
        ]
        self.flown = self.under_way = 0.0

    def go_to(self, position, now):
        self.fly_until(now)
        self.target = position

    def take_image(self, task, sensors, now):
        pass

    def report(self, now):
        self.fly_until(now)
        return covey.Telemetry(self.position, self.has_arrived)

    @property
    def has_arrived(self):
        return math.dist(self.position, self.target) < 1 and math.hypot(*self.velocity) < 1.5

    def fly_until(self, now):
        while self.time < now and not self.has_arrived:
            self.step(min(STEP, now - self.time))
        self.time = max(self.time, now)

    def step(self, seconds):
        self.time, self.under_way = self.time + seconds, self.under_way + seconds
        if self.climb_left > 0:
            self.climb_left -= seconds
            return
        wanted = self.wanted_velocity()
        change = math.dist(self.velocity, wanted)
        part = min(self.acceleration * seconds / change, 1) if change else 0
        self.velocity = tuple(old + (new - old) * part for old, new in zip(self.velocity, wanted, strict=True))
        self.position = tuple(at + pace * seconds for at, pace in zip(self.position, self.velocity, strict=True))
        self.flown += math.hypot(*self.velocity) * seconds

    def wanted_velocity(self):
        gap = math.dist(self.position, self.target)
        if not gap or any(start <= self.time < end for start, end in self.hold_ups):
            return 0.0, 0.0
        east, north = ((to - at) / gap for to, at in zip(self.target, self.position, strict=True))
        tailwind, crosswind = east * self.wind[0] + north * self.wind[1], east * self.wind[1] - north * self.wind[0]
        speed = min(SPEED, math.sqrt(SPEED**2 - crosswind**2) + tailwind, math.sqrt(1.6 * self.acceleration * gap), gap)
        return east * speed, north * speed


def mission(seed):
    """Four drones and twelve tasks, of which half need a pair, a third have a deadline, and three turn up in flight."""
    rng = random.Random(f"real vehicles/{seed}")

    def task(name, at=0):
        sensors = rng.choice(NEEDS)
        where = {"id": name, "position": [rng.uniform(0, SIDE), rng.uniform(0, SIDE)], "sensors": sensors}
        times = {"t_start": at, "t_end": at + rng.uniform(120, 400) if rng.random() < 1 / 3 else None}
        return (
            where | times | {"score": rng.uniform(20, 50) * len(sensors), "duration": 10, "t_corr": 5, "decay": 0.002}
        )

    homes = [[SIDE / 2 + 20 * n, SIDE / 2] for n in range(4)]
    drone = {"speed": SPEED, "travel_cost": 0.003, "return_by": 600}
    agents = [
        drone | {"id": f"d{n}", "position": at, "home": at, "sensors": NEEDS[n % 2]} for n, at in enumerate(homes)
    ]
    arrivals = sorted(rng.randint(20, 250) for _ in range(3))
    return {
        "agents": agents,
        "tasks": [task(f"t{n}") for n in range(9)],
        "events": [{"at": at, "kind": "task", "task": task(f"n{n}", at)} for n, at in enumerate(arrivals)],
        "settings": {"effort": 0.1, "seed": seed},
    }


def drones_for(scenario, seed):
    rng = random.Random(f"weather/{seed}")
    strength, bearing = rng.uniform(0, 5), rng.uniform(0, math.tau)
    wind = strength * math.cos(bearing), strength * math.sin(bearing)
    return {agent["id"]: Drone(tuple(agent["position"]), wind, rng) for agent in scenario["agents"]}


def compare(seed, time_scale):
    """The result on real vehicles, and that on perfect ones."""
    scenario = mission(seed)
    scenario["settings"]["time_scale"] = time_scale
    drones = drones_for(scenario, seed)
    real = covey.run(scenario, engine="sim", vehicles=drones)
    for agent in scenario["agents"]:
        drone = drones[agent["id"]]
        agent["speed"] = drone.flown / drone.under_way if drone.flown else SPEED
    return real, covey.run(scenario, engine="sim")


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--missions", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-scale", type=float, default=4, help="a larger one is cheaper, and slows reactions")
    options = parser.parse_args()
    ratios, unfinished, faulty = [], 0, 0
    for seed in range(options.first_seed, options.first_seed + options.missions):
        real, perfect = compare(seed, options.time_scale)
        faults = check_result(real).faults
        ratios.append(real.utility / perfect.utility)
        unfinished, faulty = unfinished + (not real.converged), faulty + bool(faults)
        print(f"{seed:4} {real.utility:7.1f} {perfect.utility:7.1f} {ratios[-1]:6.3f}", *faults[:1], flush=True)
    error = stdev(ratios) / math.sqrt(len(ratios)) if ratios[1:] else math.nan
    print(f"mean ratio {fmean(ratios):.3f} +- {error:.3f}, least {min(ratios):.3f}")
    print(f"{unfinished} did not finish, {faulty} have faults; {time.process_time():.0f} CPU-seconds")
    return int(bool(unfinished))


if __name__ == "__main__":
    raise SystemExit(main())
