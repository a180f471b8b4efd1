"""Missions that are mostly waiting, which the simulator jumps over."""

import pytest

from covey import InputError
from covey.analysis.recording import result_of
from covey.simulation import simulator
from covey.simulation.simulator import Simulation

from support.simulated import agent, event, fly, plan, scenario, sound, task

UNIX_TIME = 1_700_000_000


def flown(zero, method="polish"):
    """Returns the images, with their starts counted from `zero`, and the seconds that were simulated."""
    agents = [agent("a", (0, 0), travel_cost=0.1), agent("b", (9, 0), "MW", travel_cost=0.1), agent("c", (40, 0))]
    agents[2]["travel_cost"] = 0.2
    tasks = [
        task("dawn", (5, 5), t_start=zero + 500, t_end=zero + 501, duration=3),
        task("noon", (9, 9), "IR+MW", t_start=zero + 1200, t_end=zero + 1300, t_corr=0.5),
        task("dusk", (5, 0), t_start=zero + 2400, t_end=zero + 2401),
        task("cancelled", (9, 9), "MW", t_start=zero + 2000),
    ]
    events = [
        event(zero + 700, "task", task=task("new", (9, 3), "MW", t_start=zero + 800, t_end=zero + 801)),
        event(zero + 1400, "cancel", task="cancelled"),
        event(zero + 1500, "bus_failure", agent="a"),
    ]
    simulation = Simulation(scenario(agents, tasks, events, method=method), fly=True)
    result = sound(result_of(simulation.run(until=1_000)))
    images = [(record.id, visit.task, visit.start - zero) for record in result.agents for visit in record.visits]
    return images, simulation.now


IMAGES = [("a", "dawn", 500), ("a", "noon", 1200), ("b", "new", 800), ("b", "noon", 1200), ("c", "dusk", 2400)]


@pytest.mark.parametrize("method", ["polish", "ccbba"])
def test_a_jump_over_quiet_time_changes_no_image(monkeypatch, method):
    jumping, seconds = flown(0, method)
    monkeypatch.setattr(simulator, "quiet_seconds", lambda *_: 0.0)
    plodding, all_seconds = flown(0, method)
    assert jumping == plodding == IMAGES
    assert seconds < all_seconds / 2


@pytest.mark.parametrize("method", ["polish", "ccbba"])
def test_nor_does_one_over_fifty_years(method):
    assert flown(UNIX_TIME, method)[0] == IMAGES


def test_a_trip_that_outlasts_mission_time_is_planned_and_not_flown():
    fleet, tasks = [agent("a", (0, 0), speed=1e-9)], [task("far", (1e9, 0))]
    assert plan(fleet, tasks).agents[0].visits[0].start == pytest.approx(1e18)
    with pytest.raises(InputError, match="a would reach task far after 1e\\+12"):
        fly(fleet, tasks)
