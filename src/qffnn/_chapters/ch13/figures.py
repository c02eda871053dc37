"""Figures of the direct route, the sampled update and the race."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures.ladder import ladder
from qffnn.figures.plots import PALE_BLUE, PALE_ORANGE
from qffnn.figures.stepper import SELECT, Gate, Step, stepper
from qffnn.figures.style import BLUE, GREY, INK, ORANGE, RED
from qffnn.update import SampledUpdate

if TYPE_CHECKING:  # the HTML book's Python has none
    import pandas as pd


def direct_explorer(x: Array, units: Array, a: Array) -> Explorer:
    """Step through the direct route's trial for a history of two terms."""
    roots = np.sqrt(abs(x) / abs(x).sum())
    first_entry = np.eye(len(a))[0]
    start = np.zeros((2, *units.shape))
    start[0, 0, 0] = 1
    split = (start + start[::-1]) / 2**0.5
    tags = np.array([np.sign(x) * roots, roots])[:, :, None] / 2**0.5
    tagged = tags * first_entry
    history = np.array([tags[0] * units, tagged[1]])
    both = np.array([history[0], tags[1] * a / np.linalg.norm(a)])
    mixed = np.array([both[0] + both[1], both[0] - both[1]]) / 2**0.5
    steps = [
        Step("every qubit is 0", start),
        Step("the branch qubit splits", split, Gate("$H$", "branch")),
        Step(
            "both branches get the tags, but only branch 0 gets their signs",
            tagged,
            Gate(r"$\sqrt{X}$", "tag", {"branch": SELECT}),
        ),
        Step(
            "in branch 0, each tag loads its own direction: this is left",
            history,
            Gate("$u$", "$i$", {"branch": 0, "tag": SELECT}),
        ),
        Step(
            "in branch 1, every tag loads the input: this is right",
            both,
            Gate("$a$", "$i$", {"branch": 1}),
        ),
        Step(
            f"the branches interfere, tag by tag, and 1 has the chance {np.sum(mixed[1] ** 2):.2f}",
            mixed,
            Gate("$H$", "branch"),
        ),
    ]
    return stepper(
        "The direct route: a branch qubit splits, the tags are loaded, one branch loads the "
        "history and the other the input, and the branches interfere.",
        {"branch": 1, "tag": 1, "$i$": 2},
        steps,
        bars=[str(i) for i in range(len(a))],
        groups=[rf"$|{branch}\rangle|{tag}\rangle$" for branch in (0, 1) for tag in (0, 1)],
        xlabel=r"entry $i$, under each $|$branch$\rangle|$tag$\rangle$",
    )


def variance_explorer(delta: Array, a: Array, accuracies: "pd.Series") -> Explorer:
    """The terms of one gradient that each variance keeps. Variance 0 is the full update."""
    sizes = abs(delta) * np.linalg.norm(a, axis=1, keepdims=True)

    def draw(variance: float) -> tuple[Figure, str]:
        kept = SampledUpdate(variance).thin(delta, a, rng=0)
        fig, ax = figure(
            "The size of each change to a row, by example and neuron. The changes that are kept "
            "are marked, and they gather on the examples with large errors.",
            width=WIDTH,
            height=3.8,
        )
        ax.imshow(np.sqrt(sizes), cmap="Greys", aspect="auto", interpolation="nearest")
        # A dot's area grows with the variance, as a kept term does, so the last few still show.
        ax.plot(*np.nonzero(kept.T), "o", color=RED, markersize=2 * variance**0.25, mew=0)
        ax.set(xlabel="neuron j", ylabel="example m", title="darker is larger, and a dot is kept")
        return fig, (
            f"{np.count_nonzero(kept):,} of {kept.size:,} changes are kept; the accuracy is "
            f"{accuracies[variance]:.1%}, and {accuracies[0]:.1%} with the full update"
        )

    return Explorer(draw, variance=Control("noise dial v", accuracies.index.drop(0).tolist()))


