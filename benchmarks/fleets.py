"""The scenarios that the benchmarks run, and one measurement of each."""

import math
import multiprocessing
import resource
import time

import covey
from covey.scenarios.generate import Description, generate
from covey.simulation.simulator import Simulation

SENSORS = ("IR", "MW", "VIS")
AREA_PER_TASK = 50 * 50 / 30
IDLE_SECONDS = 20


def mixed(agents, tasks, seed=0, **settings):
    """Single-sensor agents, and tasks of one, two and three sensors, at a constant density."""
    description = {
        "area": math.sqrt(AREA_PER_TASK * tasks),
        "agents": [{"sensors": [sensor]} for sensor in SENSORS],
        "tasks": [
            {"count": 9, "sensors": SENSORS, "score": [60, 150]},
            *({"count": 3, "sensors": [SENSORS[n - 1], SENSORS[n]], "score": [40, 100]} for n in range(3)),
            *({"count": 4, "sensors": [sensor], "score": [20, 50]} for sensor in SENSORS),
        ],
        "every_agent": {"horizon": 6, "resources": 100, "travel_cost": 0.57, "merge_cost": 2, "split_cost": 1},
        "every_task": {"cost": 1.14, "t_corr": 2, "decay": 0.02},
        "total_agents": agents,
        "total_tasks": tasks,
    }
    return covey.load(generate(Description.model_validate(description), seed), **settings)


def on_four_links(scenario):
    """Each agent hears four others, however large the fleet: a ring, with chords of about its square root."""
    ids = [agent.id for agent in scenario.agents]
    steps = 1, round(math.sqrt(len(ids)))
    return covey.load(scenario, edges=[(ids[n - step], ids[n]) for n in range(len(ids)) for step in steps])


def _measure(scenario, engine="sim"):
    size, began, before = len(scenario.agents), time.monotonic(), time.process_time()
    result = covey.plan(scenario, engine=engine)
    if not result.converged:
        raise RuntimeError(f"{scenario.name} did not converge")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN if engine == "process" else resource.RUSAGE_SELF)
    cpu = usage.ru_utime + usage.ru_stime if engine == "process" else time.process_time() - before
    return {
        "D": result.stats.diameter,
        "utility": result.utility,
        "CPU s/agent": cpu / size,
        "agree s": result.stats.agreement_s,
        "wall s": time.monotonic() - began,
        "messages/agent": result.stats.messages / size,
        "kB/agent": result.stats.bytes / size / 1000,
        "largest kB": result.stats.largest_message / 1000,
    } | ({"peak MB": usage.ru_maxrss / 1000} if engine == "process" else {})


def measure_numbered(job):
    """In the simulator, for a pool of workers."""
    return _measure(job[1])


def measure(scenario, engine):
    """In a process of its own, so that the agents' processes are its only children."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_measure, (scenario, engine))


def idle_bytes_per_second(scenario):
    """Of the agent that sends most, from the moment at which the fleet has flown its mission."""
    simulation, sent = Simulation(covey.load(scenario, effort=0.05, time_scale=40), fly=True), {}
    simulation.at(10_000, lambda: None)
    while not simulation.coordinator.view(simulation.now).idle:
        simulation.run(until=simulation.now + 1)
    simulation.on_message = lambda message, data: sent.update({message.sender: sent.get(message.sender, 0) + len(data)})
    simulation.run(until=simulation.now + IDLE_SECONDS)
    return max(sent.values()) / IDLE_SECONDS
