"""A mock copter that speaks MAVLink, to rehearse with. It has the autopilots' documented habits."""
