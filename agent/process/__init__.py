"""The thin shell that runs an agent as a process: its event loop, signals and log."""