def falling_bill(alt: str, steps: Mapping[str, float]) -> Figure:
    """A `ladder` of bills that crosses break-even."""
    fig = ladder(alt, steps, unit="bill")
    (ax,) = fig.axes
    # Only the foot of the line, since the bars' names lie across the rest.
    ax.axvline(1, ymax=0.04, color=INK)
    ax.set_xticks([1, 100, 10_000], ["1: break-even", "100", "10,000"])
    return fig


def race_curves(
    curves: Mapping[str, "pd.DataFrame"], accuracy: float, leader: str = "quantum"
) -> Figure:
    """Each side's test accuracy against its operations in training, and the mark to reach."""
    fig, ax = figure(
        "Test accuracy against operations in training, for three sizes of network. The "
        f"{leader} curve crosses the mark to the left of the other.",
        width=WIDTH,
        height=2.9,
    )
    for side, colour, marker in (("quantum", BLUE, "o"), ("classical", ORANGE, "s")):
        curve = curves[side]
        ax.plot(curve.operations / 1e9, 100 * curve.test, color=colour, marker=marker, label=side)
    ax.axhline(100 * accuracy, color=GREY, linestyle="--")
    ax.set(xscale="log", xlabel="billions of operations in training", ylabel="test accuracy (%)")
    ax.set_xticks([0.5, 1, 2, 5, 10], ["0.5", "1", "2", "5", "10"])
    ax.set_xlim(0.35, 18)  # the same for every race, so that two can be compared
    ax.minorticks_off()
    ax.legend(loc="lower right")
    return fig


def swings(ratios: Mapping[str, "pd.DataFrame"], what_to_see: str = "") -> Figure:
    """How the lead moves, for each task. A table has a row for each lever.

    Its columns are accuracies. The last gets the dot, and the others the line through it.
    """
    names = next(iter(ratios.values())).index
    fig, ax = figure(
        f"Quantum operations over classical ones, as each lever is pulled. {what_to_see}".strip(),
        width=WIDTH,
        height=1.0 + 0.68 * len(names),
    )
    low, high = 1 / 5, 5
    for span, colour in (((low, 1), PALE_BLUE), ((1, high), PALE_ORANGE)):
        ax.axvspan(*span, color=colour, alpha=0.6, lw=0)
    styles = ({"marker": "o"}, {"marker": "D", "mfc": "w"})
    for (task, table), shift, style in zip(ratios.items(), (-0.02, 0.24), styles, strict=True):
        rows, dots = np.arange(len(table)) + shift, table.iloc[:, -1]
        ax.hlines(rows, table.min(axis=1), table.max(axis=1), color=INK, linewidth=1.2)
        ax.plot(dots, rows, linestyle="", color=INK, label=task, **style)
        for row, dot, end in zip(rows, dots, table.max(axis=1), strict=True):
            ax.text(1.07 * end, row, f"{dot:.1f}", va="center", color=INK)
    for row, name in enumerate(names):
        ax.text(0.015, row - 0.22, name, transform=ax.get_yaxis_transform(), color=INK)
        ax.axhline(row + 0.5, color="white", linewidth=2)
    ax.set(xscale="log", xlim=(low, high), ylim=(len(names) - 0.5, -0.5), yticks=[])
    ax.set_xticks([0.25, 0.5, 1, 2, 4], ["0.25", "0.5", "1", "2", "4"])
    ax.minorticks_off()
    ax.set_xlabel("quantum operations ÷ classical operations")
    ax.set_title("quantum ahead", loc="left", color=BLUE)
    ax.set_title("classical ahead", loc="right", color="#9A6A00")
    fig.legend(loc="outside lower center", ncols=2)
    return fig


def power_of_ten(value: float) -> str:
    """A count as a reader would write it.

    >>> power_of_ten(1.67e15)
    '1.7 × 10¹⁵'
    """
    digits, exponent = f"{value:.1e}".split("e")
    return f"{digits} × 10{str(int(exponent)).translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))}"
