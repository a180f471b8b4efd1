"""Straight lines on a plane."""

from covey.planning.travel import Point, distance


class Plane:
    def length(self, origin: Point, target: Point) -> float:
        return distance(origin, target)

    def path(self, origin: Point, target: Point) -> tuple[Point, ...]:
        """The turning points between the two."""
        return ()


PLANE = Plane()
