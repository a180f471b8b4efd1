"""Real vehicles: the guard around a user's own, the MAVLink adapter, and a mock copter to rehearse with."""
