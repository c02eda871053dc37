"""Figures of the history, the circuits that read it, and the rank of the start."""

from functools import cache
from itertools import pairwise, product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qffnn._checks import Array
from qffnn.datasets import load_digits
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import PALE_BLUE, PALE_GREY, PALE_ORANGE, boxed, canvas
from qffnn.figures.stepper import SELECT, Gate, Step, stepper
from qffnn.figures.style import BLUE, GREY, INK, ORANGE, RED
from qffnn.network import Network
from qffnn.training import train
from qffnn.tree import qubits_for

STOPS = [0, 50, 1500]


def x_diagram() -> Figure:
    fig, ax = canvas(
        "A stack of tables, one for each neuron. The front table has a line for each iteration, "
        "with an entry for each example in the batch. Its first line holds the start.",
        height=2.9,
        xlim=(-0.5, 4.05),
        ylim=(-3.6, 1.0),
    )
    for behind in (2, 1):
        corner = (0.12 * behind, -3 + 0.3 * behind)
        ax.add_patch(Rectangle(corner, 3, 3, facecolor=PALE_GREY, edgecolor=GREY))
    for tau, (fill, note) in enumerate(
        [
            (PALE_ORANGE, "the start,\nof rank 2"),
            (PALE_BLUE, "iteration 1"),
            (PALE_BLUE, "iteration 2"),
        ]
    ):
        ax.text(-0.1, -tau - 0.5, rf"$\tau = {tau}$", ha="right", va="center", color=INK)
        ax.text(3.3, -tau - 0.5, note, va="center", color=INK)
        for mu in (1, 2, 3):
            ax.add_patch(Rectangle((mu - 1, -tau - 1), 1, 1, facecolor=fill, edgecolor=INK))
            term = rf"\delta_j^{{{tau},{mu}}}\|a^{{{tau},{mu}}}\|"
            text = rf"$-\frac{{\eta}}{{M}}{term}$" if tau else f"${term}$" if mu < 3 else "$0$"
            ax.text(mu - 0.5, -tau - 0.5, text, ha="center", va="center", color=INK, fontsize=10.5)
    for mu in (1, 2, 3):
        ax.text(mu - 0.5, -3.4, rf"$\mu = {mu}$", ha="center", color=INK)
    ax.text(1.7, 0.75, "one table for each neuron $j$", ha="center", color=INK)
    return fig


# Only copies of released notebooks use this.
def tag_explorer(loaded: Array, tagged: Array, erased: Array) -> Explorer:
    """Step through the states psi[tag, i] that add up a history of two terms."""
    start, measured = np.zeros((2, *erased.shape))
    start[0, 0], measured[0] = 1, erased[0] / np.linalg.norm(erased[0])
    return stepper(
        "A circuit that loads a table into the tag, lets the tag choose a direction to load, "
        "and ends with a Hadamard on the tag and its measurement.",
        {"tag": 1, "$i$": qubits_for(erased.shape[1])},
        [
            Step("every qubit is 0", start),
            Step("the table is loaded into the tag", loaded, Gate("$U_X$", "tag")),
            Step("each tag loads its own direction", tagged, Gate("$U_a$", "$i$", {"tag": SELECT})),
            Step(
                f"after the Hadamard, the tag reads 0 with probability {erased[0] @ erased[0]:.2f}",
                erased,
                Gate("$H$", "tag"),
            ),
            Step(
                "if it does read 0, what is left is the row, scaled to norm 1",
                measured,
                Gate("0", "tag", meter=True),
            ),
        ],
        bars=[f"$i = {i}$" for i in range(erased.shape[1])],
        groups=["tag 0", "tag 1"],
    )


