"""Small fleets of satellites over crowded targets, with any mix of the rules."""

import math
import random
from datetime import UTC, datetime

from covey.planning.orbits.search import OrbitSearch
from covey.planning.orbits.sky import Sky
from covey.planning.plan import Route
from covey.scenarios.load import scenario_from
from covey.scenarios.satellites.elements import lines_of

START = datetime(2026, 3, 20, 12, tzinfo=UTC)
BANDS = ("IR", "VIS", "MW")
SLEW = {"rate": 1.5, "acceleration": 0.4, "settle": 2}


def orbit(inclination=50.0, longitude=0.0, anomaly=0.0, motion=14.6, eccentricity=0.001, perigee=0.0, drag=0.0):
    """Its ascending node is over `longitude` at START, which is noon on the prime meridian."""
    elements = {
        "INCLINATION": inclination,
        "RA_OF_ASC_NODE": math.degrees(Sky(START).sidereal_angle) + longitude,
        "MEAN_ANOMALY": anomaly,
        "MEAN_MOTION": motion,
        "ECCENTRICITY": eccentricity,
        "ARG_OF_PERICENTER": perigee,
        "BSTAR": drag,
    }
    return list(lines_of(1, START, elements))


def satellite(name="s", behind=20.0, **keys):
    """It flies east along the equator, and is over longitude 0 after about 17.6 s for each degree `behind`."""
    return {"id": name, "orbit": orbit(0.0, anomaly=-behind), "sensors": ["VIS"], "off_nadir": 30} | keys


def target(name="t", lon=0.0, lat=0.0, **keys):
    return {"id": name, "position": {"lat": lat, "lon": lon}, "sensors": ["VIS"], "score": 1, "duration": 10} | keys


def scenario_of(agents, tasks, until=1200, **keys):
    return scenario_from({"start": START.isoformat(), "until": until, "agents": agents, "tasks": tasks} | keys)


def random_scenario(seed, tasks=24):
    rng = random.Random(seed)

    def some(chance, **keys):
        return keys if rng.random() < chance else {}

    def battery():
        loads = {"idle": 5, "imaging": 400, "slewing": rng.choice([100, 600]), "charging": rng.choice([20, 200])}
        return {"capacity": 25, "initial": rng.uniform(6, 25)} | loads

    agents = [
        satellite(f"s{number}", rng.uniform(10, 25), sensors=rng.sample(BANDS, rng.randint(1, 2)))
        | {"off_nadir": rng.uniform(25, 55)}
        | some(0.8, slew={"rate": rng.choice([0.4, 1, 3]), "settle": rng.choice([0, 3])} | some(0.7, acceleration=0.3))
        | some(0.5, battery=battery())
        | some(0.2, horizon=rng.randint(0, 4))
        | some(0.2, resources=rng.uniform(0, 3))
        | some(0.15, merge_cost=0.4, split_cost=0.2)
        for number in range(rng.randint(2, 5))
    ]
    targets = []
    for number in range(tasks):
        sensors, opens = rng.choices(BANDS, k=rng.choice([1, 1, 2, 2, 3])), rng.uniform(100, 600)
        rule = {"task": f"t{rng.randrange(number or 1)}", "min": rng.choice([0, 20]), "max": rng.choice([90, None])}
        targets.append(
            target(f"t{number}", rng.uniform(0, 14), rng.uniform(-3, 3), sensors=sensors)
            | {"score": rng.randint(1, 9), "duration": rng.choice([0, 4.5, 10, 30])}
            | some(0.6, t_corr=rng.choice([0, 30, 200]))
            | some(0.3, partial=0)
            | some(0.2, cost=rng.uniform(0, 2))
            | some(0.2, decay=0.002)
            | some(0.2, windows=[[opens, opens + 40], [opens + 70, opens + 200]])
            | some(0.2, sun=rng.uniform(70, 85))
            | some(0.25, group=rng.choice("ab"))
            | some(0.25 * (number > 0), after=[rule])
        )
    for task in targets:
        for rule in task.get("after", ()):  # a task could never follow a rival of its own group
            targets[int(rule["task"][1:])].pop("group", None)
    return scenario_of(agents, targets, 7500, minimal=rng.random() < 0.7, **some(0.5, time_step=rng.choice([0.3, 5])))


def searched(problem, plan=None, effort=0.3, seed=0, **options):
    """The plan after each member has had a turn."""
    plan = plan or {agent: Route(0.0, ()) for agent in problem.members}
    for me in problem.members:
        search = OrbitSearch(problem, me, plan, random.Random(seed + me), effort, **options)
        while not search.spent:
            search.step()
        plan = search.plan
    return plan


def visits_by_name(scenario, plan):
    """For each task that is served: its starts, by satellite."""
    served = {}
    for agent, route in plan.items():
        for visit in route.visits:
            served.setdefault(scenario.tasks[visit.task].id, {})[scenario.agents[agent].id] = visit.start
    return served


def as_result(scenario, plan):
    def record(visit):
        return {"task": scenario.tasks[visit.task].id, "sensors": list(visit.sensors), "start": visit.start}

    agents = [
        {"id": scenario.agents[agent].id, "digest": "0", "visits": [record(visit) for visit in route.visits]}
        for agent, route in plan.items()
    ]
    utility = sum(route.value for route in plan.values())
    return {"format": 1, "kind": "plan", "converged": True, "utility": utility, "agents": agents}
