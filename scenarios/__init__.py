"""Internal: reading, checking and generating scenarios."""
