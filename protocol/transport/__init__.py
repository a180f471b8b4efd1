"""ZeroMQ links: between neighbours, and to the coordinator. Nothing here looks inside a frame."""
