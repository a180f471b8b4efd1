"""The polish: each agent improves the agreed plan around itself, and adopts what the others find."""

from covey.agent.polish.engine import COMPILED, UNCOMPILED_WARNING
from covey.agent.polish.incumbent import rank
from covey.agent.polish.polisher import Polisher

__all__ = ["COMPILED", "UNCOMPILED_WARNING", "Polisher", "rank"]
