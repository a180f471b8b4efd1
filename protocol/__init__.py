"""Internal: the shared language of tasks, agents, plans, messages and links."""
