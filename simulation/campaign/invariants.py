"""What must hold after every step of every agent, whatever the network does."""

from collections.abc import Mapping

from covey.agent.claims.auction_turn import routes_in, rows_of
from covey.agent.claims.situation import before_takeoff
from covey.agent.core import AgentCore
from covey.agent.node import Node
from covey.agent.states import State
from covey.planning.plan import make_plan
from covey.planning.validity import plan_fault
from covey.protocol.config import FleetConfig
from covey.protocol.keyset import from_runs
from covey.protocol.records import Closed, Packed, Slot


class Violation(Exception):
    pass


def require(holds: object, fault: str) -> None:
    if not holds:
        raise Violation(fault)


class InvariantChecker:
    def __init__(self, config: FleetConfig) -> None:
        self._config = config
        self._seen: dict[int, tuple[AgentCore, int, dict[Slot, Packed]]] = {}  # by agent: a version of its records
        self._valid: set[int] = set()  # the digests of agreed plans that have been checked

    @property
    def cores(self) -> dict[int, AgentCore]:
        """Of each agent's latest process."""
        return {agent: core for agent, (core, _, _) in self._seen.items()}

    def check(self, agent: int, node: Node) -> None:
        name, core = self._config.ids[agent], node.core
        require(not node.ending or node.ending.status == 0, f"{name} gave up: {node.ending and node.ending.text}")
        if core is None:
            return
        require(not node.dropped, f"{name} dropped a message of an honest agent")
        store, seen = core.ledger.store, self._seen.get(agent)
        if not seen or seen[0] is not core or seen[1] != store.version:
            if seen and seen[0] is core:
                self._check_progress(name, seen[2], store.held)
            self._seen[agent] = core, store.version, dict(store.held)
        is_agreed = core.state is State.AGREED and not core.ledger.changed  # it has thought about all that it has heard
        if is_agreed and not self._config.fly and core.digest not in self._valid:
            self._check_plan(name, core)

    @staticmethod
    def _check_progress(name: str, before: Mapping[Slot, Packed], after: Mapping[Slot, Packed]) -> None:
        for slot, old in before.items():
            if (new := after.get(slot)) is not old:
                is_closed = (Closed, *slot[1:2]) in after
                require(new.rank > old.rank if new else is_closed, f"{name} replaced a record by an older one")

    def _check_plan(self, name: str, core: AgentCore) -> None:
        config = self._config
        situation = before_takeoff(config, core.ledger, {n: config.agents[n] for n in core.membership.reach})
        require(not situation.is_broken, f"{name} agreed on a plan that names an agent out of reach")
        fault = plan_fault(situation.problem, make_plan(situation.problem, situation.routes))
        require(not fault, f"{name} agreed on an invalid plan: {fault}")
        auction, turn = core.ledger.auction, core.ledger.turn
        # An auction is dropped if its opener then hears of a turn with the same stamp.
        has_ended = auction and turn and turn.s > auction.s and config.settings.deadline is None
        if auction and has_ended and from_runs(auction.members) == core.membership.reach:
            bid = make_plan(situation.problem, routes_in(situation, rows_of(core.ledger, auction)))
            require(not (fault := plan_fault(situation.problem, bid)), f"{name} settled on conflicting bids: {fault}")
        self._valid.add(core.digest)
