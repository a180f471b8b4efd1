"""An upper bound on the utility of any plan for satellites, where each task needs one image on a time step.

    python benchmarks/orbit_bound.py SCENARIO...

The rule that a task earns once is replaced by a price on each image of it (Lagrangian relaxation). Each satellite's
best route is then a longest path through its possible starts, and those paths plus all prices bound every plan.
Subgradient steps lower the bound. Batteries, costs and rules across tasks are left out, which only raises it.
"""

import sys

import numpy as np

import covey
from covey.planning.orbits import Orbits, passes
from covey.planning.orbits.slews import line_of_sight, slew_time

STEPS = np.geomspace(0.15, 0.0005, 700)
TOLERANCE = 0.005  # seconds and degrees, in the plan's favour: more than any check allows


def images_of(world, agent, tasks):
    """Every start that the satellite has, with the number of its task, in order of time."""
    return sorted(
        (start, number)
        for number, task in enumerate(tasks)
        if task.sensors[0] in world.agents[agent].sensors
        for first, last in world.windows(agent, task)
        for start in np.arange(first, last + world.time_step / 2, world.time_step).tolist()
    )


def graph_of(world, tasks):
    """For each node its task and the nodes that may come just before it, and each satellite's last node.

    After each image comes a node with no task (-1), for the best route that ends with that image or an earlier one.
    """
    nodes, ends = [(-1, [0])], []
    for agent, slew in enumerate(spec.slew for spec in world.agents):
        longest = max(task.duration for task in tasks) + slew_time(slew, (1, 0, 0), (-1, 0, 0))
        recent, long_ago, so_far = [], 0, 0
        for start, number in images_of(world, agent, tasks):
            while recent and recent[0][0] < start - longest:
                long_ago = recent.pop(0)[-1] + 1
            task, end = tasks[number], start + tasks[number].duration
            sight = line_of_sight(world.ephemeris, agent, task, start)
            before = [
                node
                for _, free, origin, other, node in recent
                if free <= start and other != number and free + slew_time(slew, origin, sight) <= start + TOLERANCE
            ]
            recent.append((start, end, line_of_sight(world.ephemeris, agent, task, end), number, len(nodes)))
            nodes += [(number, [long_ago, *before]), (-1, [so_far, len(nodes)])]
            so_far = len(nodes) - 1
        ends.append(so_far)
    return nodes, ends


def layers_of(nodes):
    """Groups of nodes that depend only on earlier groups, as arrays for numpy."""
    depths, layers = [0], {}
    for node, (_, before) in enumerate(nodes[1:], 1):
        depths.append(1 + max(depths[other] for other in before))
        layers.setdefault(depths[node], []).append(node)
    for layer in layers.values():
        arcs = [nodes[node][1] for node in layer]
        yield np.array(layer), np.concatenate(arcs), np.cumsum([0, *map(len, arcs[:-1])])


def upper_bound(scenario):
    tasks, world = scenario.tasks, Orbits(scenario.environment, scenario.agents)
    if not world.time_step or any(len(task.sensors) > 1 for task in tasks) or not all(a.slew for a in world.agents):
        sys.exit(f"{scenario.name}: the bound needs a time step, slews, and tasks of one sensor")
    world.expect(tasks)
    nodes, ends = graph_of(world, tasks)
    layers, node_tasks = list(layers_of(nodes)), np.array([task for task, _ in nodes])
    scores = np.array([task.score for task in tasks])
    prices, direction, best, bound = 0.3 * scores, 0.0, np.zeros(len(nodes)), np.inf
    for step in STEPS:
        gains = np.append(scores - prices, 0.0)[node_tasks]
        for layer, arcs, firsts in layers:
            best[layer] = np.maximum.reduceat(best[arcs], firsts) + gains[layer]
        bound, uses, lengths = min(bound, prices.sum() + best[ends].sum()), np.zeros(len(tasks) + 1), best.tolist()
        for node in ends:
            while node:
                uses[nodes[node][0]] += 1
                node = max(nodes[node][1], key=lengths.__getitem__)
        direction = 0.6 * direction + 0.4 * (uses[:-1] - 1)
        prices = (prices + step * direction).clip(0, scores)
    return bound


if __name__ == "__main__":
    passes.OFF_NADIR_MARGIN, passes.EDGE_MARGIN = -TOLERANCE, 0.0
    for path in sys.argv[1:]:
        print(f"{path}: no plan earns more than {upper_bound(covey.load(path)):.1f}", flush=True)
