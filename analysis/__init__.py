"""Internal: results, and what is done with them."""
