import numpy as np
from matplotlib.figure import Figure

from qffnn._chapters.ch05.figures import histograms
from qffnn._checks import Array
from qffnn.estimators import Ripe
from qffnn.figures import Control, Explorer, figure
from qffnn.figures.plots import tolerance_band
from qffnn.figures.style import BLUE, RED

__all__ = ["histograms", "law_explorer"]


def law_explorer(x: Array, y: Array, states: str = "weighted") -> Explorer:
    truth = float(x @ y)

    def draw(epsilon: float, gamma: float) -> tuple[Figure, str]:
        ripe = Ripe(epsilon, gamma, states)
        (values, law), plan = ripe.law(x, y), ripe.plan(x, y)
        tolerance = float(ripe.tolerance(truth))
        inside = abs(values - truth) <= tolerance
        fig, ax = figure("The probability of each value that RIPE can return, against the band.")
        tolerance_band(ax, truth, tolerance)
        ax.vlines(values, 1e-9, np.maximum(law, 1e-9), color=np.where(inside, BLUE, RED))
        ax.plot(values[inside], law[inside], "o", color=BLUE, markersize=4, label="in range")
        ax.plot(values[~inside], law[~inside], "x", color=RED, markersize=4, label="missed")
        ax.set(yscale="log", ylim=(1e-6, 2), xlim=(-1.03 * plan.scale, 1.03 * plan.scale))
        ax.set(xlabel="estimate s", ylabel="probability")
        ax.minorticks_off()
        ax.legend(loc="upper left", ncols=2)
        return fig, (
            f"G = {plan.grid}, Q = {ripe.n_repeats}: {ripe.cost(x, y):,} queries, "
            f"and a miss has probability {law[~inside].sum():.2g}"
        )

    return Explorer(
        draw,
        epsilon=Control(
            "precision ε", [0.05, 0.1, 0.2, 0.3, 0.5], start=0.3, live=np.arange(1, 11) / 20
        ),
        gamma=Control(
            "failure rate γ", [0.01, 0.05, 0.1, 0.2], start=0.2, live=np.arange(1, 21) / 100
        ),
    )
