import random
import runpy
from collections import Counter
from functools import partial

import pytest

import covey
from covey.agent.states import State
from covey.analysis.check import check_result
from covey.analysis.recording import result_of
from covey.protocol.events import Cancel, NewTask, SensorFailure
from covey.simulation.simulator import Simulation

from support.simulated import ROOT, agent, event, fly, routes, scenario, sound, task

BOTH_METHODS = pytest.mark.parametrize("method", ["ccbba", "polish"])
PAIR = [agent("ir", (0, 0), travel_cost=0.1), agent("mw", (40, 0), "MW", travel_cost=0.1)]
MEETING = task("both", (20, 0), "IR+MW", score=300, t_corr=1, partial=[0])
SlowDrone = runpy.run_path(str(ROOT / "examples" / "slow_vehicle.py"))["SlowDrone"]


def scattered(count, prefix="t", seed=0):
    rng = random.Random(seed)
    return [task(f"{prefix}{n}", (rng.uniform(0, 30), rng.uniform(0, 30))) for n in range(count)]


def fleet_of(count=3, **keys):
    return [agent(f"a{n}", (10 * n, 10), travel_cost=0.1, **keys) for n in range(count)]


def times_done(result):
    return Counter(name for visits in routes(result).values() for name in visits)


@BOTH_METHODS
def test_with_no_events_a_mission_earns_its_plan(method):
    given = covey.load("survey", method=method, effort=0.05)
    assert sound(covey.run(given, engine="sim")).utility >= covey.plan(given, engine="sim").utility - 1e-6


@BOTH_METHODS
def test_agents_plan_again_when_their_bundles_run_out(method):
    assert len(times_done(fly(fleet_of(horizon=1), scattered(10), method=method))) == 10


@BOTH_METHODS
def test_a_visit_that_begins_at_once_and_fills_the_horizon_is_followed_by_more(method):
    here = event(9, "task", task=task("here", (0, 0), duration=3))
    later = event(9, "task", task=task("later", (5, 0), score=20))
    result = fly([agent("a", (0, 0), horizon=1, travel_cost=1)], [], [here, later], method=method)
    assert routes(result) == {"a": ["here", "later"]}


@BOTH_METHODS
@pytest.mark.parametrize("dies_at", [2, 19.5])  # noticed long before the meeting, and only after it
def test_a_spare_takes_over_from_a_dead_mate(method, dies_at):
    spare = agent("spare", (20, 50), "MW", travel_cost=0.1)
    result = fly([*PAIR, spare], [MEETING], [event(dies_at, "bus_failure", agent="mw")], method=method, time_scale=1)
    assert routes(result)["spare"] == ["both"]
    assert check_result(result).coalitions == 1


def test_a_spare_stays_put_if_it_would_not_pay_and_nobody_waits_for_ever():
    spare = agent("spare", (20, 50), "MW", travel_cost=10)
    result = fly([*PAIR, spare], [MEETING], [event(2, "bus_failure", agent="mw")], time_scale=1)
    assert routes(result) == {"ir": [], "mw": [], "spare": []}


def test_half_a_meeting_is_not_repeated_for_nothing():
    half = task("both", (20, 0), "IR+MW", score=300, t_corr=1, cost=5)
    result = fly(PAIR, [half], [event(19.5, "bus_failure", agent="mw")])
    assert routes(result)["ir"] == ["both"]


@BOTH_METHODS
def test_an_agent_goes_on_with_the_sensors_that_still_work(method):
    tasks = [task("first", (10, 0), "MW"), task("second", (20, 0), "IR")]
    result = fly(
        [agent("a", (0, 0), "IR+MW")], tasks, [event(5, "sensor_failure", agent="a", sensor="MW")], method=method
    )
    assert routes(result) == {"a": ["second"]}


def test_fifty_tasks_at_once_cost_few_replans():
    burst = [event(5, "task", task=new) for new in scattered(50, "new")]
    result = fly(fleet_of(4), scattered(4, seed=1), burst, topology="ring")
    assert len(times_done(result)) == 54
    assert set(times_done(result).values()) == {1}
    assert result.stats.plans <= 4


def test_a_cancelled_task_is_left():
    result = fly([agent("a", (0, 0))], [task("t", (20, 0))], [event(5, "cancel", task="t")])
    assert routes(result) == {"a": []}
    assert result.agents[0].track[-1][1] == pytest.approx(5, abs=0.1)


