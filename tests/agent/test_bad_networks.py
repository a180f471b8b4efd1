import random
import statistics
from functools import partial

import pytest

import covey
from covey.agent.gossip.link_quality import MOST_BUDGET, LinkQuality
from covey.analysis.recording import result_of
from covey.protocol.link_faults import Link
from covey.protocol.network import Network
from covey.protocol.records import Bids, Claim
from covey.simulation.simulator import Simulation

from support.simulated import agent, event, lines_of, plan, records_in, routes, scenario, sound, task

TRIO = [agent(name, (3 * n, 0), travel_cost=1) for n, name in enumerate("abc")]
ONE_EACH = [task(f"t{name}", (3 * n, 1), score=3) for n, name in enumerate("abc")]


def arrivals(count=20_000, length=0.0, size=100, **network):
    link = Link(Network(**network), "a", "b", random.Random(1))
    return [link.delays(size, length, seconds=n / 100, now=n / 100) for n in range(count)]


def loss_in(delays):
    return sum(not copies for copies in delays) / len(delays)


def test_bursts_keep_the_loss_rate_and_have_the_length_asked_for():
    delays = arrivals(loss=0.3, burst=6)
    runs = "".join(" " if copies else "x" for copies in delays).split()
    assert loss_in(delays) == pytest.approx(0.3, abs=0.03)
    assert statistics.fmean(map(len, runs)) == pytest.approx(6, rel=0.1)


def test_loss_grows_with_distance():
    assert [loss_in(arrivals(length=length, fade=10)) for length in (0, 10, 20)] == pytest.approx(
        [0, 0.5, 0.94], abs=0.02
    )


def test_delay_jitter_and_repeats():
    delays = [delay for copies in arrivals(delay=1, jitter=2, repeat=0.25) for delay in copies]
    assert (min(delays), max(delays), len(delays) / 20_000) == pytest.approx((1, 3, 1.25), abs=0.02)


def test_one_late_echo_does_not_make_a_wide_link_look_narrow_for_long():
    quality = LinkQuality(0.0, lost=0, arrived=8, gap_rate=0)
    quality.time(0.001, 50)
    quality.time(0.6, 200)  # the process was busy
    assert quality.budget < 1_000
    for _ in range(5):
        quality.time(0.005, int(quality.budget))
    assert quality.budget == MOST_BUDGET


def test_a_capped_link_queues_and_then_drops():
    delays = arrivals(bandwidth=2_500)
    assert loss_in(delays) == pytest.approx(0.75, abs=0.01)
    assert 2 < max(delay for copies in delays for delay in copies) < 2.1


@pytest.mark.parametrize(
    ("fault", "lost"),
    [
        ({"link": ("a", "b"), "one_way": True}, 0.5),
        ({"link": ("b", "a"), "one_way": True}, 0),
        ({"link": ("b", "a")}, 0.5),
        ({"link": ("a", "b"), "loss": 0}, 0),
        ({"groups": [["a"], ["b"]]}, 0.5),
        ({"groups": [["c"]]}, 0),
    ],
)
def test_a_fault_holds_for_its_links_and_its_time(fault, lost):
    assert loss_in(arrivals(400, faults=[{"start": 1, "end": 3, **fault}])) == lost


@pytest.mark.parametrize("size", [3, pytest.param(9, marks=pytest.mark.slow)])
def test_agents_on_a_line_agree_at_90_percent_loss(size):
    agents = [agent(f"a{n}", (n, 0), travel_cost=1) for n in range(size)]
    result = plan(agents, [task("wanted by all", (0, 1))], topology="line", loss=0.9, grace=100)
    assert (routes(result)["a0"], result.utility) == (["wanted by all"], 99)


def test_a_one_way_link_cannot_carry_an_agreement():
    fault = {"link": ("b", "c"), "one_way": True}
    result = result_of(Simulation(scenario(TRIO, ONE_EACH, topology="line", faults=[fault], grace=2), fly=False).run())
    digests = [record.digest for record in result.agents]
    assert not result.converged
    assert digests[0] == digests[1] != digests[2]


def test_a_one_way_link_carries_news():
    agents = [agent("talker", (0, 0), "VIS"), agent("listener", (0, 0))]
    news = event(80, "task", task=task("new", (3, 0)), heard_by=["talker"])
    fault = {"link": ("listener", "talker"), "one_way": True}
    result = result_of(Simulation(scenario(agents, events=[news], faults=[fault]), fly=True).run())
    assert routes(result) == {"talker": [], "listener": ["new"]}
    assert result.agents[1].visits[0].start < 90


def test_a_partition_that_heals_ends_in_one_plan():
    fault = {"groups": [["a"], ["b", "c"]], "end": 5}
    result = plan(TRIO, [task("only", (3, 1))], faults=[fault], grace=1)
    assert result.stats.plans >= 3
    assert routes(result) == {"a": [], "b": ["only"], "c": []}


