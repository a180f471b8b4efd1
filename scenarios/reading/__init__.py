"""Read YAML and JSON files as people save them, and say where they are wrong."""
