"""Who can hear whom."""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, pairwise, product

from covey.planning.errors import InputError
from covey.planning.travel import distance
from covey.planning.worlds import world_of
from covey.scenarios.scenario import Scenario

Edge = tuple[int, int]
Graph = tuple[tuple[int, ...], ...]  # each agent's neighbours, by index


def _grid(size: int) -> list[Edge]:
    width = math.ceil(math.sqrt(size))
    across = [(cell, cell + 1) for cell in range(size - 1) if (cell + 1) % width]
    return across + [(cell, cell + width) for cell in range(size - width)]


SHAPES: dict[str, Callable[[int], Iterable[Edge]]] = {
    "full": lambda size: combinations(range(size), 2),
    "line": lambda size: pairwise(range(size)),
    "ring": lambda size: pairwise([*range(size), 0]),
    "star": lambda size: ((0, leaf) for leaf in range(1, size)),
    "grid": _grid,
}


def _random_edges(size: int, wanted: int, rng: random.Random) -> list[Edge]:
    """A path of the wanted length, with every other agent standing in for one of its agents.

    Links join only agents whose places on the path are equal or adjacent, so no route is shorter than on the path.
    """
    if size > 1 and wanted >= size:
        raise InputError(f"network.diameter: {size} agents cannot be {wanted} hops apart; use {size - 1} or less")
    if wanted == 1 or size == 1:
        return list(combinations(range(size), 2))
    order = rng.sample(range(size), size)
    path, others = order[: wanted + 1], order[wanted + 1 :]
    place = {agent: index for index, agent in enumerate(path)} | {agent: rng.randint(0, wanted) for agent in others}
    edges = list(pairwise(path))
    for agent in others:
        edges += [(agent, path[step]) for step in range(place[agent] - 1, place[agent] + 2) if 0 <= step <= wanted]
        near = [other for other in order if abs(place[other] - place[agent]) <= 1]
        edges.append((agent, rng.choice(near)))
    return edges


def _edges(scenario: Scenario) -> Iterable[Edge]:
    network, agents = scenario.network, scenario.agents
    if network.edges is not None:
        index = {agent.id: number for number, agent in enumerate(agents)}
        return [(index[one], index[other]) for one, other in network.edges if one in index and other in index]
    if (reach := network.range) is not None:
        pairs = combinations(range(len(agents)), 2)
        if agents[0].orbit and (contacts := world_of(scenario.environment, agents).contacts):
            return [pair for pair in pairs if contacts.is_linked(*pair, 0.0, reach)]
        return [(one, other) for one, other in pairs if distance(agents[one].position, agents[other].position) <= reach]
    if network.topology == "random" or (network.diameter and network.topology == "full"):
        wanted = network.diameter or max(1, round(math.log2(len(agents))))
        return _random_edges(len(agents), wanted, random.Random(f"graph {scenario.settings.seed}"))
    return SHAPES[network.topology](len(agents))


def _graph(size: int, edges: Iterable[Edge]) -> Graph:
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for one, other in edges:
        if one != other:
            neighbours[one].add(other)
            neighbours[other].add(one)
    return tuple(tuple(sorted(heard)) for heard in neighbours)


def graph_of(scenario: Scenario) -> Graph:
    """The links at the start."""
    return _graph(len(scenario.agents), _edges(scenario))


def graph_in_flight(scenario: Scenario) -> Graph:
    """All links that a mission may ever have. An agent that joins is linked to everybody, unless `edges` name it."""
    network, index = scenario.network, {agent.id: number for number, agent in enumerate(scenario.all_agents)}
    if network.range is not None and network.edges is None:
        return _graph(len(index), combinations(range(len(index)), 2))
    named = [(index[one], index[other]) for one, other in network.edges or ()]
    unnamed = set(range(len(scenario.agents), len(index))).difference(*named)
    return _graph(len(index), [*_edges(scenario), *named, *product(unnamed, range(len(index)))])


def _spread(masks: Sequence[int], start: int) -> tuple[int, int]:
    """Whom `start` reaches, as a bit mask, and in how many hops."""
    everyone = (1 << len(masks)) - 1
    reached, frontier, hops = 1 << start, 1 << start, 0
    while reached != everyone:
        found = 0
        while frontier:
            agent = frontier.bit_length() - 1
            found |= masks[agent]
            frontier ^= 1 << agent
        frontier = found & ~reached
        if not frontier:
            break
        reached, hops = reached | frontier, hops + 1
    return reached, hops


def _masks(graph: Graph) -> list[int]:
    return [sum(1 << agent for agent in heard) for heard in graph]


def diameter(graph: Graph) -> int:
    """D: the most hops between two agents that can reach each other."""
    masks = _masks(graph)
    return max(_spread(masks, start)[1] for start in range(len(graph)))


def components(graph: Graph) -> list[list[int]]:
    masks, groups, placed = _masks(graph), [], 0
    for start in range(len(graph)):
        if not placed >> start & 1:
            reached, _ = _spread(masks, start)
            placed |= reached
            groups.append([agent for agent in range(len(graph)) if reached >> agent & 1])
    return groups
