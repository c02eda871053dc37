"""Chapter 10's figure of overfitting."""

import pandas as pd
from matplotlib.figure import Figure

from qffnn.figures import figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, GREEN, INK, PURPLE, RED

_LINES = (("-", INK), ("--", BLUE), ("-.", PURPLE), (":", RED), (".-", GREEN))


def learning_curves(accuracies: pd.DataFrame) -> Figure:
    """A column of held-out accuracies for each of five remedies, by iteration."""
    fig, ax = figure(
        "Held-out accuracy during training. With no remedy it peaks early and falls. Under noise "
        "the same hump comes later. With weight decay it rises and stays up.",
        width=WIDTH,
        height=4,
    )
    for name, (line, colour) in zip(accuracies, _LINES, strict=True):
        ax.plot(accuracies[name], line, color=colour, linewidth=1.8, label=name)
    ax.set(xscale="log", xlabel="iteration", ylabel="held-out accuracy (%)", ylim=(60, 86))
    ax.set_xticks([50, 200, 1000, 5000])
    ax.xaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.grid(True)
    fig.legend(loc="outside upper center", ncols=2)
    return fig
