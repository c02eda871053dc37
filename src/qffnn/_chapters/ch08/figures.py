"""Figures of digits under test-time noise."""

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.estimators import Ripe
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.style import INK, RED
from qffnn.network import Network

ROWS, COLUMNS = 3, 10


def digits_explorer(network: Network, x: Array, labels: Array) -> Explorer:
    """The first few square images of `x` with their predictions, and the accuracy on all of it."""
    side, shown = int(np.sqrt(x.shape[1])), ROWS * COLUMNS
    caption = side // 2
    # One image for the whole sheet draws far faster than a pair of axes for each digit.
    tiles = np.pad(
        x[:shown].reshape(ROWS, COLUMNS, side, side),
        [(0, 0), (0, 0), (0, caption), (0, 0)],
        constant_values=x.min(),
    )
    sheet = tiles.swapaxes(1, 2).reshape(ROWS * (side + caption), COLUMNS * side)

    def draw(epsilon: float, gamma: float) -> tuple[Figure, str]:
        predicted = network.classify(x, Ripe(epsilon, gamma), rng=0)
        wrong = predicted != labels
        fig, (ax, meter) = figure(
            "Thirty handwritten digits, each above the network's answer, with wrong answers "
            "boxed. A bar below shows the share of mistakes on many more images.",
            nrows=2,
            width=WIDTH,
            height=3.0,
        )
        place(fig, (0.01, 0.24, 0.98, 0.75), (0.03, 0.16, 0.93, 0.06))
        meter.bar_label(meter.barh([0], [100 * wrong.mean()], color=RED), fmt="%.2f%%", padding=4)
        meter.set(xlim=(0, 100), yticks=[], xlabel=f"mistakes on {len(x):,} test images (%)")
        ax.imshow(sheet, cmap="gray_r")
        ax.set_axis_off()
        for i in range(shown):
            row, column = divmod(i, COLUMNS)
            box = {"boxstyle": "square,pad=0.25", "facecolor": RED, "linewidth": 0}
            ax.text(
                (column + 0.5) * side,
                row * (side + caption) + side + caption / 3,
                str(predicted[i]),
                ha="center",
                va="center",
                fontsize=11,
                color="white" if wrong[i] else INK,
                bbox=box if wrong[i] else None,
            )
        return fig, (
            f"{shown - wrong[:shown].sum()} of these {shown} are right; "
            f"accuracy on {len(x):,} test images {1 - wrong.mean():.1%}"
        )

    return Explorer(
        draw,
        epsilon=Control(
            "precision ε",
            [0.3, 1, 2, 4],
            start=0.3,
            live=[0.1, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 4, 6, 8],
        ),
        gamma=Control(
            "failure rate γ", [0.01, 0.05, 0.1, 0.2], start=0.05, live=np.arange(1, 21) / 100
        ),
    )
