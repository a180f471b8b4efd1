"""Short names for values, the same on every machine."""

from hashlib import blake2b

import msgpack

from covey.planning.plan import Plan, Route

_REMEMBERED_ROUTES = 4096
# By identity, since hashing a route costs as much as digesting it. Holding the route keeps its id taken.
_route_digests: dict[int, tuple[Route, int]] = {}


def digest(value: object) -> int:
    """63 bits that name anything that msgpack can write."""
    return int.from_bytes(blake2b(msgpack.packb(value), digest_size=8).digest()) >> 1


def forget_routes() -> None:
    """Let go of the routes whose digests are remembered."""
    _route_digests.clear()


def route_digest(route: Route) -> int:
    known = _route_digests.get(id(route))
    if known is None:
        if len(_route_digests) >= _REMEMBERED_ROUTES:
            forget_routes()
        # The wire turns 4 into 4.0, so the name must not tell them apart.
        visits = [
            (task, sensors, float(start), position and tuple(map(float, position)), mates, images, turnaround)
            for task, sensors, start, position, mates, images, turnaround in route.visits
        ]
        known = _route_digests[id(route)] = route, digest((float(route.value), visits))
    return known[1]


def plan_digest(plan: Plan) -> int:
    return digest([route_digest(plan[agent]) for agent in sorted(plan)])
