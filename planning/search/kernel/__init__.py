"""The search itself, over flat arrays. `compiled.pyx` builds these same modules into one C extension."""
