"""Internal: what a plan is, and how to find a good one. Nothing here knows of a network."""
