import pandas as pd
from matplotlib.figure import Figure

from qffnn._chapters.ch12.figures import bias_explorer
from qffnn.figures import figure
from qffnn.figures.style import BLUE, ORANGE

__all__ = ["bias_explorer", "strength_plot"]


def strength_plot(runs: pd.DataFrame) -> Figure:
    """Held-out accuracy against each treatment's strength, with and without early stopping."""
    names = [name for name in runs.treatment.unique() if name != "none"]
    fig, axes = figure(
        "Held-out accuracy against the strength of each treatment. At the last iteration each "
        "curve has a tall hump. With early stopping each starts high and rises little.",
        nrows=2,
        ncols=(len(names) + 1) // 2,
        width=6,
        height=4.4,
        sharey=True,
    )
    for ax, name in zip(axes.flat, names, strict=False):
        group = runs[runs.treatment.isin([name, "none"])].groupby("strength")
        for column, label, style, colour in [
            ("validation", "at the last iteration", "o-", BLUE),
            ("stopped_validation", "stopped early", "s--", ORANGE),
        ]:
            mean, deviation = 100 * group[column].mean(), 100 * group[column].std()
            ax.errorbar(mean.index, mean, deviation, fmt=style, color=colour, ms=4, label=label)
        ax.set(xlabel=f"strength of {name}", xticks=mean.index, ylim=(66, 87))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.grid(True)
    for ax in axes.flat[:: (len(names) + 1) // 2]:
        ax.set_ylabel("held-out accuracy (%)")
    fig.legend(*axes.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return fig
