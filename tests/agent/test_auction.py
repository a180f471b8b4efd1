import pytest

import covey
from covey.analysis.recording import result_of
from covey.simulation.simulator import Simulation

from support.simulated import agent, plan, routes, rows_of, scenario, sound, task

BOTH_METHODS = pytest.mark.parametrize("method", ["ccbba", "polish"])


def test_ends_of_a_chain_that_cannot_hear_each_other():
    agents = [
        agent("right", (9, 0), travel_cost=1, horizon=2),  # it opens the auction, and so bids first
        agent("relay", (0, 0), "VIS"),
        agent("left", (0, 0), travel_cost=1, horizon=1),
    ]
    # Only from the prize is the afterthought worth the way.
    tasks = [task("prize", (2, 0)), task("afterthought", (1, 0), score=5)]
    simulation = Simulation(scenario(agents, tasks, topology="line", method="ccbba"), fly=False)
    rows = rows_of(simulation)
    result = sound(result_of(simulation.run()))
    assert 2 not in simulation.config.neighbours[0]
    assert [bids for name, bids in rows if name == "right"] == [{"prize": 93, "afterthought": 4}, {}]
    assert routes(result) == {"left": ["prize"], "relay": [], "right": []}
    assert {bid.task: bid.fate for bid in result.bids if bid.agent == "right"} == {
        "prize": "outbid",
        "afterthought": "cascade",
    }


@BOTH_METHODS
def test_a_lone_agent(method):
    assert routes(plan([agent("a", (0, 0))], [task("t", (1, 1))], method=method)) == {"a": ["t"]}


@BOTH_METHODS
def test_no_tasks(method):
    assert plan([agent("a", (0, 0)), agent("b", (1, 0))], method=method).utility == 0


@BOTH_METHODS
def test_identical_agents_on_one_spot(method):
    agents = [agent(f"a{n}", (0, 0), horizon=1) for n in range(6)]
    result = plan(agents, [task(f"t{n}", (1, 0)) for n in range(5)], method=method, topology="ring")
    assert result.utility == 500


@BOTH_METHODS
def test_tasks_that_nobody_can_do(method):
    tasks = [
        task("no sensor", (1, 0), "SAR"),
        task("too soon", (9, 0), t_end=1),
        task("no mate", (1, 0), "IR+IR", partial=[0]),
    ]
    assert routes(plan([agent("a", (0, 0)), agent("b", (0, 0), "MW")], tasks, method=method)) == {"a": [], "b": []}


@BOTH_METHODS
def test_four_sensors_with_a_repeat(method):
    agents = [agent("a", (0, 0), "IR+MW"), agent("b", (3, 0), "IR"), agent("c", (7, 0), "VIS")]
    result = plan(agents, [task("t", (1, 0), "IR+IR+MW+VIS", t_corr=0)], method=method)
    assert result.utility == pytest.approx(100)
    assert {visit.start for record in result.agents for visit in record.visits} == {6}


def test_a_mate_that_never_comes_leaves_a_partial_task():
    agents = [agent("a", (0, 0)), agent("busy", (50, 0), "MW", travel_cost=10)]
    result = plan(agents, [task("t", (1, 0), "IR+MW", score=90)], method="ccbba")
    assert result.utility == pytest.approx(30)


def test_without_optimism_no_coalition_forms():
    assert routes(covey.plan("toy", engine="sim", method="ccbba", w_solo=0)) == {"a1": ["A"], "a2": ["B"]}


@pytest.mark.parametrize(("minimal", "members"), [(True, 1), (False, 2)])
def test_minimality_keeps_a_spare_member_out(minimal, members):
    agents = [agent("both", (4, 0), "IR+MW", travel_cost=2), agent("near", (1, 0), "MW", travel_cost=2)]
    result = plan(agents, [task("t", (0, 0), "IR+MW")], minimal=minimal, method="ccbba")
    assert sum(bool(record.visits) for record in result.agents) == members


def test_an_image_is_taken_from_the_edge_of_the_radius():
    result = plan([agent("a", (0, 0), travel_cost=1)], [task("t", (10, 0), radius=4)], method="ccbba")
    assert result.agents[0].visits[0].position == pytest.approx((6, 0))
    assert result.utility == pytest.approx(94)


@pytest.mark.parametrize("limit", [{"resources": 5}, {"return_by": 5}, {"horizon": 1}])
def test_limits_and_the_way_home(limit):
    agents = [agent("a", (0, 0), travel_cost=1, home=(0, 0), **limit)]
    result = plan(agents, [task("near", (2, 0)), task("far", (4, 0))], method="ccbba")
    assert (routes(result), result.utility) == ({"a": ["near"]}, 96)


def test_among_equal_bids_the_quickest_is_taken():
    result = plan([agent("a", (0, 0))], [task("far", (9, 0)), task("near", (1, 0))], method="ccbba")
    assert routes(result) == {"a": ["near", "far"]}


@pytest.mark.parametrize("deadline", [0, 0.03, 0.2, 0.5])
def test_a_deadline_still_gives_a_valid_plan(deadline):
    result = sound(covey.plan("survey", engine="sim", deadline=deadline, topology="ring", effort=1000))
    assert result.utility > 0
    assert result.stats.agreement_s < deadline + 1  # virtual seconds: the same on any machine


def test_the_deadline_runs_while_the_turn_is_handed_on():
    agents = [agent(f"a{n}", (n, 0), travel_cost=1) for n in range(25)]
    tasks = [task(f"t{n}", (n, 5)) for n in range(10)]
    unbounded, bounded = (plan(agents, tasks, delay=0.07, **limit).stats for limit in ({}, {"deadline": 0.5}))
    assert bounded.agreement_s < 1 < 2 < unbounded.agreement_s
