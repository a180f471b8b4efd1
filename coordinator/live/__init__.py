"""Fleets of real processes: agents and a coordinator started by hand, or all at once by the launcher."""
