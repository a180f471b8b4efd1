"""The polish: each agent improves the agreed plan around itself, and adopts what the others find."""

from covey.planning.search.engine import COMPILED, UNCOMPILED_WARNING
from covey.planning.search.incumbent import rank
from covey.planning.search.polisher import Polisher

__all__ = ["COMPILED", "UNCOMPILED_WARNING", "Polisher", "rank"]
