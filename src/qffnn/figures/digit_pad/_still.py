"""A picture of the pad's opening reading, for a page without scripts or Python."""

from typing import Any

import numpy as np

from qffnn._digits.picture import FIELD
from qffnn.figures._phone import WIDTH
from qffnn.figures._widgets import Picture
from qffnn.figures.style import INK, SKY, figure, picture


def still(reading: dict[str, Any]) -> Picture:
    alt = "A drawn digit, and the network's ten outputs for it, by RIPE and exactly."
    fig, (seen, ax) = figure(alt, 1, 2, width=WIDTH, height=2.3, width_ratios=[1, 2])
    seen.set_axis_off()
    if "error" not in reading:
        seen.imshow(np.reshape(reading["pixels"], (FIELD, FIELD)), cmap="gray_r")
        ax.bar(range(10), np.add(reading["noisy"], 1), bottom=-1, color=SKY, label="by RIPE")
        ax.plot(reading["exact"], "o", color=INK, markersize=4, label="exact", clip_on=False)
        fig.legend(loc="outside upper right", ncols=2)
    ax.set(xticks=range(10), yticks=[-1, 0, 1], ylim=(-1, 1), ylabel="output")
    return picture(fig)
