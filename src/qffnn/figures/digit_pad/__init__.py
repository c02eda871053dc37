"""A pad on which the reader draws a digit, for the paper's MNIST network to read by RIPE."""

import base64
import json
from collections.abc import Callable, Mapping
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import numpy as np

from qffnn._digits.reading import PARTS, DigitReader
from qffnn.datasets import load_mnist
from qffnn.exercises._workshop.run import server_of
from qffnn.experiments import trained_mnist_model
from qffnn.figures._widgets import Interactive, Picture
from qffnn.figures.digit_pad._still import still
from qffnn.figures.style import image_tag

if TYPE_CHECKING:
    from ipywidgets import Widget

# From about 0.19 up, γ allows a single run, so a larger one would change nothing.
SLIDERS = {"epsilon": [0.1, 0.3, 1, 2, 3, 4, 6, 8], "gamma": [0.01, 0.05, 0.1, 0.2]}
OPENING = {"epsilon": 0.3, "gamma": 0.05}
TEST_DIGITS = 20
# A three, as two arcs.
_TURNS = np.linspace(0, 1, 24)
_ARCS = [0.48 + 0.33j + 0.16 * np.exp(1j * (-2.6 + 4.2 * _TURNS))]
_ARCS += [0.48 + 0.67j + 0.18 * np.exp(1j * (-1.6 + 4.3 * _TURNS))]
EXAMPLE = [[[round(it.real, 3), round(it.imag, 3)] for it in np.concatenate(_ARCS).tolist()]]


class DigitPad(Interactive):
    """Make it a cell's last expression. It reads with the network of `trained_mnist_model`.

    Every inner product is drawn from RIPE's exact law, on a grid sized without peeking.

    Parameters
    ----------
    parts : dict, optional
        Parts of "Build it yourself", as for `exercises.train_iris`. The pad then reads through
        B.2 and B.5, and says whose they were.
    failing : bool
        Use a part even if it fails its check.
    """

    def __init__(
        self, parts: Mapping[str, Callable] | None = None, *, failing: bool = False
    ) -> None:
        if not (parts is None or isinstance(parts, Mapping)):
            raise TypeError(f'parts must be a dict such as {{"B.2": ripe}}, got {parts!r}')
        servers = None
        if parts is not None:
            servers = {it: server_of(it, parts[it], failing) for it in PARTS if it in parts}
        mnist = load_mnist()
        self._read = DigitReader(trained_mnist_model(mnist).network_, parts, servers)
        shades = [float(mnist.x_test.min()), float(mnist.x_test.max())]
        pixels = np.interp(mnist.x_test[:TEST_DIGITS], shades, [0, 255]).round().astype(np.uint8)
        self._asked: dict[str, Any] = {"drawing": EXAMPLE, "shades": shades, "seed": 0, **OPENING}
        self._setup: dict[str, Any] = {
            "sliders": SLIDERS,
            "asked": self._asked,
            "reading": self._read.in_full(**self._asked),
            "testPixels": base64.b64encode(pixels.tobytes()).decode(),
            "testLabels": mnist.y_test[:TEST_DIGITS].tolist(),
        }
        self._still = still(self._setup["reading"])

    def _as_widgets(self) -> tuple["Widget", Picture]:
        from qffnn.figures.digit_pad._widget import PadWidget  # it needs anywidget

        return PadWidget(self._setup, self._read), self._still

    def _as_html(self) -> tuple[str, Picture]:
        """`book/_live/digit` brings it to life."""
        style = files(__name__).joinpath("style.css").read_text(encoding="utf-8")
        setup = escape(json.dumps(self._setup, separators=(",", ":")))
        pad = f'<div data-digit data-setup="{setup}">{image_tag(self._still)}</div>'
        return f"{pad}<style>{style}</style>", self._still

    def _drive(self) -> None:
        def reading(**change: Any) -> dict[str, Any]:
            return self._read(**self._asked | change)

        for name, values in SLIDERS.items():
            first, last = (reading(**{name: values[end]}) for end in (0, -1))
            assert "error" in first or first["queries"] != last["queries"], f"{name} does nothing"

    def __repr__(self) -> str:
        return "<DigitPad: draw a digit, and RIPE reads it>"
