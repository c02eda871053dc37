"""Figures of a grid's bias, and of counting from the middle."""

import numpy as np
from matplotlib.figure import Figure

from qffnn.estimators import Products, Ripe
from qffnn.estimators.products import MatrixRows
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import arrow
from qffnn.figures.style import BLUE, GREY, INK, ORANGE, RED


def bias_explorer(delta_norm: float) -> Explorer:
    """The mean estimate of weighted RIPE for a short δ at every angle to a column of weights."""
    cosines, draws = np.linspace(-1, 1, 21), 4000
    deltas = delta_norm * np.column_stack([cosines, np.sqrt(1 - cosines**2)])

    def draw(column_norm: float, epsilon: float) -> tuple[Figure, str]:
        column = np.array([[column_norm, 0.0]])
        products = Products(MatrixRows(column), np.repeat(deltas, draws, axis=0))
        truths, worst = column_norm * deltas[:, 0], []
        fig, ax = figure(
            "The mean estimate against the true inner product, with and without dither.",
            width=WIDTH,
        )
        ax.axline((0, 0), slope=1, color=INK, linewidth=1, linestyle="--", label="no bias")
        for name, dither, style, colour in [
            ("plain", False, "s-", RED),
            ("dithered", True, "o", BLUE),
        ]:
            ripe = Ripe(epsilon, states="weighted", dither=dither)
            means = (
                ripe.estimate(products, np.random.default_rng(0)).reshape(-1, draws).mean(axis=1)
            )
            ax.plot(truths, means, style, color=colour, markersize=4, label=name)
            worst.append(f"{abs(means - truths).max():.3f} {name}")
        ax.set(xlim=(-1.3 * delta_norm, 1.3 * delta_norm), ylim=(-0.2, 0.2))
        ax.set(xlabel="true inner product", ylabel="mean estimate")
        ax.legend(loc="upper center", ncols=3, columnspacing=1)
        grid = ripe.plan(column[0], deltas[0]).grid
        return fig, f"G = {grid}; the largest bias is {' and '.join(worst)}"

    return Explorer(
        draw,
        column_norm=Control(
            "norm of the column",
            [0.9, 0.95, 1.0, 1.05, 1.1],
            start=1.05,
            live=np.arange(90, 111) / 100,
        ),
        epsilon=Control(
            "precision ε", [0.03, 0.1, 0.2, 0.3], start=0.3, live=np.arange(3, 31) / 100
        ),
    )


def fans(grid: int, theta: float = 0.15) -> Figure:
    """The arrow in each row of the counting register, counted from the start and the middle."""
    fig, axes = figure(
        f"Two fans of {grid} evenly spaced arrows. The first lies above the bad axis. The second "
        "is turned back, so that its lower arrows are mirror images of upper ones.",
        ncols=2,
        width=WIDTH,
        height=3.4,
    )
    for ax, title, first in zip(
        axes, ("from the start", "centred"), (0, -(grid // 2)), strict=True
    ):
        multiples = 2 * np.arange(first, first + grid) + 1
        for multiple in multiples:
            tip = np.array([np.cos(multiple * theta), np.sin(multiple * theta)])
            colour = BLUE if multiple > 0 else ORANGE
            arrow(ax, (0, 0), (tip[0], tip[1]), colour, linewidth=1.8, shrinkA=0, shrinkB=0)
            times = f"{'−' if multiple < 0 else ''}{abs(multiple) if abs(multiple) > 1 else ''}"
            ax.text(
                *1.12 * tip, rf"{times}$\theta$", ha="center", va="center", color=INK, fontsize=12
            )
        ax.plot([0, 1], [0, 0], ":", color=GREY)
        ax.text(1.03, 0, "bad", va="center", color=GREY, fontsize=10)
        ax.set(xlim=(-0.05, 1.3), ylim=(-0.6, 1.2), aspect="equal")
        ax.set_title(f"{title}: {multiples.max()} queries")
        ax.set_axis_off()
    return fig
