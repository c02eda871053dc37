"""The explorer of how few queries keep the contract."""

from collections.abc import Callable

from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, INK, RED


def miss_explorer(misses: Callable[[int, float], Array], places: Array, allowed: float) -> Explorer:
    """``misses(Q, h)``, the chance of a miss with the peak at each of `places`, and its limit."""

    def draw(repeats: int, h: float) -> tuple[Figure, str]:
        chances = misses(repeats, h)
        fig, ax = figure(
            "The chance of a miss, against where the peak falls between two points of the grid. "
            "It is zero on a point, and rises away from it.",
            width=WIDTH,
            height=2.7,
        )
        keeps = chances.max() <= allowed
        ax.plot(places, 100 * chances, color=BLUE if keeps else RED, clip_on=False)
        ax.axhline(100 * allowed, color=INK, linestyle="--", linewidth=1)
        ax.text(0.01, 100 * allowed + 0.6, "allowed", color=INK)
        ax.set(xlim=(0, 1), ylim=(0, max(20, 105 * chances.max())), ylabel="chance of a miss (%)")
        ax.set_xticks([0, 0.5, 1], ["on a point", "halfway", "on the next"])
        ax.set_xlabel("where the peak falls on the grid")
        verdict = "keeps" if keeps else "breaks"
        return fig, (
            f"it misses up to {chances.max():.1%} of the time, which {verdict} the contract; "
            f"its cost is Q × h = {repeats * h:.3g}"
        )

    return Explorer(
        draw,
        repeats=Control("runs Q", [1, 3, 5, 7], start=7),
        h=Control(
            "cells h", [0.6, 0.71, 1], start=1, live=[0.6, 0.65, 0.71, 0.8, 1, 1.25, 1.5, 1.75, 2]
        ),
    )
