"""Internal: what agents say, and the links that carry it."""
