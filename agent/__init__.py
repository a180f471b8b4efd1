"""Internal: one vehicle's mind, and the shell that runs it as a process."""
