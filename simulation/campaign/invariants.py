"""What must hold after every step of every agent, whatever the network does."""

from covey.agent.epoch import Epoch
from covey.agent.mind import Mind
from covey.agent.node import Node
from covey.planning.digest import plan_digest
from covey.planning.plan import Plan, plan_value
from covey.planning.validity import plan_fault


class Violation(Exception):
    pass


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Violation(fault)


class InvariantChecker:
    def __init__(self, ids: list[str]) -> None:
        self._ids = ids
        self._stamps: dict[int, tuple[Mind, list[int]]] = {}
        self._plans: dict[int, tuple[Epoch, Plan]] = {}
        self._agreed: dict[int, int] = {}  # by epoch, its plan

    def check(self, agent: int, node: Node) -> None:
        name, mind = self._ids[agent], node.mind
        require(not node.ending or node.ending.status == 0, f"{name} gave up: {node.ending and node.ending.text}")
        if mind is None:
            return
        require(not mind.gossip.dropped, f"{name} dropped a message of an honest agent")
        stamps = mind.gossip.facts.stamps + mind.gossip.bids.stamps
        if (before := self._stamps.get(agent)) and before[0] is mind and before[1] != stamps:
            require(all(map(int.__le__, before[1], stamps)), f"{name} replaced a row by an older one")
        self._stamps[agent] = mind, stamps
        if mind.epoch and mind.epoch.plan:
            self._check_plan(agent, mind.epoch)
        if mind.agreed:
            ours = plan_digest(mind.agreed.plan)
            require(self._agreed.setdefault(mind.agreed.id, ours) == ours, "two plans were agreed in one epoch")

    def _check_plan(self, agent: int, epoch: Epoch) -> None:
        name, before = self._ids[agent], self._plans.get(agent)
        if before and before[1] is epoch.plan:
            return
        self._plans[agent] = epoch, epoch.plan
        require(not epoch.was_salvaged, f"{name} left the auction with conflicting bids")
        fault = plan_fault(epoch.problem, epoch.plan)
        require(not fault, f"{name} holds an invalid plan: {fault}")
        if before and before[0] is epoch:
            require(plan_value(epoch.plan) >= plan_value(before[1]), f"{name} gave up a better plan")
