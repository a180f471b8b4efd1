"""Tasks and zones from the files that people have."""
