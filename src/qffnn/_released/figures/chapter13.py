"""Figures of the sampled update, and of a race between `Design`s."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from qffnn._chapters.ch13.figures import direct_explorer
from qffnn._checks import Array
from qffnn._released.experiments.chapter13_race import frontier
from qffnn.figures import Control, Explorer, figure
from qffnn.figures.style import BLUE, GREY, INK, ORANGE, RED
from qffnn.update import SampledUpdate

__all__ = ["direct_explorer", "race", "variance_explorer"]

EXAMPLES_SHOWN, NEURONS_SHOWN = 25, 40


def variance_explorer(delta: Array, a: Array, runs: pd.DataFrame) -> Explorer:
    """The rows of one gradient that each variance keeps, beside the accuracy that it reaches."""
    percent = (100 * runs.accuracy).groupby([design.variance or 0 for design in runs.design])
    full, means, spreads = percent.mean()[0], percent.mean().drop(0), percent.std().drop(0)
    sizes = abs(delta) * np.linalg.norm(a, axis=1, keepdims=True)

    def draw(variance: float) -> tuple[Figure, str]:
        kept = SampledUpdate(variance).thin(delta, a, rng=0)
        fig, (left, right) = figure(
            "The sizes of a gradient's rows, with those that are kept marked, and the accuracy "
            "against the variance. It holds up to a variance of 4, and then falls.",
            ncols=2,
            height=2.9,
            width_ratios=(1.7, 1),
        )
        shown = slice(EXAMPLES_SHOWN), slice(NEURONS_SHOWN)
        left.imshow(np.sqrt(sizes[shown]), cmap="Greys", aspect="auto", interpolation="nearest")
        left.plot(*np.nonzero(kept[shown].T), "o", color=RED, markersize=2.2)
        left.set(
            xlabel="neuron j", ylabel="example m", title="some rows: darker is larger, red is kept"
        )
        right.axhline(full, color=GREY, linestyle="--", label="full update")
        right.errorbar(means.index, means, spreads, color=BLUE, marker="o", markersize=4, capsize=2)
        right.plot(variance, means[variance], "o", color=RED, markersize=9, zorder=3)
        right.set(xscale="log", xlabel="variance v", ylabel="held-out accuracy (%)")
        right.set_xticks(means.index, [f"{v:g}" for v in means.index])
        right.minorticks_off()
        right.legend(loc="lower left")
        return fig, (
            f"{np.count_nonzero(kept):,} of {kept.size:,} rows are kept; the accuracy is "
            f"{means[variance]:.1f}%, and {full:.1f}% with the full update"
        )

    return Explorer(draw, variance=Control("variance v", means.index.tolist(), start=1))


def race(results: pd.DataFrame, xlabel: str) -> Figure:
    """Test accuracy against operations for both sides, with one deviation over the seeds."""
    fig, ax = figure(
        f"Test accuracy against {xlabel}. The classical curve lies to the left of the quantum one."
    )
    for side, colour, marker in (("classical", ORANGE, "s"), ("quantum", BLUE, "o")):
        front = frontier(results[results.side == side])
        percent = 100 * front.accuracy
        ax.errorbar(
            front.total, percent, 100 * front.spread, color=colour, marker=marker, capsize=3
        )
        place = front.total.iloc[-1], percent.iloc[-1]
        ax.annotate(side, place, (0, 12), textcoords="offset points", ha="center", color=INK)
    ax.set(xscale="log", xlabel=xlabel, ylabel="test accuracy (%)", ymargin=0.15, xmargin=0.1)
    low, high = ax.get_xlim()
    ticks = [t for t in np.outer(10.0 ** np.arange(13), [1, 2, 5]).ravel() if low <= t <= high]
    ax.set_xticks(ticks, [f"{t / 1e9:g} billion" if t > 1e7 else f"{t:,.0f}" for t in ticks])
    ax.minorticks_off()
    ax.grid(True)
    return fig
