"""Figures in the book's style, and explorers that work both in a notebook and in the HTML."""

from qffnn.figures.explorer import Control, Explorer
from qffnn.figures.style import figure

__all__ = ["Control", "Explorer", "figure"]
