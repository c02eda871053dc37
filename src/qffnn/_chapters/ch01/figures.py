"""Figures of the network, the neuron and the contract."""

from itertools import pairwise, product

import numpy as np
from matplotlib.figure import Figure

from qffnn.estimators import Gaussian, Products
from qffnn.estimators.products import MatrixRows
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import PALE_BLUE, PALE_GREY, PALE_ORANGE, arrow, boxed, canvas
from qffnn.figures.style import BLUE, GREEN, GREY, INK, ORANGE, RED


def network_diagram() -> Figure:
    fig, ax = canvas(
        "A network with layers of 4, 5, 4 and 2 neurons. The edges into one neuron are marked "
        "as a row of a weight matrix, and the edges out of another as a column.",
        height=3.1,
        xlim=(-0.4, 3.45),
        ylim=(-3.1, 3.1),
    )
    layers = [[(i, (n - 1) / 2 - j) for j in range(n)] for i, n in enumerate((4, 5, 4, 2))]
    row_neuron, column_neuron = layers[1][0], layers[1][-1]
    for below, above in pairwise(layers):
        for start, end in product(below, above):
            colour = BLUE if end == row_neuron else ORANGE if start == column_neuron else GREY
            width = 0.5 if colour == GREY else 2.2
            ax.plot(*zip(start, end, strict=True), color=colour, linewidth=width, zorder=width)
    for number, layer in enumerate(layers, start=1):
        fills = [{row_neuron: BLUE, column_neuron: ORANGE}.get(at, "white") for at in layer]
        xs, ys = np.transpose(layer)
        ax.scatter(xs, ys, s=260, c=fills, edgecolors=INK, zorder=3)
        name = {1: "input", 4: "output"}.get(number, "hidden")
        ax.text(number - 1, -3.0, f"$l = {number}$, {name}", ha="center", color=INK, fontsize=11)
    ax.text(0.3, 2.2, "a row of $W^2$", color=BLUE, ha="center", fontsize=12)
    ax.text(1.85, -2.3, "a column of $W^3$", color=RED, ha="center", fontsize=12)
    return fig


def neuron_diagram() -> Figure:
    fig, ax = canvas(
        "One neuron: three activations and their weights enter an inner product, a bias is "
        "added, and an activation function gives the output.",
        height=2.0,
        xlim=(-0.6, 9.6),
        ylim=(-1.6, 1.5),
    )
    for i, height in enumerate((1, 0, -1), start=1):
        boxed(ax, 0, height, f"$a^{{l-1}}_{i}$", "white", size=12)
        arrow(ax, (0.6, height), (2.3, 0.25 * height), BLUE)
        label, above = f"$W^l_{{j{i}}}$", (0.88, 0.15, -1.15)[i - 1]
        ax.text((1.5, 1.05, 1.5)[i - 1], above, label, color=BLUE, ha="center", fontsize=12)
    boxed(ax, 3.45, 0, r"$\langle W^l_j,\, a^{l-1}\rangle$", PALE_ORANGE, size=12)
    boxed(ax, 5.85, 0, "$+\\,b^l_j$", PALE_GREY, size=12)
    boxed(ax, 7.85, 0, "$f$", PALE_BLUE, "circle,pad=0.5", size=12)
    for start, end in [(4.6, 5.25), (6.45, 7.4), (8.3, 9.0)]:
        arrow(ax, (start, 0), (end, 0))
    ax.text(6.9, 0.25, "$z^l_j$", ha="center", color=INK, fontsize=12)
    ax.text(9.05, 0, "$a^l_j$", va="center", color=INK, fontsize=12)
    ax.text(3.45, -0.7, "$n_{l-1}$\nmultiplications", ha="center", va="top", color=INK)
    ax.text(6.85, -0.7, "one step each", ha="center", va="top", color=INK)
    return fig


def contract_explorer() -> Explorer:
    truths = np.linspace(-4, 4, 600)
    products = Products(MatrixRows(np.ones((1, 1))), truths[:, None])

    def draw(epsilon: float, gamma: float) -> tuple[Figure, str]:
        noise = Gaussian(epsilon, gamma)
        errors = noise.estimate(products, np.random.default_rng(0))[:, 0] - truths
        allowed = noise.tolerance(truths)
        missed = abs(errors) > allowed
        fig, ax = figure(
            "Errors of noisy inner products, and the band that the contract allows.", width=WIDTH
        )
        place(fig, (0.11, 0.15, 0.87, 0.82))
        ax.fill_between(truths, -allowed, allowed, color=GREEN, alpha=0.18, lw=0, label="tolerance")
        ax.plot(truths[~missed], errors[~missed], ".", color=BLUE, markersize=3, label="in range")
        ax.plot(truths[missed], errors[missed], "x", color=RED, markersize=4, label="missed")
        ax.set(xlim=(-4, 4), ylim=(-4, 4), xlabel="true inner product", ylabel="error")
        ax.set(xticks=range(-4, 5, 2), yticks=range(-4, 5, 2))
        ax.legend(loc="upper center", ncols=3, columnspacing=1, handletextpad=0.4)
        return fig, f"{missed.sum()} of {len(truths)} estimates miss ({missed.mean():.1%})"

    return Explorer(
        draw,
        epsilon=Control("precision ε", [0.1, 0.2, 0.3, 0.5], 0.3, live=np.arange(1, 26) / 50),
        gamma=Control("failure rate γ", [0.01, 0.05, 0.1, 0.2], 0.05, live=np.arange(1, 21) / 100),
    )
