"""Missions on vehicles that do not keep to the model."""

import math
from dataclasses import replace

import pytest

import covey
from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.planning.travel import toward
from covey.simulation.simulator import Simulation

from support.simulated import agent, event, routes, scenario, sound, task


class Rover:
    """Its speed is a function of time, and it stops `short` of each target. It has the three basic methods."""

    def __init__(self, position=(0, 0), speed=lambda time: 1, short=0, **telemetry):
        self.position = self.target = position
        self.speed, self.short, self.telemetry = speed, short, telemetry
        self.time, self.calls = 0.0, []

    def go_to(self, position, now):
        self.report(now)
        self.target = position
        self.calls.append(("go_to", position))

    def take_image(self, task, sensors, now):
        self.calls.append(("take_image", task.id))

    def report(self, now):
        while self.time < now:
            step, left = min(now - self.time, 0.5), math.dist(self.position, self.target) - self.short
            self.position = toward(self.position, self.target, min(self.speed(self.time) * step, left))
            self.time += step
        told = covey.Telemetry(self.position, math.dist(self.position, self.target) <= self.short + 1e-9)
        return replace(told, **{name: value(now) for name, value in self.telemetry.items()})


class FullRover(Rover):
    def hold_position(self, now):
        self.target = self.report(now).position
        self.calls.append(("hold_position",))

    def abandon_image(self, now):
        self.calls.append(("abandon_image",))

    def land_at(self, position, now):
        self.go_to(position, now)
        self.calls[-1] = ("land_at", position)


def held(start, end=math.inf, speed=1, crawl=0):
    return lambda time: crawl if start <= time < end else speed


def fly(vehicles, *parts, **settings):
    return sound(covey.run(scenario(*parts, **settings), engine="sim", vehicles=vehicles))


def test_a_vehicle_that_climbs_and_gathers_speed_does_its_task():
    climber = Rover(speed=lambda time: min(max(2 * (time - 15), 0), 10))
    drone = agent("a", [0, 0], speed=10, home=[0, 0], return_by=425)
    assert fly({"a": climber}, [drone], [task("far", [2000, 0])]).utility == 100
    assert climber.calls == [("go_to", (2000, 0)), ("take_image", "far"), ("go_to", (0, 0))]


@pytest.mark.parametrize("speed", [held(5, 15), held(5, 35), held(0, 34), held(5, 25, crawl=0.2)])
def test_a_hold_up_is_a_delay_and_not_a_new_speed(speed):
    rover, tasks = Rover(speed=speed), [task("A", [20, 0], t_end=56), task("B", [40, 0], t_end=76)]
    result = fly({"a": rover}, [agent("a", [0, 0])], tasks)
    assert (result.utility, result.agents[0].stuck) == (200, None)
    assert [place for name, place in rover.calls if name == "go_to"] == [(20, 0), (40, 0)]


@pytest.mark.parametrize("method", ["polish", "ccbba"])
@pytest.mark.parametrize("keys", [{}, {"decay": 0.02}, {"t_end": 75}])
def test_the_work_of_a_vehicle_that_stops_for_good_is_handed_over(method, keys):
    agents = [agent("near", [0, 0], travel_cost=0.1, home=[0, 0]), agent("far", [60, 0], travel_cost=0.1)]
    result = fly({"near": Rover(speed=held(5))}, agents, [task("A", [20, 0], **keys)], method=method)
    assert routes(result) == {"near": [], "far": ["A"]}
    assert (result.agents[0].stuck, result.agents[1].stuck) == (pytest.approx(5, abs=1.5), None)


def test_jitter_is_no_progress():
    rover = Rover(speed=held(5), position=(0, 0))
    rover.telemetry["position"] = lambda now: (rover.position[0] + 0.4 * math.sin(now), 0.4 * math.sin(2 * now))
    assert fly({"a": rover}, [agent("a", [0, 0])], [task("A", [20, 0])]).agents[0].stuck < 10


def test_a_long_climb_is_progress_if_the_height_is_reported():
    agents = [agent("a", [0, 0], travel_cost=0.1), agent("b", [90, 0], travel_cost=0.1)]
    climber = Rover(speed=held(0, 50), height=lambda now: min(now, 50))
    assert routes(fly({"a": climber}, agents, [task("A", [10, 0])])) == {"a": ["A"], "b": []}


@pytest.mark.parametrize("t_corr", [0, 5])
@pytest.mark.parametrize("speed", [held(0, 12), held(10, 30), held(0, 60), lambda time: 0.5])
def test_a_mate_waits_for_a_late_vehicle(speed, t_corr):
    agents = [agent("a", [0, 0]), agent("b", [25, 0], "VIS")]
    result = fly({"a": Rover(speed=speed)}, agents, [task("A", [20, 0], "IR+VIS", t_corr=t_corr, partial=[0])])
    assert (result.utility, check_result(result).wasted_images) == (100, 0)


@pytest.mark.parametrize("t_corr", [1, 20])
def test_a_meeting_that_a_hold_up_spoils_is_held_again(t_corr):
    agents = [agent("a", [0, 0]), agent("b", [25, 0], "VIS")]
    tasks = [task("A", [20, 0], "IR+VIS", t_corr=t_corr, partial=[0])]
    assert fly({"a": Rover(speed=held(19, 39))}, agents, tasks).utility == 100


