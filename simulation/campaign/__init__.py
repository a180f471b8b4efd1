"""The fault campaign: seeded trouble in the simulator, invariants at every step, and then it must finish."""

from covey.simulation.campaign.faults import Kind
from covey.simulation.campaign.trial import Outcome, run_trial

__all__ = ["Kind", "Outcome", "run_trial"]