@pytest.mark.parametrize("back_at", [12, 60])
def test_a_restarted_agent_repeats_no_work_and_spends_no_more_than_it_has(back_at):
    tasks = [task(f"t{n}", (5 * n, 0)) for n in range(1, 7)]
    agents = [agent("a", (0, 0), travel_cost=1, resources=21), agent("witness", (0, 0), "VIS")]
    result = fly(agents, tasks, [event(12, "bus_failure", agent="a"), event(back_at, "restart", agent="a")])
    assert routes(result)["a"] == ["t1", "t2", "t3", "t4"]


def test_with_no_coordinator_a_restarted_agent_learns_its_past_from_the_fleet():
    tasks = [task(f"t{n}", (5 * n, 0)) for n in range(1, 7)]
    agents = [agent("a", (0, 0), travel_cost=1, resources=21), agent("witness", (0, 0), "VIS")]
    simulation, images = Simulation(scenario(agents, tasks), fly=True, coordinated=False), []
    simulation.on_agent_line = lambda _, line: line.text.startswith("images") and images.append(line.text.split()[1])
    simulation.at(3, partial(simulation.kill, 0))
    simulation.at(3, partial(simulation.start, 0))
    simulation.at(6, partial(simulation.kill, 0))
    simulation.at(6, partial(simulation.start, 0))
    simulation.at(30, lambda: None)
    simulation.run(until=30)
    assert images == ["t1", "t2", "t3", "t4"]


def test_after_a_partition_there_is_one_plan_and_duplicated_work_is_reported():
    events = [
        event(1, "partition", groups=[["a0"], ["a1"]]),
        event(2, "task", task=task("new", (5, 10))),
        event(90, "heal"),
    ]
    result = fly(fleet_of(2), [], events)
    assert result.duplicated == ("new",)
    assert result.agents[0].digest == result.agents[1].digest


def test_a_partition_that_never_heals_is_not_called_agreed():
    result = result_of(
        Simulation(
            scenario(fleet_of(2), scattered(4), [event(1, "partition", groups=[["a0"], ["a1"]])]), fly=True
        ).run()
    )
    assert not result.converged
    assert len(times_done(result)) == 4


@BOTH_METHODS
def test_a_steady_stream_of_tasks_does_not_stop_the_fleet(method):
    stream = [event(n / 2, "task", task=new) for n, new in enumerate(scattered(40, "new"))]
    result = fly(
        fleet_of(horizon=6), scattered(3, seed=1), stream, topology="line", loss=0.1, method=method, effort=0.02
    )
    during = [visit for record in result.agents for visit in record.visits if visit.start < 20]
    assert len(during) >= 7
    assert set(times_done(result).values()) == {1}
    assert len(times_done(result)) == 43


def test_a_replan_changes_nothing_without_a_real_gain():
    unreachable = event(5, "task", task=task("radar", (0, 0), "SAR"))
    agents, tasks = [agent(f"a{n}", (0, 0)) for n in range(3)], scattered(12)
    upset = fly(agents, tasks, [unreachable])
    assert upset.stats.plans > 1
    assert routes(upset) == routes(fly(agents, tasks))


def test_agents_end_at_home_in_time():
    result = fly(fleet_of(home=(0, 0), return_by=45), scattered(6), [event(20, "task", task=task("late", (12, 12)))])
    assert "late" in times_done(result)
    moved = [record.track[-1] for record in result.agents if record.visits]
    assert all(time <= 45 + 1e-6 and (x, y) == (0, 0) for time, x, y in moved)


def test_links_come_and_go_with_radio_range():
    agents = [agent("base", (0, 0), "VIS"), agent("rover", (0, 0), home=(0, 0))]
    simulation, told = Simulation(scenario(agents, [task("far", (40, 0))], range=10), fly=True), []
    simulation.on_agent_line = lambda number, line: number == 0 and told.append(line.text)
    assert routes(sound(result_of(simulation.run())))["rover"] == ["far"]
    assert [text for text in told if "hears" in text] == ["no longer hears of rover", "hears of rover again"]


