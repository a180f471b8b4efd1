"""A fleet in containers: the compose file, and the setup that its first container runs."""
