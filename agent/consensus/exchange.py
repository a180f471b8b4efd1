"""Passing plans on cheaply: an offer names every route, and spells out only those that a neighbour may lack."""

from dataclasses import dataclass

import numpy as np

from covey.agent.consensus.rows import EVERYONE
from covey.planning.digest import route_digest
from covey.planning.plan import Plan, Route, plan_value
from covey.protocol.masks import agents_in, mask_of, pack
from covey.protocol.messages import Offer

NAME = np.dtype("<u4")
ROUTES_PER_AGENT = 24


@dataclass(slots=True)
class _Known:
    route: Route
    owed: int  # the neighbours that may lack it


def _name(route: Route) -> int:
    return route_digest(route) & 0xFFFFFFFF


class Exchange:
    def __init__(self, plan: Plan) -> None:
        """Every member starts from `plan`, so none of its routes is owed."""
        self._offers_due = 0  # to a neighbour with another plan, even if no route of ours is new
        self._spells_out = False
        self._plan = plan
        self._members = list(plan)
        self._held = {agent: _Known(route, 0) for agent, route in plan.items()}
        self._known = {agent: {_name(held.route): held} for agent, held in self._held.items()}
        self._names = np.array([_name(route) for route in plan.values()], NAME)
        self._inbox: dict[int, Offer] = {}
        self._wants: dict[int, int] = {}

    def hold(self, plan: Plan) -> None:
        for place, agent in enumerate(self._members):
            if plan[agent] is not self._plan[agent]:
                self._names[place] = _name(plan[agent])
                self._held[agent] = self._remember(agent, plan[agent], EVERYONE)
        self._plan = plan

    def _remember(self, agent: int, route: Route, unreached: int) -> _Known:
        known = self._known[agent]
        entry = known.pop(_name(route), _Known(route, unreached))
        known[_name(route)] = entry  # last, as the most recently used
        entry.owed &= unreached
        if len(known) > ROUTES_PER_AGENT:
            del known[next(iter(known))]
        return entry

    def is_plausible(self, offer: Offer) -> bool:
        return len(offer.names) == self._names.nbytes and all(agent in self._known for agent, _ in offer.routes)

    def receive(self, sender: int, offer: Offer, unreached: int) -> None:
        for agent, route in offer.routes:
            self._remember(agent, route, unreached)
        self._inbox[sender] = offer

    def take_plan(self) -> Plan | None:
        """The best offer waiting. If it may beat our plan and names routes that we lack, ask for them instead."""
        while self._inbox:
            sender = max(self._inbox, key=lambda neighbour: self._inbox[neighbour].value)
            offer = self._inbox.pop(sender)
            names = np.frombuffer(offer.names, NAME)
            differing = {self._members[place]: int(names[place]) for place in np.flatnonzero(names != self._names)}
            missing = [agent for agent, name in differing.items() if name not in self._known[agent]]
            if differing and not missing:
                return {**self._plan, **{agent: self._known[agent][name].route for agent, name in differing.items()}}
            if missing and offer.value >= plan_value(self._plan):
                self._wants[sender] = mask_of(missing)
        return None

    def offer_again(self, times: int) -> None:
        """Where an offer must be repeated to arrive, so would a request for its routes: spell them all out."""
        self._offers_due, self._spells_out = times, times > 1

    def resend(self, neighbour: int, agents: int) -> None:
        for agent in agents_in(agents):
            if agent in self._held:
                self._held[agent].owed |= 1 << neighbour

    @property
    def owes(self) -> bool:
        return bool(self._wants) or any(held.owed for held in self._held.values())

    def take_wants(self) -> tuple[tuple[int, bytes], ...]:
        wants, self._wants = self._wants, {}
        return tuple((neighbour, pack(agents)) for neighbour, agents in wants.items())

    def take_offer(self) -> Offer | None:
        routes = tuple((agent, held.route) for agent, held in self._held.items() if held.owed or self._spells_out)
        if not routes and not self._offers_due:
            return None
        for agent, _ in routes:
            self._held[agent].owed = 0
        self._offers_due = max(self._offers_due - 1, 0)
        self._spells_out &= self._offers_due > 0
        return Offer(plan_value(self._plan), self._names.tobytes(), routes)
