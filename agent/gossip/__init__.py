"""How neighbours come to hold the same records, and how an agent knows who is in reach."""
