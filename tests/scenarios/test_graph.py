import pytest

import covey
from covey.scenarios.fleet_config import fleet_config
from covey.scenarios.graph import components, diameter, graph_of

from support.simulated import agent, scenario


def graph(size, **network):
    return graph_of(scenario([agent(f"a{n}", (n, 0)) for n in range(size)], **network))


@pytest.mark.parametrize(
    ("topology", "links", "hops"), [("full", 36, 1), ("line", 8, 8), ("ring", 9, 4), ("star", 8, 2), ("grid", 12, 4)]
)
def test_shapes(topology, links, hops):
    nine = graph(9, topology=topology)
    assert (sum(map(len, nine)) // 2, diameter(nine)) == (links, hops)
    assert all(len(components(graph(size, topology=topology))) == 1 for size in range(1, 12))


@pytest.mark.parametrize("size", [2, 5, 12, 30])
def test_a_random_graph_has_the_diameter_asked_for(size):
    for hops in range(1, size):
        drawn = graph(size, diameter=hops, seed=hops)
        assert (diameter(drawn), len(components(drawn))) == (hops, 1)


def test_a_random_graph_follows_the_seed():
    assert graph(12, diameter=4, seed=1) == graph(12, diameter=4, seed=1) != graph(12, diameter=4, seed=2)


def test_range_and_edges():
    assert graph(4, range=2) == ((1, 2), (0, 2, 3), (0, 1, 3), (1, 2))
    assert graph(3, edges=[("a0", "a2"), ("a2", "a1")]) == ((2,), (2,), (0, 1))


def test_a_graph_that_is_not_connected_is_refused_by_name():
    apart = scenario([agent(name, (0, 0)) for name in "abc"], edges=[("a", "b")])
    with pytest.raises(covey.InputError, match=r"not connected: a b \| c"):
        fleet_config(apart, fly=False)
