"""Plots that several chapters share."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from qffnn._checks import Array
from qffnn.figures._default_look import in_default_look
from qffnn.figures._phone import WIDTH
from qffnn.figures.style import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY, figure

if TYPE_CHECKING:  # the HTML book's Python has neither
    import pandas as pd
    from qiskit import QuantumCircuit

Series = Mapping[str, tuple[ArrayLike, ArrayLike]]

MARKERS = "os^Dv"
DASHES = ("-", "--", "-.", ":")
COSTS = ("queries", "operations")
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE)
PALE_BLUE, PALE_ORANGE, PALE_GREY = "#DCEEF9", "#FBE7BD", "#EEF0F2"
_CIRCUIT_STYLE = {
    "name": "bw",
    "fontsize": 14,
    "subfontsize": 12,
    "linecolor": INK,
    "gatefacecolor": PALE_BLUE,
    "displaycolor": {"ry": (PALE_BLUE, INK), "h": (PALE_ORANGE, INK)},
}


def curves(
    alt: str, series: Series, *, colours: Sequence[str] = (), **axes_settings: Any
) -> Figure:
    """Labelled lines on one pair of axes. Settings such as `xlabel` go to ``Axes.set``."""
    lengths = sorted(map(len, series), reverse=True)
    # A large legend would hide the lines, so it goes above them.
    is_large = len(series) > 3 or (len(series) > 1 and lengths[0] > 30)
    columns = 2 if sum(lengths[:2]) <= 48 else 1
    above = 0.22 * np.ceil(len(series) / columns) if is_large else 0
    fig, ax = figure(alt, width=WIDTH, height=3.0 + above)
    if colours:
        ax.set_prop_cycle(color=colours)
    draw_curves(ax, series, **axes_settings)
    if is_large:
        ax.legend().remove()
        fig.legend(loc="outside upper center", ncols=columns, handlelength=2.6)
    return fig


def draw_curves(ax: Axes, series: Series, **axes_settings: Any) -> None:
    """Draw lines that differ in dash and marker as well as in colour."""
    for (label, (x, y)), marker, dash in zip(series.items(), cycle(MARKERS), cycle(DASHES)):
        few = np.size(x) <= 20
        ax.plot(x, y, linestyle=dash, marker=marker if few else "", markersize=5, label=label)
    ax.set(**axes_settings)
    ax.grid(True)
    if len(series) > 1:
        ax.legend()


@in_default_look
def circuit_diagram(alt: str, circuit: "QuantumCircuit") -> Figure:
    """Qiskit's drawing of a circuit, which reads from left to right."""

    def drawn(width: float, height: float) -> tuple[Figure, Axes]:
        fig, ax = figure(alt, width=width, height=height)
        fig.set_layout_engine("none")
        ax.set_position((0, 0, 1, 1))
        circuit.draw("mpl", ax=ax, style=_CIRCUIT_STYLE, fold=-1)
        return fig, ax

    # Qiskit sizes its text for the axes it is given, so measure once and draw again to fit.
    _, ax = drawn(7, 3)
    wide, high = float(np.ptp(ax.get_xlim())), float(np.ptp(ax.get_ylim()))
    inches_per_unit = min(0.65, 7 / wide)
    return drawn(wide * inches_per_unit, high * inches_per_unit)[0]


def law_and_dots(
    alt: str, bars: tuple[str, ArrayLike], dots: tuple[str, ArrayLike], **axes_settings: Any
) -> Figure:
    """Two labelled sets of values over 0, 1, …: one as bars, and one as dots to compare."""
    fig, ax = figure(alt, width=WIDTH, height=2.6)
    places = np.arange(np.size(bars[1]))
    ax.bar(places, bars[1], color=SKY, label=bars[0])
    ax.plot(places, dots[1], "o", color=INK, markersize=4, label=dots[0], clip_on=False)
    ax.locator_params(axis="x", integer=True)
    ax.set(**axes_settings)
    fig.legend(loc="outside upper center", ncols=2)
    return fig


