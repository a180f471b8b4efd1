import pytest

import covey
from covey.analysis.recording import recover, result_of
from covey.coordinator.core import Coordinator
from covey.coordinator.event_log import EventLog
from covey.simulation.simulator import Simulation

from support.simulated import agent, event, routes, scenario, sound, task

MISSION = scenario(
    [agent("a", (0, 0), travel_cost=0.1), agent("b", (0, 9), "MW")],
    [task(f"t{n}", (8 * n, 0)) for n in range(1, 4)],
    [event(4, "task", task=task("early", (0, 12), "MW")), event(20, "task", task=task("late", (0, 15), "MW"))],
)


@pytest.fixture
def log(tmp_path):
    return tmp_path / "run.log.jsonl"


def test_the_log_gives_the_very_result(log):
    result = covey.run(MISSION, engine="sim", log=log)
    assert recover(log).model_copy(update={"history": ()}) == result.model_copy(update={"history": ()})


def test_a_log_cut_anywhere_gives_the_result_so_far(log):
    covey.run(MISSION, engine="sim", log=log)
    whole, utilities = log.read_bytes(), []
    for end in range(whole.index(b"\n") + 1, len(whole) - 2, 997):
        log.write_bytes(whole[:end])
        result = recover(log)
        assert not result.converged
        utilities.append(result.utility)
    assert utilities[0] == 0
    assert utilities[-1] > 400


def test_an_earlier_log_is_kept(log):
    covey.run(MISSION, engine="sim", log=log)
    first = log.read_bytes()
    covey.run("toy", engine="sim", log=log)
    assert log.with_name("run.log.1.jsonl").read_bytes() == first


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda text: "", "empty"),
        (lambda text: text.replace('"format":1', '"format":2', 1), "line 1.*newer covey"),
        (lambda text: text.replace("\n", "\nnonsense\n", 1), "line 2"),
        (lambda text: text.rstrip() + ",\n", "not a log entry"),
        (lambda text: text + text, "one header"),
        (lambda text: text.replace('"agent":1', '"agent":7'), "line .*no agent"),
    ],
)
def test_a_damaged_log_is_refused_with_its_line(log, damage, complaint):
    covey.run(MISSION, engine="sim", log=log)
    log.write_text(damage(log.read_text()))
    with pytest.raises(covey.InputError, match=complaint):
        recover(log)


def test_a_restarted_coordinator_carries_on(log):
    simulation = Simulation(MISSION, fly=True, event_log=(event_log := EventLog(log)))
    simulation.run(until=3)
    event_log.close()
    with log.open("ab") as file:
        file.write(b'{"kind":"rec')
    simulation.coordinator = Coordinator(MISSION, simulation.config, simulation.now, event_log := EventLog(log))
    result = sound(result_of(simulation.run()))
    event_log.close()
    assert routes(result) == routes(recover(log)) == {"a": ["t1", "t2", "t3"], "b": ["early", "late"]}
    assert [happened.task.id for happened in result.events] == ["early", "late"]


def test_a_new_fleet_does_not_inherit_an_unfinished_log(log):
    Simulation(MISSION, fly=True, event_log=(event_log := EventLog(log))).run(until=3)
    event_log.close()
    simulation = Simulation(MISSION, fly=True, event_log=(event_log := EventLog(log)), late=[0, 1])
    for number in (1, 0):  # in another order, so that they draw other boot numbers
        simulation.start(number)
    assert routes(sound(result_of(simulation.run())))["a"] == ["t1", "t2", "t3"]
    event_log.close()
    assert not recover(log.with_name("run.log.1.jsonl")).converged


def test_a_coordinator_that_is_started_first_waits_for_its_fleet():
    simulation = Simulation(MISSION, fly=True, late=[0, 1])
    simulation.coordinator = Coordinator(MISSION, simulation.config, 0.0)
    simulation.run(until=3 * simulation.config.grace)
    simulation.start(0)
    simulation.start(1)
    assert all(record.alive for record in sound(result_of(simulation.run())).agents)
