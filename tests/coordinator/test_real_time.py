import pytest

from covey.coordinator.real_time import waiting_time

from support.simulated import agent, event, scenario, task


@pytest.mark.parametrize(
    ("tasks", "events", "said"),
    [
        ([task("late", (1, 1), t_start=32_400)], [], "task late opens at 32,400, which is 2.2 hours"),
        ([task("unix", (1, 1), windows=[[1.7e9, 1.8e9]])], [], "13.5 years"),
        ([], [event(1_200, "heal")], "the last event is due at 1,200, which is 5.0 minutes"),
    ],
)
def test_a_long_wait_is_told_in_real_time(tasks, events, said):
    assert said in waiting_time(scenario([agent("a", (0, 0))], tasks, events)).text


def test_a_short_wait_is_not_worth_a_line():
    assert waiting_time(scenario([agent("a", (0, 0))], [task("soon", (1, 1), t_start=100)])) is None


def test_real_processes_say_so_at_the_start(fleet):
    fleet.write({"agents": [agent("a", (0, 0))], "tasks": [task("late", (1, 1), t_start=32_400)]})
    fleet.coordinator("--fly").says("2.2 hours from take-off")
