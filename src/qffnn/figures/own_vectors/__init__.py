"""RIPE on two vectors that the reader drags or types, computed in the browser."""

from html import escape
from importlib.resources import files

from numpy.typing import ArrayLike

from qffnn._checks import vector_pair
from qffnn.figures._scripts import joined

_SHARED = ("keeping.js", "slider.js", "typed-vector.js")
_MODULES = ("law", "pictures", "element")


class OwnVectors:
    """A figure that opens with `x` and `y`. Make it a cell's last expression.

    The output carries its own script, so it needs no kernel, network or file of the book's.

    >>> OwnVectors([1, 2], [3, 0.5])
    <RIPE on two vectors of your own, from x = (1, 2) and y = (3, 0.5)>
    """

    def __init__(self, x: ArrayLike, y: ArrayLike) -> None:
        self._x, self._y = (
            ", ".join(repr(float(entry)).removesuffix(".0") for entry in vector)
            for vector in vector_pair(x, y)
        )

    def _repr_html_(self) -> str:
        style = files(__name__).joinpath("style.css").read_text(encoding="utf-8")
        script = joined(*_SHARED, *(f"own_vectors/{name}.js" for name in _MODULES))
        # JupyterLab would otherwise take the keys for its own shortcuts.
        return (
            f'<qffnn-vectors x="{escape(self._x)}" y="{escape(self._y)}" class="mathjax_ignore"'
            ' role="group" aria-label="RIPE on your own vectors" data-lm-suppress-shortcuts="true">'
            '<p class="unscripted">This figure needs JavaScript. In a notebook, run its cell.</p>'
            f"</qffnn-vectors><style>{style}</style>"
            f'<script>if (!customElements.get("qffnn-vectors")) {script}</script>'
        )

    def __repr__(self) -> str:
        return f"<RIPE on two vectors of your own, from x = ({self._x}) and y = ({self._y})>"
