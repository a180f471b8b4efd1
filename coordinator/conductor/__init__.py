"""The coordinator's core: it injects events and listens. It never plans, relays bids or breaks ties."""

from covey.coordinator.conductor.conductor import Conductor, Cues
from covey.coordinator.conductor.requests import Ticket
from covey.coordinator.conductor.view import AgentView, FleetView

__all__ = ["AgentView", "Conductor", "Cues", "FleetView", "Ticket"]
