"""Ways round zones, against a slow search that asks Shapely about every line."""

import math
import random
from itertools import combinations, pairwise, product

import pytest
import shapely

from covey.planning.environment import Zone
from covey.planning.model import Task
from covey.planning.worlds.zones import ZonedPlane

WALL = Zone(id="wall", polygon=[(10, -10), (12, -10), (12, 10), (10, 10)])
TOWER = Zone(id="tower", position=(20, 0), radius=10)


def box(x, y, width, height):
    return Zone(id="box", polygon=[(x, y), (x + width, y), (x + width, y + height), (x, y + height)])


def random_zone(rng):
    """On a grid, so that edges touch and line up, and points fall on them. Some cross themselves."""
    x, y = rng.randrange(10), rng.randrange(10)
    if rng.random() < 0.5:
        return box(x, y, rng.randint(1, 4), rng.randint(1, 4))
    return Zone(id="any", polygon=[(x + rng.randrange(6), y + rng.randrange(6)) for _ in range(rng.randint(3, 5))])


def slow_lengths(zones, points):
    """By Floyd and Warshall, over every corner. Also returns the zones, a little shrunk."""
    parts = shapely.get_parts(shapely.get_parts([shapely.make_valid(shapely.Polygon(zone.polygon)) for zone in zones]))
    area = shapely.union_all([part for part in parts if part.area])
    core = area.buffer(-1e-7)
    nodes = list({*points, *map(tuple, shapely.get_coordinates(area).tolist())})
    ways = {(node, node): 0.0 for node in nodes}
    pairs = list(combinations(nodes, 2))
    for (a, b), is_cut in zip(pairs, shapely.intersects(core, shapely.linestrings(pairs)), strict=True):
        ways[a, b] = ways[b, a] = math.inf if is_cut else math.dist(a, b)
    for by, a, b in product(nodes, repeat=3):
        ways[a, b] = min(ways[a, b], ways[a, by] + ways[by, b])
    return ways, core


def flown(world, origin, target):
    return [origin, *world.path(origin, target), target]


@pytest.mark.parametrize("seed", range(20))
def test_every_way_is_the_shortest_and_keeps_out(seed):
    rng = random.Random(seed)
    zones = [random_zone(rng) for _ in range(rng.randint(1, 6))]
    points = [(rng.randrange(28) / 2, rng.randrange(28) / 2) for _ in range(10)]
    ways, core = slow_lengths(zones, points)
    one_by_one, tabled = ZonedPlane(zones), ZonedPlane(zones)
    tabled.lengths(points[:3], points[2:6])
    table = tabled.lengths(points, points)
    for (row, a), (column, b) in product(enumerate(points), repeat=2):
        length = one_by_one.length(a, b)
        assert length == table[row, column] == tabled.length(a, b)
        if not core.intersects(shapely.Point(a)):
            assert length == pytest.approx(ways[a, b], abs=1e-6)
            if 0 < length < math.inf:
                line = shapely.LineString(flown(one_by_one, a, b))
                assert not core.intersects(line)
                assert line.length == pytest.approx(length, abs=1e-9)


@pytest.mark.parametrize("bearing", [0, 0.05, 0.0981, 1, 2.5, math.pi])
def test_a_point_on_a_circle_is_reached_round_it(bearing):
    world, rim = ZonedPlane([TOWER]), (20 + 10 * math.cos(bearing), 10 * math.sin(bearing))
    line = shapely.LineString(flown(world, (0, 0), rim))
    assert line.distance(shapely.Point(20, 0)) >= 10 - 1e-9
    assert world.length((0, 0), rim) == pytest.approx(line.length)


def test_the_way_round_a_circle_is_near_the_arc():
    exact = 2 * math.sqrt(300) + 10 * math.pi / 3
    assert exact <= ZonedPlane([TOWER]).length((0, 0), (40, 0)) <= 1.002 * exact


def test_a_vehicle_inside_a_zone_gets_out_but_nothing_leads_in():
    world = ZonedPlane([WALL])
    assert world.path((10.3, 1), (20, 0)) == ((10, 1), (10, 10), (12, 10))
    assert world.length((20, 0), (10.3, 0)) == math.inf


def test_a_courtyard_cannot_be_reached():
    world = ZonedPlane([box(0, 0, 9, 1), box(0, 8, 9, 1), box(0, 0, 1, 9), box(8, 0, 1, 9)])
    assert (world.length((-1, -1), (4, 4)), world.path((-1, -1), (4, 4))) == (math.inf, ())
    assert world.length((2, 4), (5, 4)) == 3


@pytest.mark.parametrize("far", [0, 5e6])
def test_the_rest_of_a_way_is_no_longer_from_any_point_on_it(far):
    corners = [(far + x, far + y) for x, y in [(10.1, -7.3), (17.7, -9.1), (13.3, 0.2), (19.9, 8.7), (9.2, 6.1)]]
    world, goal = ZonedPlane([Zone(id="z", polygon=corners)]), (far + 30, far)
    for a, b in pairwise(flown(world, (far, far), goal)):
        for part in (0.1, 1 / 3, 0.77):
            here = (a[0] + part * (b[0] - a[0]), a[1] + part * (b[1] - a[1]))
            assert world.length(here, goal) == pytest.approx(math.dist(here, b) + world.length(b, goal), abs=1e-7)


def test_a_task_in_a_zone_is_seen_from_outside_if_its_radius_reaches():
    world, task = ZonedPlane([TOWER]), Task(id="t", position=(26, 0), sensors="IR", score=1)
    spot = world.stand_off(task, (0, 0), 5)
    assert math.dist(spot, task.position) <= 5 + 1e-9
    assert math.dist(spot, (20, 0)) >= 10 - 1e-9
    assert world.stand_off(task, (0, 0), 3) is None


def test_a_very_fine_outline_is_simplified_outward():
    angles = [math.tau * step / 20_000 for step in range(20_000)]
    coast = [((100 + math.sin(50 * a)) * math.cos(a), (100 + math.sin(50 * a)) * math.sin(a)) for a in angles]
    line = shapely.LineString(flown(ZonedPlane([Zone(id="island", polygon=coast)]), (-200, 0), (200, 0)))
    assert not line.intersects(shapely.Polygon(coast).buffer(-1e-6))
    assert line.length < 1.005 * (2 * math.sqrt(200**2 - 101**2) + 2 * 101 * math.asin(101 / 200))
