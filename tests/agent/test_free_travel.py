"""Where travel is free, many plans earn alike. The polish takes a short one, whoever happened to bid first."""

import pytest

from support.simulated import agent, event, fly, plan, routes, task

FAR_AND_NEAR = [agent("far", (50, 0)), agent("near", (0, 0))]


@pytest.mark.parametrize("seed", range(5))
def test_the_nearer_agent_goes(seed):
    assert routes(plan(FAR_AND_NEAR, [task("t", (3, 0))], seed=seed, effort=1)) == {"far": [], "near": ["t"]}


def test_tasks_in_a_row_are_flown_in_order_whatever_their_scores():
    tasks = [task(f"t{n}", (n + 1, 0), score=score) for n, score in enumerate([10, 50, 20, 60, 30])]
    result = plan([agent("a", (0, 0))], tasks, effort=1)
    assert (routes(result), result.utility) == ({"a": ["t0", "t1", "t2", "t3", "t4"]}, 170)


def test_so_it_is_with_work_that_comes_to_an_idle_fleet():
    result = fly(FAR_AND_NEAR, [], [event(5, "task", task=task("t", (3, 0)))], effort=1)
    assert routes(result) == {"far": [], "near": ["t"]}


def test_no_task_is_given_up_for_a_long_free_way_home():
    assert plan([agent("a", (0, 0), home=(1e6, 0))], [task("t", (0.01, 0))], effort=1).utility == 100
