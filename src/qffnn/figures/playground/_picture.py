"""The playground as one figure. The HTML book's canvases follow it."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.legend import Legend

from qffnn._playground.data import EDGE
from qffnn._playground.twins import Learner, Score, Twins
from qffnn.figures.style import BLUE, GREEN, ORANGE, figure

CLASSES = ("#9C4F96", GREEN)  # of −1 and +1
NETWORKS = (BLUE, ORANGE)
DEPTH = 0.5  # of a map's colour where the network is sure, so that the points stand out
COLOURS = {"classes": CLASSES, "networks": NETWORKS, "depth": DEPTH}
STEPS_ON_AN_AXIS = 500
_TIGHT_LEGEND: dict[str, Any] = {
    "frameon": False,
    "handlelength": 1,
    "handletextpad": 0.4,
    "borderpad": 0,
    "borderaxespad": 0.1,
}


def draw(twins: Twins, pinned: Sequence[tuple[str, list[Score]]] = ()) -> Figure:
    """`pinned` holds the units and scores of an earlier pair, which are drawn dashed."""
    noise, learners = twins.settings.noise, (twins.noisy, twins.exact)
    alt = (
        f"Two maps of the plane, each coloured by the class that a network gives it, under the "
        f"points of {twins.settings.data}: one network with {noise} and one with exact arithmetic. "
        f"Below are their losses and their work over {twins.steps} steps."
    )
    fig, (maps, (loss, bill)) = figure(alt, 2, 2, width=5.2, height=4.3, height_ratios=[2.3, 1])
    for place, (ax, learner, colour) in enumerate(zip(maps, learners, NETWORKS, strict=True)):
        _draw_map(ax, learner, twins)
        ax.set_title(learner.name)
        ax.plot([0, 1], [1, 1], color=colour, lw=4, transform=ax.transAxes, clip_on=False)
        steps, losses, _, bills = zip(*learner.scores, strict=True)
        loss.plot(steps, losses, color=colour)
        line = bill.plot(steps, bills, color=colour)
        corner: Any = "upper right" if learner is twins.noisy else "lower right"
        unit = learner.unit
        if pinned and pinned[place][0] != unit:
            unit += f" (dashed: {pinned[place][0]})"
        bill.add_artist(Legend(bill, line, [unit], loc=corner, **_TIGHT_LEGEND))
    for (_, scores), colour in zip(pinned, NETWORKS, strict=False):
        steps, losses, _, bills = zip(*scores, strict=True)
        loss.plot(steps, losses, "--", color=colour, lw=1)
        bill.plot(steps, bills, "--", color=colour, lw=1)
    furthest = max([twins.steps, *(scores[-1].step for _, scores in pinned)])
    last = STEPS_ON_AN_AXIS * max(1, -(-furthest // STEPS_ON_AN_AXIS))
    for ax, title, limits in [(loss, "loss", (1e-4, 2)), (bill, "work", (1e3, 1e13))]:
        ax.set(xlim=(0, last), ylim=limits, xticks=[0, last], xticklabels=[0, f"{last} steps"])
        ax.get_xticklabels()[-1].set_horizontalalignment("right")
        ax.set_yscale("log")
        ax.minorticks_off()
        ax.grid(axis="y")
        ax.set_title(title)
    return fig


def _draw_map(ax: Axes, learner: Learner, twins: Twins) -> None:
    pale = 1 - DEPTH * (1 - to_rgba_array([CLASSES[0], "white", CLASSES[1]]))
    shades = LinearSegmentedColormap.from_list("classes", pale)
    extent = (-EDGE, EDGE, -EDGE, EDGE)
    ax.imshow(learner.map, shades, vmin=-1, vmax=1, extent=extent, interpolation="nearest")
    for label, colour, marker in zip((-1, 1), CLASSES, "so", strict=True):
        x = twins.x[twins.y[:, 0] == label]
        ax.scatter(
            x[:, 0], x[:, 1], s=11, c=colour, marker=marker, edgecolors="white", linewidths=0.4
        )
    ax.set(xlim=extent[:2], ylim=extent[2:])
    ax.axis("off")