def tolerance_band(ax: Axes, truth: float, tolerance: float) -> None:
    """Shade the estimates that keep the contract, and mark the true value."""
    ax.axvspan(
        truth - tolerance, truth + tolerance, color=GREEN, alpha=0.15, lw=0, label="tolerance"
    )
    ax.axvline(truth, color=INK, linewidth=1, linestyle="--", label="true value")


def smoothed(values: ArrayLike, window: int) -> tuple[Array, Array]:
    """The last iteration of each block of `window` iterations, and the block's mean."""
    values = np.asarray(values)
    means = values[: len(values) // window * window].reshape(-1, window).mean(axis=1)
    return window * np.arange(1, len(means) + 1), means


def canvas(
    alt: str, height: float, xlim: tuple[float, float], ylim: tuple[float, float]
) -> tuple[Figure, Axes]:
    """A blank sheet for a diagram."""
    fig, ax = figure(alt, width=WIDTH, height=height)
    ax.set(xlim=xlim, ylim=ylim)
    ax.set_axis_off()
    return fig, ax


def arrow(
    ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str = INK, **style: Any
) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour} | style)


def boxed(
    ax: Axes,
    x: float,
    y: float,
    text: str,
    fill: str,
    shape: str = "round,pad=0.4",
    size: float = 10,
) -> None:
    box = {"boxstyle": shape, "facecolor": fill, "edgecolor": INK, "linewidth": 0.8}
    ax.text(x, y, text, ha="center", va="center", color=INK, fontsize=size, bbox=box)


def error_bars(alt: str, runs: "pd.DataFrame", x: str, by: str, xlabel: str) -> Figure:
    """Mean test accuracy, with one standard deviation over seeds, at evenly spaced settings.

    If `x` is "queries" or "operations", each setting is instead a point at its mean cost.
    """
    fig, ax = figure(alt, width=WIDTH)
    if x in COSTS:
        _accuracy_against_cost(ax, runs, x, by)
        ax.set(xscale="log", xlabel=xlabel, ylabel="test accuracy (%)")
        return fig
    settings = list(runs[x].unique())
    groups = runs.groupby(by, sort=False)
    for (name, group), marker, dash in zip(groups, cycle(MARKERS), cycle(DASHES)):
        percent = 100 * group.groupby(x, sort=False).test_accuracy.agg(["mean", "std"])
        places = [settings.index(setting) for setting in percent.index]
        ax.errorbar(
            places,
            percent["mean"],
            percent["std"],
            marker=marker,
            linestyle=dash,
            markersize=5,
            capsize=3,
            label=name,
        )
    ax.set_xticks(range(len(settings)), map(str, settings))
    ax.set(xlabel=xlabel, ylabel="test accuracy (%)")
    ax.grid(True)
    if groups.ngroups > 1:
        ax.legend()
    return fig


def _accuracy_against_cost(ax: Axes, runs: "pd.DataFrame", cost: str, by: str) -> None:
    """In a sweep's table the settings stand before "seed". A cost of 0 has no place on the axis."""
    settings = list(runs.columns[: runs.columns.get_loc("seed")]) if "seed" in runs else [cost]
    looks = zip(runs.groupby(by, sort=False), cycle(MARKERS), cycle(COLOURS))
    for (name, group), marker, colour in looks:
        alike = group.groupby(settings, sort=False, dropna=False)
        costs, percent = alike[cost].mean(), 100 * alike.test_accuracy.agg(["mean", "std"])
        for level in percent["mean"][costs == 0]:
            ax.axhline(level, color=colour, linestyle="--", label=f"{name}: no {cost}")
        if (paid := costs > 0).any():
            means, spreads = percent["mean"][paid], percent["std"][paid]
            ax.errorbar(
                costs[paid], means, spreads, fmt=marker, color=colour, capsize=3, label=name
            )
    ax.grid(True)
    ax.legend()
