"""The figure of a race."""

from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import COLOURS, MARKERS
from qffnn.figures.style import INK, figure

if TYPE_CHECKING:
    from qffnn._race.result import Entry


def drawn(accuracy: float, entries: list["Entry"], best: dict[str, "Entry"]) -> Figure:
    goal = f"operations to reach {100 * accuracy:g}%"
    alt = f"The {goal}, against ε, for {', '.join(best)}. Each one's cheapest point is ringed."
    fig, ax = figure(alt, width=WIDTH, height=3.6)
    looks = zip(best.items(), cycle(COLOURS), cycle(MARKERS))
    for place, ((label, winner), colour, marker) in enumerate(looks):
        if "epsilon" in winner.settings:
            # Of an estimator's entries with one ε, the cheapest comes last, and stays.
            own = sorted((it for it in entries if it.estimator == label), key=lambda it: -it.cost)
            by_epsilon = dict(sorted({it.settings["epsilon"]: it for it in own}.items()))
            _draw_line(ax, by_epsilon, label, colour, marker, 0.97 - 0.05 * place)
            if winner.bills:
                ring = {"markersize": 14, "markerfacecolor": "none", "color": INK}
                ax.plot(winner.settings["epsilon"], winner.cost, "o", **ring)
        elif winner.bills:
            ax.axhline(winner.cost, color=colour, linestyle="--", label=label)
            ax.axhspan(min(winner.costs), max(winner.costs), color=colour, alpha=0.15, lw=0)
    if not all(it.bills for it in entries):
        ax.plot([], [], "x", color=INK, label="fell short")
    if not any(it.bills for it in entries):
        ax.set_ylim(1, 10)
    ax.set(yscale="log", xlabel="ε", ylabel=goal)
    if epsilons := sorted({it.settings["epsilon"] for it in entries if "epsilon" in it.settings}):
        ax.set(xscale="log", xlim=(epsilons[0] / 1.3, epsilons[-1] * 1.3))
        ax.set_xticks([], minor=True)
    ax.set_xticks(epsilons, [f"{it:g}" for it in epsilons])
    ax.margins(y=0.2)
    ax.grid(True)
    fig.legend(loc="outside upper center", ncols=2 if max(map(len, best)) > 7 else 3)
    return fig


def _draw_line(
    ax: Axes, entries: dict[float, "Entry"], label: str, colour: str, marker: str, height: float
) -> None:
    """Those that fell short are crosses at `height`, a share of the axes'."""
    there = {epsilon: it for epsilon, it in entries.items() if it.bills}
    ax.plot(
        list(there), [it.cost for it in there.values()], f"{marker}-", color=colour, label=label
    )
    for epsilon, it in entries.items():
        if it.bills:
            ax.plot([epsilon] * 2, [min(it.costs), max(it.costs)], "_-", color=colour, lw=1)
        else:
            ax.plot(epsilon, height, "x", color=colour, transform=ax.get_xaxis_transform())
