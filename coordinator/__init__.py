"""Internal: running a fleet, recording it, and everything built on its results."""