def test_failures_are_drawn_from_the_seed_with_the_mean_asked_for():
    def first_failures(seed):
        data = {"agents": [agent("a", (0, 0))], "events": [event(400, "heal")], "failures": {"sensor": 20}}
        result = sound(covey.run(data, engine="sim", seed=seed, time_scale=400))
        return [happened.at for happened in result.events if happened.kind == "sensor_failure"]

    lifetimes = [at for seed in range(100) for at in first_failures(seed)]
    assert len(lifetimes) == 100
    assert sum(lifetimes) / 100 == pytest.approx(20, rel=0.25)
    assert first_failures(3) == first_failures(3) != first_failures(4)


def test_a_slow_vehicle_moves_its_meeting():
    result = covey.run(
        ROOT / "examples" / "slow_vehicle.yaml", engine="sim", vehicles={"scout": SlowDrone((0, 0), 0.6)}
    )
    found = check_result(sound(result))
    assert (found.tasks_done, found.coalitions, found.wasted_images) == (2, 1, 0)
    assert result.agents[1].visits[0].start > 24


def test_a_vehicles_own_failure_is_recorded_and_planned_around():
    class Fragile(SlowDrone):
        def report(self, now):
            sound_report = super().report(now)
            return covey.Telemetry(sound_report.position, sound_report.arrived, failed_sensors=["IR"] * (now > 3))

    result = covey.run(
        scenario(fleet_of(2), [task("t", (0, 30), decay=0.01)]), engine="sim", vehicles={"a0": Fragile((0, 10), 1)}
    )
    assert routes(sound(result)) == {"a0": [], "a1": ["t"]}
    assert [(happened.kind, happened.agent) for happened in result.events] == [("sensor_failure", "a0")]


def test_requests_may_repeat_and_a_bad_one_is_refused_alone():
    simulation = Simulation(scenario(fleet_of(2)), fly=True)
    simulation.at(30, lambda: None)
    simulation.run(until=2)
    request = partial(simulation.coordinator.request, now=simulation.now)
    new = NewTask(at=0, task=task("new", (1, 1)))
    requests = [request(new), request(new)]
    for bad in (
        NewTask(at=0, task=task("new", (2, 2))),
        Cancel(at=0, task="?"),
        SensorFailure(at=0, agent="a0", sensor="?"),
    ):
        with pytest.raises(covey.InputError):
            request(bad)
    requests.append(request(NewTask(at=0, task=task("next", (9, 9)))))
    assert not requests[0].arrived
    assert times_done(sound(result_of(simulation.run()))) == {"new": 1, "next": 1}
    assert all(each.arrived for each in requests)


def test_a_death_in_mid_turn_does_not_stop_the_others():
    tasks = [task(f"t{n}", (3 * n, 0)) for n in range(1, 9)]
    agents = [agent("worker", (0, 0), travel_cost=0.1), agent("doomed", (0, 0), "VIS")]
    unreachable = [event(at, "task", task=task(f"radar {at}", (0, 0), "SAR")) for at in (2, 6)]
    simulation = Simulation(scenario(agents, tasks, unreachable), fly=True)

    def kill_in_its_turn(number, node):
        if number == 1 and node.core and node.core.clock.is_running and node.core.state is State.PLANNING:
            simulation.kill(1)

    simulation.on_step = kill_in_its_turn
    result = sound(result_of(simulation.run()))
    assert not result.agents[1].alive
    assert [visit.start for visit in result.agents[0].visits] == pytest.approx([3 * n for n in range(1, 9)])


def test_a_replans_auction_is_cut_short_so_that_a_flood_of_tasks_cannot_outrun_it():
    flood = [event(1, "task", task=new) for new in scattered(80)]
    result = fly([agent(f"a{n}", (0, 0), speed=20, travel_cost=0.1) for n in range(3)], [], flood)
    assert len(times_done(result)) == 80
    assert result.stats.steps < 20


def test_a_long_mission_keeps_only_a_tombstone_of_each_early_task():
    arrivals = [event(20 * n, "task", task=task(f"t{n}", (n, 0))) for n in range(30)]
    simulation = Simulation(scenario(fleet_of(2), [], arrivals), fly=True)
    simulation.run()
    held = Counter(kind.__name__ for kind, *_ in simulation.nodes[0].core.ledger.store.held)
    assert Counter(Closed=30) < held <= Counter(Closed=30, Links=2, Motion=2, Settled=2, Turn=1)
