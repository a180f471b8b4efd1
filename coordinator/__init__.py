"""Internal: starting a fleet, injecting its events, and recording what it does."""
