"""For how long nothing but beacons can happen in a simulated mission."""

import math
from collections.abc import Iterable

from covey.agent.node import Node
from covey.coordinator.core import Coordinator
from covey.planning.model import LARGEST
from covey.protocol.config import FleetConfig
from covey.protocol.link_faults import depends_on_distance

LEAST_JUMP = 60.0  # seconds; shorter quiet is simulated, so that its beacons are counted
SETTLING = 40.0  # seconds for the failure detectors to notice a death or a partition, which cannot be jumped
LEFT_OVER = 5.0  # seconds before the next thing that happens


def _next_step(config: FleetConfig, node: Node) -> float:
    """In mission time: when the agent next acts, or minus infinity if it is busy now."""
    core = node.core
    if core is None:  # it has yet to join or to restart, which the coordinator will tell it
        return math.inf
    executive, detector = core.follower.executive, core.gossiper.detector
    links_move = depends_on_distance(config.network) and (executive.is_moving or config.world.is_orbital)
    is_settled = core.is_settled and core.gossiper.is_in_step and not detector.changed
    if not is_settled or links_move or executive.is_own_vehicle or core.follower.wake_at < math.inf:
        return -math.inf
    return min(executive.due, core.turns.review_at)


def quiet_seconds(config: FleetConfig, coordinator: Coordinator, nodes: Iterable[Node], now: float) -> float:
    """0 unless it is worth a jump."""
    time = coordinator.clock.read(now)
    if time is None or time < 0 or now < coordinator.disturbed_at + SETTLING * config.slowness:
        return 0.0
    next_step = min([coordinator.next_event_at, *(_next_step(config, node) for node in nodes)])
    seconds = coordinator.seconds(now)
    changes = [edge for fault in config.network.faults for edge in (fault.start, fault.end)]
    next_change = min((edge for edge in changes if edge > seconds - SETTLING * config.slowness), default=math.inf)
    quiet = min((next_step - time) / config.settings.time_scale, next_change - seconds) - LEFT_OVER
    return quiet if quiet > LEAST_JUMP and time + quiet * config.settings.time_scale < LARGEST else 0.0
