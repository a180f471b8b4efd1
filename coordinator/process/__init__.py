"""The coordinator as a real process: on its own, or as the launcher of a whole fleet."""
