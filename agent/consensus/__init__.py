"""How agents come to hold the same rows, tasks, members and plan."""
