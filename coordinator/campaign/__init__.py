"""The fault campaign: seeded trouble in the simulator, invariants at every step, and then it must finish."""

from covey.coordinator.campaign.trial import Outcome, run_trial
from covey.coordinator.campaign.trouble import Kind

__all__ = ["Kind", "Outcome", "run_trial"]
