"""Internal: the simulator, and the fault campaign that runs in it."""
