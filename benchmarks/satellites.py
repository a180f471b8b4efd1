"""Satellites at scale, and in a mission whose links come and go.

python benchmarks/satellites.py large [--crowded]
python benchmarks/satellites.py mission [--fleet SCENARIO] [--patience SECONDS] [--seed N]
"""

import argparse
import math
import random
import resource
import time

import covey
from covey.planning.orbits import Orbits

START = "2026-06-01T00:00:00Z"
CROSSLINK = 5_000_000
PLATFORM = {
    "sensors": ["visible"],
    "off_nadir": 30,
    "slew": {"rate": 1.5, "acceleration": 0.4, "settle": 2},
    "battery": {"capacity": 1300, "initial": 800, "idle": 20, "imaging": 420, "slewing": 360, "charging": 85},
}


def walker_fleet(satellites, planes, until):
    walker = {"inclination": 97.8, "satellites": satellites, "planes": planes, "phasing": 1, "altitude_km": 650}
    return {"start": START, "until": until, "time_step": 5, "agents": [{"walker": walker} | PLATFORM]}


def anywhere(rng):
    """Evenly over the Earth, up to 60 degrees from the equator."""
    return {"lat": math.degrees(math.asin(rng.uniform(-0.866, 0.866))), "lon": rng.uniform(-180, 180)}


def target(rng, name, position):
    return {"id": name, "position": position, "sensors": ["visible"], "score": rng.randint(1, 5), "duration": 20}


def timed(command, scenario, **settings):
    began = time.process_time()
    result = command(scenario, engine="sim", **settings)
    return result, time.process_time() - began


def large(options):
    """200 satellites and 10,000 targets over a day. Crowded, the targets lie in 12 regions, and need daylight."""
    rng = random.Random(options.seed)
    regions = [anywhere(rng) for _ in range(12)]

    def in_a_region():
        centre = rng.choice(regions)
        return {"lat": centre["lat"] + rng.uniform(-3, 3), "lon": (centre["lon"] + rng.uniform(177, 183)) % 360 - 180}

    place, light = (in_a_region, {"sun": 10}) if options.crowded else (lambda: anywhere(rng), {})
    tasks = [target(rng, f"t{number}", place()) | light for number in range(10_000)]
    result, cpu = timed(covey.plan, walker_fleet(200, 20, 86_400) | {"tasks": tasks})
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"utility {result.utility:.0f} of {sum(task['score'] for task in tasks)}, agreed: {result.converged}")
    print(f"{cpu:.0f} CPU s, peak {peak:.0f} MB")


def with_requests(fleet, patience, rng):
    """200 requests, each told to one satellite and open for `patience` seconds."""
    agents, events = covey.load(fleet).agents, []
    for number in range(200):
        at = round(rng.uniform(0, fleet["until"] - patience))
        task = target(rng, f"request {number}", anywhere(rng)) | {"t_start": at, "t_end": at + patience}
        events.append({"at": at, "kind": "task", "task": task, "heard_by": [rng.choice(agents).id]})
    return covey.load(fleet | {"events": sorted(events, key=lambda event: event["at"])})


def reachable_score(scenario, link_range):
    """Of the requests that some satellite can hear of before its pass ends. No fleet earns more from them."""
    world, numbers = Orbits(scenario.environment, scenario.agents), {a.id: n for n, a in enumerate(scenario.agents)}
    world.expect(scenario.all_tasks)
    total = 0.0
    for event in scenario.events:
        heard = dict.fromkeys(numbers.values(), event.at)
        if link_range:
            heard = world.contacts.word_arrives(numbers[event.heard_by[0]], event.at, link_range, heard)
        able = (agent for agent in heard if set(event.task.sensors) <= set(scenario.agents[agent].sensors))
        if any(last >= heard[agent] for agent in able for _, last in world.windows(agent, event.task)):
            total += event.task.score
    return total


def mission(options):
    """Twelve hours, with crosslinks of 5,000 km and then with permanent links."""
    fleet = walker_fleet(25, 5, 43_200)
    if options.fleet:
        fleet = covey.load(options.fleet).model_dump(mode="json", exclude_none=True)
    scenario = with_requests(fleet, options.patience, random.Random(options.seed))
    requests = {event.task.id: event.task.score for event in scenario.events}
    for link_range in (CROSSLINK, None):
        result, cpu = timed(covey.run, scenario, range=link_range)
        served = {visit.task for agent in result.agents for visit in agent.visits}
        earned = sum(score for name, score in requests.items() if name in served)
        print(
            f"range {link_range}: utility {result.utility:.1f}, requests {earned:.0f} of at most "
            f"{reachable_score(scenario, link_range):.0f}, {result.stats.messages:,} messages, {cpu:.0f} CPU s",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("benchmark", choices=["large", "mission"])
    parser.add_argument("--crowded", action="store_true")
    parser.add_argument("--fleet", help="a scenario whose satellites and tasks take the place of the Walker fleet")
    parser.add_argument("--patience", type=float, default=5400)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    {"large": large, "mission": mission}[options.benchmark](options)


if __name__ == "__main__":
    main()
