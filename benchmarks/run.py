"""Quality, CPU, time to agree, traffic and memory, against agents, tasks, diameter and loss.

    python benchmarks/run.py [SECTION ...] [--seeds N] [--cases DIR] [--workers N] [--scheduler ADDRESS]

Prints Markdown tables. With no section it runs those that take a few minutes in all.
"""

import argparse
import json
import random
import statistics
from pathlib import Path

import psutil
from fleets import idle_bytes_per_second, measure, measure_numbered, mixed, on_four_links
from tables import print_table

import covey
from covey._engines import run_fleet
from covey.simulation.workers import spread

POOL = {"workers": None, "scheduler": None}  # from the command line


def measured(scenarios, engine="sim"):
    """In the order given. Real processes need the machine to themselves."""
    if engine == "process":
        return [measure(scenario, engine) for scenario in scenarios]
    runs = {}
    for (number, _), run in spread(measure_numbered, list(enumerate(scenarios)), **POOL):
        if isinstance(run, BaseException):
            raise run
        runs[number] = run
    return [runs[number] for number in sorted(runs)]


def averaged(scenarios, engine="sim"):
    runs = measured(scenarios, engine)
    means = {key: statistics.fmean(run[key] for run in runs) for key in runs[0]}
    means["largest kB"] = max(run["largest kB"] for run in runs)
    return {key: value for key, value in means.items() if key != "wall s" or engine == "process"}


def agents(seeds, _cases):
    for size in (10, 30, 100):
        scenarios = [on_four_links(mixed(size, size * 10 // 3, seed)) for seed in seeds]
        yield {"agents": size, **averaged(scenarios), "idle B/s": idle_bytes_per_second(scenarios[0])}


def tasks(seeds, _cases):
    for count in (10, 30, 100, 300):
        yield {"tasks": count, **averaged(mixed(9, count, seed) for seed in seeds)}


def diameter(seeds, _cases):
    for hops in (1, 2, 4, 8):
        yield averaged(mixed(9, 30, seed, diameter=hops) for seed in seeds)


def loss(seeds, _cases):
    for method in ("polish", "ccbba"):
        for chance in (0, 0.3, 0.5, 0.9) if method == "polish" else (0, 0.5):
            scenarios = (mixed(9, 30, seed, topology="line", loss=chance, method=method) for seed in seeds)
            yield {"method": method, "loss": chance, **averaged(scenarios)}


def missions(seeds, _cases):
    for engine in ("sim", "process"):
        pairs = [(covey.run(s, engine=engine), covey.plan(s, engine=engine)) for s in (mixed(9, 30, n) for n in seeds)]
        yield {
            "engine": engine,
            "mission / plan": statistics.fmean(flown.utility / planned.utility for flown, planned in pairs),
        }


def processes(seeds, _cases):
    yield {"agents": 9, "tasks": 30, **averaged((mixed(9, 30, seed) for seed in seeds), "process")}


def hundred(_seeds, _cases):
    yield {"agents": 100, "tasks": 500, **averaged([on_four_links(mixed(100, 500))], "process")}


def memory(_seeds, _cases):
    """Real processes fly 10,000 tasks, which arrive a hundred at a time."""
    rng, rows = random.Random(0), []
    fleet = [{"id": f"a{n}", "position": [0, 0], "sensors": ["IR"], "speed": 50, "travel_cost": 0.1} for n in range(3)]
    new = (
        {"id": f"t{n}", "position": [rng.uniform(0, 9), rng.uniform(0, 9)], "sensors": ["IR"], "score": 9}
        for n in range(10_000)
    )
    events = [{"at": n // 100 * 4, "kind": "task", "task": task} for n, task in enumerate(new)]

    def sample(get_view):
        if (view := get_view()).images >= 1000 + 2200 * len(rows):
            resident = max(child.memory_info().rss for child in psutil.Process().children())
            rows.append({"tasks done": view.images, "agent MB": resident / 1e6})

    result = run_fleet(
        covey.load({"agents": fleet, "events": events}, effort=0.01), "process", fly=True, on_progress=sample
    )
    done = {visit.task for agent in result.agents for visit in agent.visits}
    print(f"converged: {result.converged}; {len(done)} tasks done, {len(result.duplicated)} of them twice")
    return rows


def quality(_seeds, cases, **network):
    """Utility over the values in CASES/reference.json, which maps "family/name" to {"value": ...}."""
    references = json.loads((cases / "reference.json").read_text())
    for family in dict.fromkeys(key.split("/")[0] for key in references):
        keys = [key for key in references if key.startswith(f"{family}/")]
        runs = measured([covey.load(cases / f"{key}.json", **network) for key in keys])
        ratios = [run["utility"] / references[key]["value"] for key, run in zip(keys, runs, strict=True)]
        cpu = statistics.fmean(run["CPU s/agent"] for run in runs)
        yield {
            "family": family,
            "mean": f"{statistics.fmean(ratios):.3f}",
            "worst": f"{min(ratios):.3f}",
            "CPU s/agent": cpu,
        }


def lossy_quality(seeds, cases):
    return quality(seeds, cases, topology="line", loss=0.3)


USUAL = (agents, tasks, diameter, loss, processes)
SECTIONS = {section.__name__: section for section in (*USUAL, missions, hundred, memory, quality, lossy_quality)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--seeds", type=int, default=3, help="scenarios per row")
    parser.add_argument("--cases", type=Path, help="for quality: a folder of scenarios with a reference.json")
    parser.add_argument("--workers", type=int, help="processes; by default, one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    options = parser.parse_args()
    POOL.update(workers=options.workers, scheduler=options.scheduler)
    if set(options.sections) - SECTIONS.keys() or ("quality" in "".join(options.sections) and not options.cases):
        parser.error(f"the sections are {', '.join(SECTIONS)}; quality needs --cases")
    for section in [SECTIONS[name] for name in options.sections] or USUAL:
        print(f"\n## {section.__name__}")
        print_table(section(range(options.seeds), options.cases))