def test_a_dead_agents_work_is_shared_out():
    simulation = Simulation(scenario(TRIO, [task("t", (3, 1))], method="ccbba"), fly=False)
    simulation.on_message = lambda message, _: (
        records_in(message, Bids) and simulation.at(simulation.now + 0.002, partial(simulation.kill, 1))
    )
    result = sound(result_of(simulation.run()))
    assert [record.alive for record in result.agents] == [True, False, True]
    assert routes(result) == {"a": ["t"], "b": [], "c": []}


@pytest.mark.parametrize("down_for", [0.01, 10])
def test_a_restarted_agent_is_taken_back_and_all_hold_the_same_claims(down_for):
    simulation = Simulation(scenario(TRIO, ONE_EACH, topology="ring", jitter=0.3, repeat=0.5), fly=False)
    simulation.at(3, partial(simulation.kill, 1))
    simulation.at(3 + down_for, partial(simulation.start, 1))
    held = {}
    simulation.on_step = lambda number, node: held.update({number: node.core.ledger.claims})
    assert routes(sound(result_of(simulation.run()))) == {"a": ["ta"], "b": ["tb"], "c": ["tc"]}
    assert held[0] == held[1] == held[2]
    assert [held[0][key].z for key in range(3)] == [(0,), (1,), (2,)]


def test_a_late_starter_is_waited_for():
    simulation = Simulation(scenario(TRIO, ONE_EACH), fly=False, late=[2])
    simulation.at(10, partial(simulation.start, 2))
    assert sound(result_of(simulation.run())).stats.plans == 1


def test_a_paused_agent_is_left_out_and_then_back():
    simulation, told = Simulation(scenario(TRIO, ONE_EACH), fly=False), []
    simulation.on_agent_line = lambda number, line: told.append((number, line.text))
    simulation.at(1, partial(simulation.pause, 2))
    simulation.at(9, partial(simulation.resume, 2))
    assert routes(sound(result_of(simulation.run())))["c"] == ["tc"]
    assert {(0, "no longer hears of c"), (0, "hears of c again")} <= set(told)
    assert not [text for number, text in told if number == 2 and "no longer" in text]


def test_the_same_seed_gives_the_same_bytes():
    def frames(seed):
        simulation, sent = Simulation(covey.load("toy", loss=0.4, jitter=0.1, seed=seed), fly=True), []
        simulation.on_message = lambda _, data: sent.append(data)
        return result_of(simulation.run()).to_json(), sent

    assert frames(1) == frames(1)
    assert frames(1)[1] != frames(2)[1]


def test_an_agent_whose_link_stalls_again_and_again_loses_its_work_once_at_most():
    agents = [agent("a", (0, 0), travel_cost=0.1), agent("b", (0, 0), "VIS"), agent("c", (400, 0), travel_cost=0.1)]
    simulation, owners = Simulation(scenario(agents, [task("t", (400, 1), t_start=600)]), fly=True), {}
    simulation.on_message = lambda message, _: owners.update({c.s: c.z for c in records_in(message, Claim)})
    lines = lines_of(simulation, 0)
    for start in range(2, 102, 20):
        simulation.at(start, partial(simulation.pause, 2))
        simulation.at(start + 10, partial(simulation.resume, 2))
    assert routes(sound(result_of(simulation.run())))["c"] == ["t"]
    assert lines.count("no longer hears of c") == 5
    assert sum(team != (2,) for team in owners.values()) <= 1


@pytest.mark.parametrize(("radio_range", "sets_off_at"), [(1000, 20), (20, 80)])
def test_a_drone_out_of_range_puts_off_a_slim_profit_until_news_stops_coming(radio_range, sets_off_at):
    agents = [agent("near", (0, 0), travel_cost=0.75, speed=0.5), agent("far", (0, 0), "VIS", speed=5)]
    errand = task("errand", (-500, 0), "VIS", t_start=900)
    slim = event(20, "task", task=task("slim", (100, 0), t_start=20, decay=0.001))
    simulation = Simulation(scenario(agents, [errand], [slim], range=radio_range, time_scale=1), fly=True)
    [visit] = result_of(simulation.run()).agents[0].visits
    assert visit.start == pytest.approx(sets_off_at + 200, abs=3)


@pytest.mark.parametrize(("heard_by", "doer"), [(None, "east"), (["west"], "west")])
def test_of_two_drones_out_of_range_the_farther_leaves_a_new_task_that_both_know_of(heard_by, doer):
    agents = [agent(name, (x, 0), speed=10, travel_cost=0.05) for name, x in (("west", -5), ("east", 5))]
    ends = [task(f"end {x}", (x, 0), t_end=70) for x in (-500, 500)]
    news = event(200, "task", task=task("new", (500, 50)), heard_by=heard_by)
    result = result_of(Simulation(scenario(agents, ends, [news], range=20), fly=True).run())
    assert [name for name, route in routes(result).items() if "new" in route] == [doer]
    assert max(x for _, x, _ in result.agents[0].track) == pytest.approx(500 if doer == "west" else -5, abs=10)
