"""The search over passes, on flat arrays. `compiled.pyx` builds these same modules into one C extension."""
