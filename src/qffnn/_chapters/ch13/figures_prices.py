"""What a row costs: the map of its three prices, and the direct route's scale."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import PALE_BLUE, PALE_ORANGE
from qffnn.figures.style import BLUE, GREY, INK, RED

ENTRIES, SHARPNESS = np.geomspace(10, 2e5, 400), np.geomspace(2, 1e4, 400)
WAYS = ("multiplying", "sampling", "quantum")
FILLS = (PALE_ORANGE, "#CDEBDF", PALE_BLUE)


def prices_explorer(
    prices: Callable[..., tuple[Any, Any, Any]],
    rows: Mapping[str, tuple[float, float]],
    fixed: Mapping[str, int] | None = None,
) -> Explorer:
    """Move a row about the map. ``prices(n, r, c=c)`` gives the price of each of the `WAYS`.

    `rows` are marked, each by its name at its (n, r). Those of n, r and c that are `fixed` get
    no slider.
    """

    @cache
    def cheapest(c: float) -> Array:
        return np.argmin(np.broadcast_arrays(*prices(ENTRIES, SHARPNESS[:, None], c=c)), axis=0)

    def draw(n: int, r: int, c: float) -> tuple[Figure, str]:
        fig, ax = figure(
            "A map of a row's entries against its sharpness. Multiplying is cheapest at the upper "
            "left, sampling at the bottom, and the quantum estimate in a wedge between them. "
            f"A star marks the chosen row, and a dot marks: {', '.join(rows)}.",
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
        for index, (name, spot) in enumerate(rows.items()):
            ax.plot(*np.log10(spot), "o", color=INK, markersize=4)
            offset = (-9, -9) if index >= len(rows) - 2 else (-9, 3)
            offset, side = ((-4, 4), "right") if len(rows) == 1 else (offset, "left")
            ax.annotate(
                name, np.log10(spot), offset, textcoords="offset points", ha=side, color=INK
            )
        ax.plot(*np.log10([n, r]), "*", color=RED, markersize=15)
        ax.set_xticks(range(1, 6), [f"{10**k:,}" for k in range(1, 6)])
        ax.set_yticks(range(1, 4), [f"{10**k:,}" for k in range(1, 4)])
        ax.set(xlabel="entries to multiply, n", ylabel="sharpness")
        each = dict(zip(WAYS, prices(n, r, c=c), strict=True))
        return fig, "the star's prices: " + ", ".join(f"{way} {p:,.0f}" for way, p in each.items())

    held = dict(fixed or {})
    between = (2, 5) if held else ()  # with three sliders there would be too many frames
    controls = {
        "n": Control("entries n", _steps(2, 5), start=1000, live=_steps(1, 5, 3)),
        "r": Control("sharpness", _steps(1, 3), start=100, live=_steps(1, 3, 3)),
        "c": Control("price of a query, c", _steps(0, 2, *between), live=_steps(0, 2, 2, 5)),
    }
    free = {name: control for name, control in controls.items() if name not in held}
    return Explorer(lambda **chosen: draw(**held, **chosen), **free)


def balance_explorer(sizes: Array) -> Explorer:
    """Each size as a rectangle, shared out between its left part and its right."""

    def parts(share: float) -> tuple[Array, Array]:
        return sizes ** (1 - share), sizes**share

    def scale(share: float) -> float:
        return float(np.prod(np.linalg.norm(parts(share), axis=1)))

    shares = np.linspace(0, 1, 41)
    scales = [scale(share) for share in shares]

    def draw(share: float) -> tuple[Figure, str]:
        fig, (boxes, curve) = figure(
            "One rectangle for each term. They go from flat to tall, and keep their areas. Below, "
            "the scale is least halfway, where they are squares.",
            nrows=2,
            width=WIDTH,
            height=3.9,
        )
        place(fig, (0.02, 0.46, 0.96, 0.53), (0.14, 0.13, 0.8, 0.27))
        widths, heights = parts(share)
        places = np.cumsum(sizes + 0.5) - sizes / 2
        bars = boxes.bar(places, heights, widths, color=PALE_BLUE, edgecolor=BLUE)
        boxes.bar_label(bars, [f"{size:g}" for size in sizes], label_type="center", color=INK)
        for x, width, height in zip(places, widths, heights, strict=True):
            boxes.text(x, -0.7, f"{width:.1f} × {height:.1f}", ha="center", color=INK)
        boxes.set(xlim=(0, places[-1] + sizes[-1]), ylim=(-1, sizes.max() + 0.2), aspect="equal")
        boxes.set_axis_off()
        curve.plot(shares, scales, color=GREY)
        curve.plot(share, scale(share), "o", color=RED, markersize=9, clip_on=False)
        curve.set(xlim=(0, 1), yticks=np.unique(np.round([min(scales), max(scales)], 1)))
        curve.set(ylabel="scale ÷ ‖a‖", xlabel="share moved to the right", xticks=[0, 0.5, 1])
        curve.margins(y=0.2)
        left, right = np.linalg.norm([widths, heights], axis=1)
        return (
            fig,
            f"the norms are {left:.2f} and {right:.2f} ‖a‖: scale {left * right:.1f} ‖a‖",
        )

    return Explorer(draw, share=Control("share moved", np.arange(9) / 8))


def _steps(first: int, last: int, *between: int) -> dict[str, int]:
    """The powers of ten from `first` to `last`, and these multiples of them in between."""
    values = [k * 10**power for power in range(first, last) for k in (1, *between)]
    return {f"{value:,}": value for value in (*values, 10**last)}
