"""The searches in the fastest form that is installed."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from covey.planning.search.kernel import searches
else:
    try:
        searches = import_module("covey.planning.search.kernel.compiled")
    except ImportError:
        searches = import_module("covey.planning.search.kernel.searches")

__all__ = ["COMPILED", "UNCOMPILED_WARNING", "WORK_PER_MS", "searches"]

COMPILED: bool = searches.__name__.endswith("compiled")
WORK_PER_MS = 400_000 if COMPILED else 20_000  # on a server core; the search reads no clock
UNCOMPILED_WARNING = "the search is not compiled, so it tries less. Install a C compiler, then covey again."
