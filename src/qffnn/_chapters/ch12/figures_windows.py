"""Figures of the tapered run: its window, its spectrum and its noise."""

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.estimators.window import error_density, miss_rate, sine_window, taper_for
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, GREEN, ORANGE, SKY


def window_explorer(grid: int = 64) -> Explorer:
    flat, cells = np.full(grid, grid**-0.5), np.linspace(-5, 5, 801)

    def draw(gamma: float) -> tuple[Figure, str]:
        third, width = taper_for(gamma)
        window = sine_window(grid, third)
        fig, (top, bottom) = figure(
            "A flat window and a tapered one, and the density of the error that each leaves. The "
            "taper has a wider peak and far lower tails.",
            nrows=2,
            width=WIDTH,
            height=4.2,
            height_ratios=(1, 2),
        )
        bottom.axvspan(-width, width, color=GREEN, alpha=0.15, lw=0, label="within h")
        for name, start, colour, dash in [
            ("flat", flat, ORANGE, "--"),
            ("taper", window, BLUE, "-"),
        ]:
            top.plot(start, dash, color=colour)
            bottom.plot(cells, error_density(start, cells), dash, color=colour, label=name)
        top.set(ylim=(0, 1.7 * flat[0]), xlabel="row k", ylabel="window")
        bottom.set(yscale="log", ylim=(1e-6, 2), xlim=(-5, 5), xlabel="error, in cells")
        bottom.set_ylabel("density")
        bottom.minorticks_off()
        fig.legend(loc="outside upper center", ncols=3)
        return fig, (
            f"h = {width:.2f} cells: the taper misses {miss_rate(window, width):.2%} of the time, "
            f"and the flat window {miss_rate(flat, width):.1%}"
        )

    gammas = [0.0001, 0.001, 0.003, 0.01, 0.05, 0.2]
    finer = sorted({*gammas, 0.0003, 0.002, 0.005, 0.02, 0.03, 0.1, 0.15})
    return Explorer(draw, gamma=Control("failure rate γ", gammas, start=0.05, live=finer))


def errors_beside_gaussian(errors: Array, deviation: float) -> Figure:
    """A histogram of errors under a Gaussian density."""
    fig, ax = figure(
        "The tapered estimator's errors beside the paper's Gaussian. They nearly coincide.",
        width=WIDTH,
        height=2.6,
    )
    edges = np.linspace(-5, 5, 81) * deviation
    density = np.histogram(errors, edges)[0] / (len(errors) * np.diff(edges))
    ax.stairs(density, edges, fill=True, color=SKY, label="one tapered run")
    density = np.exp(-((edges / deviation) ** 2) / 2) / (deviation * np.sqrt(2 * np.pi))
    ax.plot(edges, density, color=ORANGE, label="the paper's model")
    ax.set(xlabel="error of the estimate", ylabel="density", xlim=(edges[0], edges[-1]))
    fig.legend(loc="outside upper center", ncols=2)
    return fig
