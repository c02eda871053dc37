"""Figures in the book's style, and explorers that work both in a notebook and in the HTML."""

# ruff: noqa: E402
from qffnn._runtime import backend as _backend

_backend.require("matplotlib", __name__)

from qffnn.figures.explorer import Control, Explorer
from qffnn.figures.style import figure

__all__ = ["Control", "Explorer", "figure"]
