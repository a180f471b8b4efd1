"""A user's program: every name and argument of docs/api.md. Run it in a copy of its folder, with two free ports."""

import json
import math
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import covey

PAIR = "scenarios/pair.yaml"
SETTINGS = {
    "method": "ccbba",
    "effort": 0.1,
    "deadline": 30,
    "w_solo": 2,
    "seed": 1,
    "time_scale": 8,
    "grace": 9,
    "timeout": 99,
}
NETWORK = {
    "topology": "ring",
    "diameter": 1,
    "edges": [["a1", "Rover 2"]],
    "range": 50,
    "loss": 0.1,
    "burst": 2,
    "fade": 900,
    "delay": 0.01,
    "jitter": 0.02,
    "repeat": 0.03,
    "bandwidth": 1e6,
    "coordinator": "127.0.0.1:27400",
    "addresses": {"a1": "127.0.0.1:27401", "Rover 2": "127.0.0.1:27402"},
}


class Drone:
    """Just the three methods, and no base class."""

    def __init__(self, position, failed_sensors=(), bus_failed=False):
        self._position = self._target = tuple(position)
        self._time, self._failures = 0.0, {"failed_sensors": failed_sensors, "bus_failed": bus_failed}
        self.images = []

    def go_to(self, position, now):
        self.report(now)
        self._target = tuple(position)

    def take_image(self, task, sensors, now):
        assert isinstance(task, covey.Task)
        assert task.duration == 0
        self.images.append((task.id, *sensors))

    def report(self, now):
        reach, left = max(now - self._time, 0), math.dist(self._position, self._target)
        (x, y), (to_x, to_y), self._time = self._position, self._target, now
        part = 1 if reach >= left else reach / left
        self._position = self._target if part == 1 else (x + (to_x - x) * part, y + (to_y - y) * part)
        return covey.Telemetry(self._position, arrived=part == 1, **self._failures)


def refusal(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except Exception as error:
        return error
    return None


def routes(result):
    return {agent.id: sorted(visit.task for visit in agent.visits) for agent in result.agents}


def loading():
    scenario = covey.load(PAIR)
    assert isinstance(scenario, covey.Scenario)
    assert isinstance(scenario.tasks[0], covey.Task)
    assert covey.load(scenario=Path(PAIR)) == covey.load(scenario) == scenario
    assert refusal(setattr, scenario, "name", "other")
    assert refusal(setattr, scenario.tasks[0], "score", 1)
    for example in ("toy", "demo", "lossy", "survey", "wildfire"):
        assert covey.load(example).agents

    mapping = {"agents": [{"id": "a1", "position": [0, 0], "sensors": ["IR"]}]}
    Path("tasks.csv").write_text("id,x,y,sensors,score\nT,1,2,IR,5\n")
    assert [(task.id, tuple(task.position)) for task in covey.load(mapping, tasks="tasks.csv").tasks] == [("T", (1, 2))]
    point = {"type": "Point", "coordinates": [8.1, 46.501]}
    feature = {"type": "Feature", "geometry": point, "properties": {"id": "G", "sensors": "IR", "score": 5}}
    Path("tasks.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    real = covey.load(mapping | {"geo": {"lat": 46.5, "lon": 8.1}}, tasks=Path("tasks.geojson"))
    assert math.dist(real.geo.to_lat_lon(real.tasks[0].position), (46.501, 8.1)) < 1e-6
    assert math.dist(real.geo.to_plane(46.501, 8.1), (0, 111.2)) < 0.1

    for key, value in SETTINGS.items():
        assert getattr(covey.load(PAIR, **{key: value}).settings, key) == value, key
    for key, value in NETWORK.items():
        assert json.loads(json.dumps(getattr(covey.load(PAIR, **{key: value}).network, key))) == value, key
    assert covey.load(PAIR, faults=[{"start": 1, "end": 2}]).network.faults[0].end == 2

    assert isinstance(refusal(covey.load, "missing.yaml"), covey.InputError)
    assert isinstance(refusal(covey.load, PAIR, loss=2), covey.InputError)
    assert isinstance(refusal(covey.load_result, PAIR), covey.InputError)


def planning():
    result = covey.plan(PAIR, engine="sim", log="my-plan.jsonl", topology="ring", loss=0.3, seed=1)
    assert isinstance(result, covey.Result)
    assert (result.kind, result.converged, round(result.utility, 6)) == ("plan", True, 120)
    assert routes(result) == {"a1": ["A"], "Rover 2": ["A", "B"]}
    assert Path("my-plan.jsonl").stat().st_size
    result.save("my-plan.json")
    result.save(path=Path("my-plan.json"))
    assert json.loads(covey.load_result(path="my-plan.json").to_json()) == json.loads(result.to_json())

    assert routes(covey.plan(scenario=PAIR, engine="sim", tasks="tasks.csv")) == {"a1": ["T"], "Rover 2": []}
    assert covey.plan(PAIR, engine="sim", loss=1, grace=60, timeout=2).converged is False
    assert covey.plan(PAIR, engine="process").converged is True


def flying():
    drone: covey.Vehicle = Drone((0, 0))
    result = covey.run(scenario=PAIR, engine="sim", log=Path("my-run.jsonl"), vehicles={"a1": drone}, seed=2)
    assert (result.kind, result.converged, drone.images) == ("mission", True, [("A", "IR")])
    assert math.dist(result.agents[0].track[-1][1:], (0, 3)) < 1e-6
    assert Path("my-run.jsonl").stat().st_size

    for kind, failure in {"sensor_failure": {"failed_sensors": ("IR",)}, "bus_failure": {"bus_failed": True}}.items():
        result = covey.run(PAIR, engine="sim", vehicles={"a1": Drone((0, 0), **failure)})
        assert [(event.kind, event.agent) for event in result.events] == [(kind, "a1")]

    plain, full = covey.Telemetry(position=(1, 2), arrived=True), covey.Telemetry((1, 2), False, ("IR",), True)
    assert (plain.position, plain.arrived, plain.failed_sensors, plain.bus_failed) == ((1, 2), True, (), False)
    assert (full.failed_sensors, full.bus_failed) == (("IR",), True)
    assert covey.Vehicle.go_to and covey.Vehicle.take_image and covey.Vehicle.report


def flying_apart(first, second):
    """One agent on our vehicle and one on the built-in one, each in a process of its own."""
    addresses = {"a1": f"127.0.0.1:{first}", "Rover 2": f"127.0.0.1:{second}"}
    shared = {"stay": False, "keys": "throwaway-keys", "coordinator": "none", "insecure": False, "addresses": addresses}
    drone = Drone((0, 0))
    with ProcessPoolExecutor(1) as pool:
        mate = pool.submit(covey.run_agent, PAIR, "Rover 2", None, **shared)
        assert covey.run_agent(scenario=PAIR, id="a1", vehicle=drone, bind=addresses["a1"], **shared) is True
        assert mate.result() is True
    assert ("A", "IR") in drone.images


if __name__ == "__main__":
    loading()
    planning()
    flying()
    flying_apart(*sys.argv[1:])
    print("all kept")
