import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from qffnn.estimators import Products, Ripe
from qffnn.estimators.products import MatrixRows
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, INK, ORANGE, RED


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