def selection_diagram() -> Figure:
    """Two ways for a tag to choose among four stored vectors: by gates, and by address."""
    fig, (gates, memory) = figure(
        "Above, four loaders in a row, each controlled by one value of two tag qubits. Below, a "
        "single look-up whose address is the tag and the node, a rotation by the angle that it "
        "returns, and the look-up undone.",
        nrows=2,
        width=WIDTH,
        height=4.1,
        gridspec_kw={"hspace": 0.12},
    )
    for ax, title in [
        (gates, "Ordinary gates: a loader for every term"),
        (memory, "With qRAM: this, once for each level of a tree"),
    ]:
        ax.set(xlim=(-1.0, 4.6), ylim=(-2.55, 0.4), title=title)
        ax.set_axis_off()

    _wires(gates, [r"tag $\tau$", r"tag $\mu$", "$i$"])
    for turn, bits in enumerate(product((0, 1), repeat=2)):
        x = 0.55 + 1.15 * turn
        gates.plot([x, x], [0, -2], color=INK, linewidth=1.2)
        for wire, bit in enumerate(bits):
            gates.plot(x, -wire, "o", color=INK, mfc=INK if bit else "white", markersize=8)
        boxed(gates, x, -2, f"load $a^{{{bits[0]},{bits[1] + 1}}}$", PALE_BLUE)

    _wires(memory, [r"tag $\tau, \mu$", "$i$", "angle"])
    for x, name in [(0.8, "look up"), (3.75, "undo look-up")]:
        memory.plot([x, x], [0, -2], color=INK, linewidth=1.2)
        memory.plot([x, x], [0, -1], "D", color=INK, mfc=PALE_ORANGE, markersize=8)
        boxed(memory, x, -2, name, PALE_ORANGE)
    memory.text(0.95, -0.3, "which tree", color=INK, va="center")
    memory.text(0.95, -1.3, "which node", color=INK, va="center")
    memory.plot([2.4, 2.4], [-1, -2], color=INK, linewidth=1.2)
    memory.plot(2.4, -2, "D", color=INK, mfc=PALE_BLUE, markersize=8)
    boxed(memory, 2.4, -1, "rotate", PALE_BLUE)
    return fig


def _wires(ax: Axes, names: list[str]) -> None:
    for wire, name in enumerate(names):
        ax.plot([-0.1, 4.6], [-wire, -wire], color=INK, linewidth=1, zorder=1)
        ax.text(-0.2, -wire, name, ha="right", va="center", color=INK, fontsize=11)


def nested_explorer(row: Array, y: Array, name: str = "y") -> Explorer:
    """Step through RIPE's trial with a row's state psi[tag, i] as its first load.

    All the tags but 0 are drawn as one, whose bars hold as much probability as they do together.
    """
    tag_qubits = qubits_for(len(row))
    row = np.array([row[0], np.linalg.norm(row[1:], axis=0)])
    blank, other = np.zeros((2, *row.shape))
    blank[0, 0], other[0] = 1, y / np.linalg.norm(y)
    difference = (row - other) / 2
    return stepper(
        "RIPE's trial: a Hadamard on the branch, the row's whole circuit on branch 0, a load of "
        f"{name} on branch 1, and another Hadamard.",
        {"branch": 1, "tag": tag_qubits, "$i$": qubits_for(len(y))},
        [
            Step("every qubit is 0", [blank, 0 * blank]),
            Step("the branch is split", np.array([blank, blank]) / 2**0.5, Gate("$H$", "branch")),
            Step(
                "branch 0 gets the row under tag 0, and junk under the other tags",
                np.array([row, blank]) / 2**0.5,
                Gate("row", ["tag", "$i$"], {"branch": 0}),
            ),
            Step(
                f"branch 1 gets {name}, and its tag stays 0",
                np.array([row, other]) / 2**0.5,
                Gate(f"load ${name}$", "$i$", {"branch": 1}),
            ),
            Step(
                f"the branch reads 1 with probability {np.sum(difference**2):.3f}",
                [(row + other) / 2, difference],
                Gate("$H$", "branch"),
            ),
        ],
        bars=[str(i) for i in range(len(y))],
        groups=[f"branch {branch}\n{tags}" for branch in (0, 1) for tags in ("tag 0", "junk")],
        xlabel="entry $i$",
    )


