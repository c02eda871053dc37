"""The map of which of a row's three prices is least."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import PALE_BLUE, PALE_ORANGE
from qffnn.figures.style import BLUE, INK, RED

ENTRIES, SHARPNESS = np.geomspace(10, 2e5, 400), np.geomspace(2, 1e4, 400)
WAYS = ("multiplying", "sampling", "quantum")
FILLS = (PALE_ORANGE, "#CDEBDF", PALE_BLUE)


def prices_explorer(
    prices: Callable[..., tuple[Any, Any, Any]], rows: Mapping[str, tuple[float, float]]
) -> Explorer:
    """Move a row about the map. ``prices(n, r, c=c)`` gives the price of each of the `WAYS`.

    `rows` are marked, each by its name at its (n, r).
    """

    @cache
    def cheapest(c: float) -> Array:
        return np.argmin(np.broadcast_arrays(*prices(ENTRIES, SHARPNESS[:, None], c=c)), axis=0)

    def draw(n: int, r: int, c: float) -> tuple[Figure, str]:
        fig, ax = figure(
            "A map of a row's entries against its sharpness. Multiplying is cheapest at the upper "
            "left, sampling at the bottom, and the quantum estimate in a wedge between them. "
            "A row of MNIST lies near the wedge's upper edge.",
            width=WIDTH,
            height=4,
        )
        fig.set_layout_engine("none")
        ax.set_position((0.16, 0.13, 0.81, 0.85))
        # Drawn in powers of ten on plain axes, which takes half the time of logarithmic ones.
        x, y, least = np.log10(ENTRIES), np.log10(SHARPNESS), cheapest(c)
        colours = np.array([list(bytes.fromhex(each[1:])) for each in FILLS], np.uint8)
        ax.imshow(colours[least], extent=(*x[[0, -1]], *y[[0, -1]]), origin="lower", aspect="auto")
        ax.text(1.1, 3.1, "multiplying", color=INK, weight="bold")
        ax.text(4.1, 0.5, "sampling", color=INK, weight="bold")
        if len(wedge := y[least[:, -60] == 2]):
            ax.text(x[-8], wedge.mean(), "quantum", color=BLUE, weight="bold", ha="right")
        for index, (name, place) in enumerate(rows.items()):
            ax.plot(*np.log10(place), "o", color=INK, markersize=4)
            offset = (-9, -9) if index >= len(rows) - 2 else (-9, 3)
            offset = (6, -3) if len(rows) == 1 else offset
            ax.annotate(name, np.log10(place), offset, textcoords="offset points", color=INK)
        ax.plot(*np.log10([n, r]), "*", color=RED, markersize=15)
        ax.set_xticks(range(1, 6), [f"{10**k:,}" for k in range(1, 6)])
        ax.set_yticks(range(1, 4), [f"{10**k:,}" for k in range(1, 4)])
        ax.set(xlabel="entries to multiply, n", ylabel="sharpness")
        each = dict(zip(WAYS, prices(n, r, c=c), strict=True))
        return fig, "the star's prices: " + ", ".join(f"{way} {p:,.0f}" for way, p in each.items())

    return Explorer(
        draw,
        n=Control("entries n", _steps(2, 5), start=1000, live=_steps(1, 5, 3)),
        r=Control("sharpness", _steps(1, 3), start=100, live=_steps(1, 3, 3)),
        c=Control("price of a query, c", _steps(0, 2), live=_steps(0, 2, 2, 5)),
    )


def _steps(first: int, last: int, *between: int) -> dict[str, int]:
    """The powers of ten from `first` to `last`, and these multiples of them in between."""
    values = [k * 10**power for power in range(first, last) for k in (1, *between)]
    return {f"{value:,}": value for value in (*values, 10**last)}
