"""Figures of our reproduction beside the paper's values."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.experiments import Reproduction
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.plots import COLOURS, DASHES, MARKERS
from qffnn.figures.style import BLUE, ORANGE

_PARTS = {"R_a": ["r_a"], "R_δ": ["r_delta"], "R_W": ["r_w_rows", "r_w_columns"]}


def accuracy_comparison(result: Reproduction, out_of: int, unit: str) -> Figure:
    """Each of our runs beside the paper's value, for the two accuracy rows of a table."""
    fig, axes = figure(
        "Test accuracy against ε: ours, beside the paper's.",
        ncols=2,
        width=WIDTH,
        height=2.9,
        sharex=True,
        sharey=True,
    )
    groups = result.runs.groupby(["estimator", "rank"], sort=False)
    for ax, row, (_, runs) in zip(axes, result.table.index.unique(0), groups, strict=False):
        spread = 0.008 * (runs.seed - runs.seed.mean())  # so that equal scores do not hide
        ours = result.table.loc[row, "ours"]
        if runs.seed.nunique() > 1:
            scores = out_of * runs.test_accuracy
            ax.plot(runs.epsilon + spread, scores, ".", color=BLUE, alpha=0.5, label="our runs")
            ax.plot(ours, "-", color=BLUE, label="our mean")
        else:
            ax.plot(ours, "o-", color=BLUE, label="our run")
        ax.plot(result.table.loc[row, "paper"], "s--", color=ORANGE, label="the paper")
        ax.set(title=row, xlabel="ε")
        ax.grid(True)
    axes[0].set_ylabel(unit)
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig


def factor_explorer(result: Reproduction) -> Explorer:
    """The running means of the R factors in a reproduction, beside the paper's final values."""
    curves = {
        epsilon: {row: _mean_curve(runs.model, parts) for row, parts in _PARTS.items()}
        for epsilon, runs in result.runs.dropna(subset="r_a").groupby("epsilon")
    }
    finals = result.table.loc[list(_PARTS)]
    limits = finals.min(axis=None) / 3, 3 * finals.max(axis=None)
    columns = {f"ε = {epsilon:g}": epsilon for epsilon in curves}

    def draw(column: str) -> tuple[Figure, str]:
        epsilon = columns[column]
        values = finals[epsilon]
        fig, ax = figure(
            "Our R factors averaged up to each iteration, and the paper's final values.",
            width=WIDTH,
            height=3.6,
        )
        styles = zip(curves[epsilon].items(), COLOURS, DASHES, MARKERS, strict=False)
        for (row, curve), colour, dash, marker in styles:
            name = f"$R_{row[-1]}$"
            ax.plot(np.arange(len(curve)) + 1, curve, dash, color=colour, label=f"our {name}")
            printed = values[row, "paper"]
            ax.plot(len(curve), printed, marker, color=colour, mfc="none", label="the paper's")
        ax.set(xlabel="iterations T", yscale="log", ylim=limits)
        ax.yaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
        ax.grid(True)
        fig.legend(loc="outside upper center", ncols=3)
        return fig, "; ".join(
            f"{row} = {values[row, 'ours']:.3g} (paper: {values[row, 'paper']:g})" for row in _PARTS
        )

    return Explorer(draw, column=Control("column of the table", list(columns), start="ε = 0.3"))


def _mean_curve(models: Iterable[Any], parts: list[str]) -> Array:
    return np.mean([sum(map(model.cost_.running_mean, parts)) for model in models], axis=0)