def test_a_task_that_comes_after_waits_for_a_late_first():
    agents = [agent("a", [0, 0]), agent("b", [20, 5], "VIS")]
    tasks = [task("tip", [20, 0]), task("cue", [20, 2], "VIS", after=[{"task": "tip", "min": 10, "max": 12}])]
    assert fly({"a": Rover(speed=held(3, 7))}, agents, tasks).utility == 200


@pytest.mark.parametrize("speed", [1, 0.8])
def test_news_brings_orders_only_to_a_vehicle_whose_goal_changes(speed):
    flying, parked = FullRover(speed=lambda time: speed), FullRover((500, 0))
    agents = [agent("a", [0, 0], travel_cost=1), agent("b", [500, 0], travel_cost=1, home=[500, 0])]
    fly({"a": flying, "b": parked}, agents, [task("A", [30, 0])], [event(10, "task", task=task("B", [40, 0]))])
    assert flying.calls == [("go_to", (30, 0)), ("take_image", "A"), ("go_to", (40, 0)), ("take_image", "B")]
    assert parked.calls == []


@pytest.mark.parametrize("keys", [{"short": 2}, {"speed": lambda time: 10.5}])
def test_a_vehicle_is_checked_within_the_scenarios_tolerance(keys):
    drone, tasks = agent("a", [0, 0], speed=10, home=[0, 0]), [task(f"t{n}", [300, 90 * n], duration=3) for n in (0, 1)]
    result = fly({"a": Rover(**{"speed": lambda time: 10} | keys)}, [drone], tasks)
    strict = covey.load(result.scenario.model_dump(exclude_none=True) | {"tolerance": {"position": 1, "speed": 0.01}})
    assert result.utility == 200 and check_result(result.model_copy(update={"scenario": strict})).faults


def test_a_cancelled_image_is_abandoned_and_the_vehicle_moves_on():
    rover, tasks = FullRover(), [task("A", [5, 0], duration=50, decay=0.1), task("B", [10, 0])]
    result = fly({"a": rover}, [agent("a", [0, 0], home=[0, 0])], tasks, [event(15, "cancel", task="A")])
    assert result.agents[0].visits[0].stopped == pytest.approx(15, abs=1)
    assert rover.calls[2:] == [("abandon_image",), ("go_to", (10, 0)), ("take_image", "B"), ("land_at", (0, 0))]


def test_an_agent_that_is_stopped_holds_its_vehicle_and_hands_its_work_over():
    rover, agents = FullRover(), [agent("a", [0, 0], travel_cost=1), agent("b", [70, 0], travel_cost=1)]
    simulation = Simulation(scenario(agents, [task("A", [30, 0])]), fly=True, vehicles={"a": rover})
    simulation.at(3, lambda: simulation.stop(0))
    result = sound(result_of(simulation.run()))
    assert rover.calls == [("go_to", (30, 0)), ("hold_position",)]
    assert routes(result) == {"a": [], "b": ["A"]}


@pytest.mark.parametrize(("back_at", "doer"), [(math.inf, "b"), (12, "a")])
def test_a_vehicle_that_is_unavailable_gets_no_command_until_it_is_back(back_at, doer):
    rover = FullRover(unavailable=lambda now: "a pilot has it" if 8 <= now < back_at else None)
    agents = [agent("a", [0, 0], travel_cost=1, home=[0, 0]), agent("b", [100, 0], travel_cost=1)]
    result = fly({"a": rover}, agents, [task("A", [30, 0], score=200)])
    assert routes(result)[doer] == ["A"]
    assert (len(rover.calls) == 1) == (result.agents[0].stuck is not None) == (doer == "b")


@pytest.mark.parametrize("time_left", [lambda now: 50 - now, lambda now: 200 - now if now < 8 else 50 - now])
def test_the_energy_left_limits_what_is_taken_on(time_left):
    tasks = [task("near", [20, 0]), task("far", [40, 0], score=150)]
    result = fly({"a": FullRover(time_left=time_left)}, [agent("a", [0, 0], home=[0, 0])], tasks)
    assert routes(result) == {"a": ["near"]}
    assert min(time for time, x, _ in result.agents[0].track if time > 20 and x == 0) <= 50


def test_a_new_battery_pays_for_another_sortie():
    rover = FullRover()
    rover.telemetry["time_left"] = lambda now: 50 - now if now < 43 else min(50, 100 - now)
    tasks = [task("east", [20, 0], decay=0.001), task("west", [-20, 0])]
    assert routes(fly({"a": rover}, [agent("a", [0, 0], home=[0, 0], turnaround=8)], tasks)) == {"a": ["east", "west"]}


def test_a_vehicle_that_raises_fails_alone_and_says_why(capsys):
    broken = Rover(bus_failed=lambda now: now > 5 and 1 / 0)
    agents = [agent("a", [0, 0], travel_cost=1), agent("b", [60, 0], travel_cost=1)]
    result = fly({"a": broken}, agents, [task("A", [20, 0])])
    assert routes(result)["b"] == ["A"] and not result.agents[0].alive
    assert "the vehicle has failed: report() raised ZeroDivisionError" in capsys.readouterr().err
