"""Fly one agent on a vehicle of your own. This one is slower than its scenario says.

    python examples/slow_vehicle.py SCENARIO ID

The agent notices, and the fleet moves the meeting. Replace the three methods with calls to your autopilot.
"""

import math
import sys

import covey


class SlowDrone:
    def __init__(self, position: tuple[float, float], speed: float) -> None:
        self.position = self.target = position
        self.speed = speed
        self.updated_at = 0.0

    def go_to(self, position: tuple[float, float], now: float) -> None:
        self.fly_until(now)
        self.target = position

    def take_image(self, task: covey.Task, sensors: tuple[str, ...], now: float) -> None:
        print(f"click: {task.id} with {'+'.join(sensors)} at {now:.1f}")

    def report(self, now: float) -> covey.Telemetry:
        self.fly_until(now)
        return covey.Telemetry(self.position, arrived=self.position == self.target)

    def fly_until(self, now: float) -> None:
        reach, left = self.speed * (now - self.updated_at), math.dist(self.position, self.target)
        (x, y), (to_x, to_y), self.updated_at = self.position, self.target, now
        self.position = self.target if reach >= left else (x + (to_x - x) * reach / left, y + (to_y - y) * reach / left)


if __name__ == "__main__":
    scenario, name = covey.load(sys.argv[1]), sys.argv[2]
    promised = next(agent for agent in scenario.agents if agent.id == name)
    sys.exit(0 if covey.run_agent(scenario, name, SlowDrone(promised.position, 0.6 * promised.speed)) else 1)