def stop_short_explorer(theta: float) -> Explorer:
    """What an error in the measured angle does to the effective norm, before 90° and after."""
    true = np.degrees(theta)
    last = max(1, min(3, int((150 / true - 1) / 2)))
    angles = np.unique(np.round(true * np.array([0.91, 0.955, 1.05, 1.1]), 0 if true > 15 else 2))

    def draw(rounds: int, measured: float) -> tuple[Figure, str]:
        fig, (curve, bars) = figure(
            "The amplitude κ rises until the arrow is at 90°, and then falls. Below, the errors of "
            "the measured norm and of the expected κ partly cancel before 90°, and add after it.",
            nrows=2,
            width=WIDTH,
            height=4.1,
        )
        place(fig, (0.12, 0.53, 0.85, 0.45), (0.36, 0.12, 0.61, 0.26))
        reached = (2 * rounds + 1) * np.array([true, measured])
        kappa, expected = np.sin(np.radians(reached))
        curve.axvspan(90, 180, color=PALE_GREY, lw=0)
        curve.plot(np.arange(181), np.sin(np.radians(np.arange(181))), color=GREY)
        curve.plot(reached[0], kappa, "o", color=BLUE, markersize=7, label="really")
        curve.plot(reached[1], expected, "o", color=RED, mfc="none", mew=2, ms=9, label="expected")
        curve.set(xlim=(0, 180), ylim=(0, 1.1), xlabel="angle after the rounds", ylabel="κ")
        curve.set_xticks([0, 45, 90, 135, 180], ["0°", "45°", "90°", "135°", "180°"])
        curve.legend(loc="lower center", ncols=2, columnspacing=0.5, handletextpad=0)

        top, bottom = np.sin(np.radians(measured)) / np.sin(theta), expected / kappa
        errors = 100 * (np.array([top, bottom, top / bottom]) - 1)
        names = ["measured norm", "expected κ", "effective norm"]
        drawn = bars.barh(names, errors, color=[GREY, GREY, ORANGE])
        shown = [f"{round(it):+}%".replace("-", "−") if round(it) else "0%" for it in errors]
        bars.bar_label(drawn, shown, color=INK, padding=3)
        bars.axvline(0, color=INK, linewidth=1)
        bars.set(xlim=(-75, 75), ylim=(2.6, -0.6), xticks=[], xlabel="too low  ←  →  too high")
        return fig, (
            f"the arrow is at {reached[0]:.0f}°, where {reached[1]:.0f}° is expected; "
            f"RIPE's answer is off by {abs(errors[2]):.0f}%"
        )

    return Explorer(
        draw,
        rounds=Control("rounds k", range(last + 1), start=1),
        measured=Control("measured angle", {f"{it:g}°": it for it in angles}),
    )


@cache
def rank_run(rank: int | None) -> dict[int, tuple[Array, float]]:
    """The first matrix's singular values and the test accuracy, at each stop of a run on digits."""
    x, y, x_test, y_test = load_digits()
    network = Network([x.shape[1], 32, 10], rank=rank, rng=0, dtype=x.dtype)
    found, targets, rng = {}, network.targets(y), np.random.default_rng(0)
    for before, stop in pairwise([0, *STOPS]):
        if stop:
            train(
                network,
                x,
                targets,
                batch_size=32,
                n_iter=stop - before,
                learning_rate=0.05,
                rng=rng,
                verbose=False,
            )
        matrix = network.layers[0].weights.rows.inner(np.eye(x.shape[1]))
        accuracy = float(np.mean(network.classify(x_test) == y_test))
        found[stop] = np.linalg.svd(matrix, compute_uv=False), accuracy
    return found


def rank_explorer() -> Explorer:
    def draw(rank: int | None, n_iter: int) -> tuple[Figure, str]:
        spectrum, accuracy = rank_run(rank)[n_iter]
        fig, (left, right) = figure(
            "The singular values of the first weight matrix, and the test accuracy.",
            ncols=2,
            width=WIDTH,
            height=2.7,
        )
        place(fig, (0.09, 0.18, 0.66, 0.78), (0.89, 0.18, 0.1, 0.78))
        left.bar(np.arange(1, len(spectrum) + 1), spectrum, color=BLUE)
        left.set(ylim=(0, 6.5), xlabel="singular values, largest first", ylabel="size")
        right.bar([0], [100 * accuracy], color=RED)
        right.set(ylim=(0, 100), xlim=(-0.7, 0.7), xticks=[], ylabel="test accuracy (%)")
        large = np.sum(spectrum > 0.1)
        return fig, f"singular values above 0.1: {large}; test accuracy {accuracy:.1%}"

    return Explorer(
        draw,
        rank=Control(
            "rank r",
            {"1": 1, "2": 2, "6": 6, "full": None},
            start=2,
            live={str(rank): rank for rank in range(1, 13)} | {"full": None},
        ),
        n_iter=Control("iterations T", STOPS),
    )
