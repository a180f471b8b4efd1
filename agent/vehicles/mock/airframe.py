"""A copter as a point that accelerates, brakes and climbs."""

import math
from dataclasses import dataclass

from covey.planning.travel import Point, distance, toward

ACCELERATION = 2.5  # metres and seconds throughout
CLIMB_RATE = 2.5
DESCENT_RATE = 1.5
APPROACH_GAIN = 1.5  # speed for each metre that is left, on the last metres


@dataclass
class Airframe:
    position: Point
    target: Point
    speed: float = 5.0
    velocity: Point = (0.0, 0.0)
    height: float = 0.0
    target_height: float = 0.0

    def step(self, seconds: float) -> None:
        climb = self.target_height - self.height
        self.height += min(max(climb, -DESCENT_RATE * seconds), CLIMB_RATE * seconds)
        if self.height <= 0:
            self.height, self.velocity = 0.0, (0.0, 0.0)
            return
        (x, y), gap = self.position, distance(self.position, self.target)
        pace = min(self.speed / gap, math.sqrt(1.6 * ACCELERATION / gap), APPROACH_GAIN) if gap else 0.0
        wanted = (self.target[0] - x) * pace, (self.target[1] - y) * pace
        self.velocity = toward(self.velocity, wanted, ACCELERATION * seconds)
        self.position = x + self.velocity[0] * seconds, y + self.velocity[1] * seconds
