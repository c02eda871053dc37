"""Figures of RIPE's trial and of its answers."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import tolerance_band
from qffnn.figures.stepper import Gate, Step, stepper
from qffnn.figures.style import BLUE, INK, RED


# Only copies of released notebooks use this.
def trial_explorer(states: Sequence[Array]) -> Explorer:
    """Step through the five states psi[branch, i] of the trial."""
    start, split, half_loaded, loaded, final = states
    hadamard = Gate("$H$", "branch")
    steps = [
        Step("every qubit is 0", start),
        Step("the Hadamard splits the state between the branches", split, hadamard),
        Step(
            "branch 0 holds x; branch 1 waits", half_loaded, Gate("load $x$", "$i$", {"branch": 0})
        ),
        Step("branch 1 holds y", loaded, Gate("load $y$", "$i$", {"branch": 1})),
        Step(
            "branch 0 holds the sum and branch 1 the difference, whose squares add up to "
            f"p = {np.sum(final[1] ** 2):.3f}",
            final,
            hadamard,
        ),
    ]
    return stepper(
        "A Hadamard on the branch qubit, two controlled loaders, and another Hadamard.",
        {"branch": 1, "$i$": 2},
        steps,
        bars=[f"$i = {i}$" for i in range(start.shape[1])],
        groups=["branch 0", "branch 1"],
    )


def histograms(samples: Mapping[int, Array], truth: float, tolerance: float) -> Figure:
    """One panel of estimates for each number of repeats."""
    fig, axes = figure(
        "Histograms of RIPE estimates for medians of more and more runs. The tallest bars lie "
        "inside the tolerance band, and those outside it shrink as the number of runs grows.",
        nrows=len(samples),
        width=WIDTH,
        height=0.5 + 1.15 * len(samples),
        sharex=True,
        sharey=True,
        squeeze=False,
    )
    most = max(map(len, samples.values()))
    for ax, (repeats, estimates) in zip(axes[:, 0], samples.items(), strict=True):
        values, counts = np.unique(estimates.round(6), return_counts=True)
        inside = abs(values - truth) <= tolerance
        tolerance_band(ax, truth, tolerance)
        ax.bar(values, counts, width=tolerance / 4, color=np.where(inside, BLUE, RED))
        share = counts[inside].sum() / counts.sum()
        label = f"Q = {repeats}: {share:.1%} in range"
        x, side = (0.02, "left") if truth >= 0 else (0.98, "right")  # away from the band
        ax.text(x, 0.95, label, transform=ax.transAxes, ha=side, va="top", color=INK, size=10.5)
        ax.set(ylabel="count", yscale="log", yticks=100 ** np.arange(np.log10(most) // 2 + 1))
        ax.minorticks_off()
    axes[-1, 0].set(xlabel="estimate", ylim=(0.7, 2 * most))
    return fig
