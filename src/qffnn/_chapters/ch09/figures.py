"""Figures of quantum queries against classical samples."""

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.estimators import L2Sampling, Ripe
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import draw_curves
from qffnn.figures.style import BLUE, GREEN, INK, ORANGE

EPSILONS = [1, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001]
FINER = [digit / power for power in (10, 100, 1000) for digit in range(9, 0, -1)]


def cost_explorer(x: Array, y: Array) -> Explorer:
    """What ⟨x, y⟩ costs without peeking, in queries and in samples."""
    norms = [np.linalg.norm(x)], [np.linalg.norm(y)]  # all that such a cost depends on

    def draw(epsilon: float, gamma: float) -> tuple[Figure, str]:
        queries, samples = (
            [estimator(e, gamma, peek=False).cost(*norms) for e in EPSILONS]
            for estimator in (Ripe, L2Sampling)
        )
        fig, ax = figure(
            "The cost of one inner product as ε falls, for RIPE and for sampling.", width=WIDTH
        )
        place(fig, (0.14, 0.15, 0.83, 0.82))
        ax.set_prop_cycle(color=[BLUE, GREEN])
        ax.axhline(len(x), color=ORANGE, linestyle=":", label="exact: multiplications")
        draw_curves(
            ax,
            {"RIPE: queries": (EPSILONS, queries), "ℓ2 sampling: samples": (EPSILONS, samples)},
            xscale="log",
            yscale="log",
            xlim=(1.4, 0.0007),
            ylim=(10, 1e12),
            xlabel="ε, falling to the right",
            ylabel="cost of one estimate",
        )
        pair = np.array(
            [kind(epsilon, gamma, peek=False).cost(*norms) for kind in (Ripe, L2Sampling)]
        )
        ax.plot([epsilon, epsilon], pair, "o-", color=INK, markersize=10, markerfacecolor="none")
        ax.minorticks_off()
        ax.set_xticks(EPSILONS[::2], map(str, EPSILONS[::2]))
        ax.legend(loc="upper left")
        return (
            fig,
            f"{pair[0]:,} queries against {pair[1]:,} samples, a ratio of {pair[1] / pair[0]:,.0f}",
        )

    return Explorer(
        draw,
        epsilon=Control("precision ε", [0.1, 0.03, 0.01, 0.001], live=[1, *FINER]),
        gamma=Control(
            "failure rate γ",
            [0.001, 0.01, 0.05, 0.2],
            start=0.05,
            live=[gamma for gamma in reversed(FINER) if gamma <= 0.2],
        ),
    )
