import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from qffnn._released.figures.chapter12 import bias_explorer
from qffnn.figures import figure
from qffnn.figures.plots import error_bars
from qffnn.figures.style import INK

__all__ = ["bias_explorer", "error_bars", "treatment_plot"]


def treatment_plot(runs: pd.DataFrame) -> Figure:
    """Test accuracy against strength for each treatment, beside the band of no treatment."""
    untreated = 100 * runs.test[runs.treatment == "none"]
    groups = runs[runs.treatment != "none"].groupby("treatment", sort=False)
    fig, axes = figure(
        "Test accuracy after training on few examples, for each treatment at several strengths.",
        ncols=groups.ngroups,
        height=2.9,
        sharey=True,
    )
    for ax, (name, group) in zip(axes, groups, strict=True):
        percent = 100 * group.groupby("strength").test.agg(["mean", "std"])
        ax.axhspan(
            *(untreated.mean() + untreated.std() * np.array([-1, 1])), color=INK, alpha=0.1, lw=0
        )
        ax.axhline(untreated.mean(), color=INK, linewidth=0.8, linestyle="--")
        labels = [f"{strength:g}" for strength in percent.index]
        ax.errorbar(labels, percent["mean"], percent["std"], marker="o", markersize=5, capsize=3)
        ax.set(title=name, xlabel="strength", xmargin=0.15)
    axes[0].set_ylabel("test accuracy (%)")
    return fig
