"""The machinery of explorers: one definition, shown live in a notebook or precomputed in HTML."""

from qffnn.figures._widgets import CHECK_VARIABLE
from qffnn.figures.explorer._control import Control
from qffnn.figures.explorer._explorer import MAX_FRAMES, Explorer

__all__ = ["CHECK_VARIABLE", "MAX_FRAMES", "Control", "Explorer"]
