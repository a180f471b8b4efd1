"""How far it is from one spot to another, in whatever world."""

from collections.abc import Iterator

from covey.planning.search.kernel import cython
from covey.planning.travel import Point
from covey.planning.worlds import World

if not cython.compiled:
    from math import sqrt

    from covey.planning.search.kernel.cython import Flag, Floats, Int, flat, floats

MOST_TABLED = 2_500  # places among zones, or 50 MB. With more, each way is asked for when it is first needed
ROWS_AT_ONCE = 200
WAY_WORK = cython.declare(Int, 30_000)  # to ask the world for one way or one place


@cython.cfunc
@cython.inline
def length(dx: float, dy: float) -> float:
    return sqrt(dx * dx + dy * dy)


@cython.cclass
class Spot:
    """A point and, off the open plane, its number among the places of `Ways`."""

    x: float
    y: float
    place: Int


@cython.cfunc
@cython.inline
def copy_spot(target: Spot, source: Spot) -> None:
    target.x, target.y, target.place = source.x, source.y, source.place


@cython.cfunc
@cython.inline
def beeline(origin: Spot, target: Spot) -> float:
    return length(target.x - origin.x, target.y - origin.y)


@cython.final
@cython.cclass
class Ways:
    world: World
    straight: Flag
    geometric: Flag  # a way is as long as the way back, and no shorter than the straight line
    numbers: dict[Point, int]
    points: list[Point]
    count: Int
    tabled: Flag
    table: Floats
    known: dict[int, float]
    work: Int  # not yet counted

    def __init__(self, world: World) -> None:
        self.world, self.straight, self.geometric = world, world.is_open_plane, world.has_stand_off
        self.numbers, self.points, self.known = {}, [], {}
        self.count, self.tabled, self.table, self.work = 0, False, floats([0.0]), 0

    @cython.cfunc
    def locate(self, spot: Spot, point: Point) -> None:
        """Put a spot at a point. Every point must come here before `tabulate`."""
        spot.x, spot.y = point
        spot.place = 0
        if not self.straight:
            spot.place = self.numbers.setdefault(point, len(self.numbers))

    def tabulate(self) -> Iterator[int]:
        """Yields the work done. A world keeps the lengths that it has worked out, so they can be asked for in parts."""
        self.points, self.count = list(self.numbers), len(self.numbers)
        self.tabled = not self.straight and (self.count <= MOST_TABLED or not self.geometric)
        if self.tabled:
            for count in range(ROWS_AT_ONCE, self.count, ROWS_AT_ONCE):
                self.world.lengths(self.points[:1], self.points[:count])
                yield ROWS_AT_ONCE * WAY_WORK
            self.table = flat(self.world.lengths(self.points, self.points))

    @cython.cfunc
    @cython.inline
    def roughly(self, origin: Spot, target: Spot) -> float:
        """As if there were no zones."""
        return beeline(origin, target) if self.geometric else self.between(origin, target)

    @cython.cfunc
    @cython.inline
    def between(self, origin: Spot, target: Spot) -> float:
        """Infinite if there is no way."""
        if self.straight:
            return beeline(origin, target)
        if self.tabled:
            return self.table[origin.place * self.count + target.place]
        return self._ask(origin.place, target.place)

    @cython.cfunc
    def _ask(self, origin: Int, target: Int) -> float:
        if origin > target:
            origin, target = target, origin
        way = self.known.get(origin * self.count + target)
        if way is None:
            self.work += WAY_WORK
            way = self.known[origin * self.count + target] = self.world.length(self.points[origin], self.points[target])
        return way
