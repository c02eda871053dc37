"""Figures of gate noise, and of the size of a qRAM."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import Series, draw_curves
from qffnn.figures.style import BLUE, GREEN, GREY, INK, RED


class NoisyPass(NamedTuple):
    """The output layer's inner products and their estimates, and the flowers named rightly."""

    exact: Array
    estimates: Array
    correct: int

    def misses(self, epsilon: float) -> Array:
        """Which of the estimates are outside the contract's tolerance."""
        return abs(self.estimates - self.exact) > epsilon * np.maximum(1, abs(self.exact))

    def slope(self) -> float:
        """That of the best line through the estimates, against the true values."""
        return float(np.polyfit(self.exact.ravel(), self.estimates.ravel(), 1)[0])


def misses(series: Series, gamma: float) -> Figure:
    """How often each estimator misses, against the error rate of a CNOT."""
    fig, ax = figure(
        "The chance of a miss against the error rate of a CNOT. RIPE's crosses the allowed γ at a "
        "rate over a hundred times as small as the Hadamard test's does.",
        width=WIDTH,
    )
    draw_curves(ax, series, xscale="log", xlabel="error rate e", ylabel="chance of a miss")
    ax.axhline(gamma, color=INK, linestyle=":", label=f"γ = {gamma:g}")
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.get_legend().remove()
    fig.legend(loc="outside upper center", ncols=3, columnspacing=1)
    return fig


def noise_explorer(passes: Mapping[str, Mapping[float, NoisyPass]], epsilon: float) -> Explorer:
    """A panel of estimates for each estimator, at one error rate."""

    def draw(error: float) -> tuple[Figure, str]:
        fig, axes = figure(
            "Estimates against true inner products for each estimator, over the tolerance band.",
            ncols=len(passes),
            width=WIDTH,
            height=2.8,
            sharey=True,
            squeeze=False,
        )
        panels = axes[0]
        said = []
        for ax, (name, by_error) in zip(panels, passes.items(), strict=True):
            ax.set(title=name, xlabel="true value", xlim=(-5.5, 5.5), ylim=(-5.5, 5.5))
            if error in by_error:
                missed = _scatter(ax, by_error[error], epsilon)
                said.append(f"{name}: {missed:.0%} miss, {by_error[error].correct} flowers right")
            else:
                ax.text(0, 0, "not simulated", ha="center", color=GREY)
        panels[0].set_ylabel("estimate")
        return fig, ". ".join(said)

    errors = sorted({error for by_error in passes.values() for error in by_error})
    return Explorer(draw, error=Control("error rate e", errors, start=errors[2]))


def _scatter(ax: Axes, run: NoisyPass, epsilon: float) -> float:
    """Draw the estimates over the tolerance band, and return the share outside it."""
    line = np.linspace(*ax.get_xlim(), 101)
    half = epsilon * np.maximum(1, abs(line))
    ax.fill_between(line, line - half, line + half, color=GREEN, alpha=0.15, lw=0)
    missed = run.misses(epsilon)
    ax.plot(run.exact[~missed], run.estimates[~missed], ".", color=BLUE, markersize=4)
    ax.plot(run.exact[missed], run.estimates[missed], "x", color=RED, markersize=4)
    return float(missed.mean())


def memory_sizes(counts: Mapping[str, pd.DataFrame]) -> Figure:
    """Depth and qubits of each look-up, from tables of `GateCounts` indexed by slots."""
    fig, axes = figure(
        "Depth and qubits against the number of slots, on logarithmic axes. The qRAM's "
        "depth flattens while its qubits grow in proportion. The scan does the opposite.",
        ncols=2,
        width=WIDTH,
        height=2.8,
    )
    for ax, column in zip(axes, ("depth", "qubits"), strict=True):
        series = {name: (table.index, table[column]) for name, table in counts.items()}
        draw_curves(ax, series, title=column, xlabel="slots", xscale="log", yscale="log")
        ax.minorticks_off()
        ax.get_legend().remove()
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return fig


def duration(seconds: float) -> str:
    """A time to two figures, in the unit that suits it.

    >>> duration(0.00031), duration(4e10)
    ('310 µs', '1,300 years')
    """
    units = {"years": 365.25 * 86400, "days": 86400, "hours": 3600, "s": 1, "ms": 1e-3}
    name, size = next(((n, s) for n, s in units.items() if seconds >= s), ("µs", 1e-6))
    return f"{float(f'{seconds / size:.2g}'):,.10g} {name}"
