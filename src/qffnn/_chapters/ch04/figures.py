"""Figures of the ℓ2-BST."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from qffnn._checks import Array
from qffnn.figures import Control, Explorer, figure
from qffnn.figures._phone import WIDTH
from qffnn.figures._placing import place
from qffnn.figures.plots import PALE_BLUE, PALE_ORANGE, boxed, canvas
from qffnn.figures.stepper import Gate, Step, draw_amplitudes, draw_circuit
from qffnn.figures.style import GREY, INK, RED
from qffnn.tree import L2Tree

DEEPEST = 4  # levels below the root that fit across the page


def tree_diagram(tree: L2Tree, path_to: int | None = None) -> Figure:
    """Draw a tree, marking the path from the root to leaf `path_to`. Of a large one, the top."""
    marked = "" if path_to is None else f" The path to entry {path_to} is marked."
    depth = min(tree.depth, DEEPEST)
    fig, ax = canvas(
        "A binary tree whose leaves are the squares of a vector's entries, and whose other "
        f"nodes are the sums of their two children.{marked}",
        height=2.9,
        xlim=(-0.1, 1),
        ylim=(-depth - 1.1, 0.4),
    )
    place(fig, (0.01, 0.02, 0.98, 0.96))
    size = _draw_nodes(
        fig, ax, tree, set() if path_to is None else _ancestors(2**tree.depth + path_to)
    )
    style: dict[str, Any] = {"ha": "center", "va": "center", "color": INK, "fontsize": size}
    if tree.depth > depth:
        below = f"The tree goes on down to its {len(tree):,} entries, in level {tree.depth}."
        ax.text(0.5, -depth - 0.8, below, ha="center", color=INK, fontsize=11)
        return fig
    ax.text(-0.06, -depth, "$x_i^2$", **style)
    for name, drop, entries in [("$x_i$", 0.6, tree.values), ("$i$", 1.0, range(len(tree)))]:
        places = [-0.06, *((i + 0.5) / 2**depth for i in range(len(tree)))]
        for x, text in zip(places, [name, *map(_signed, entries)], strict=True):
            ax.text(x, -depth - drop, text, **style)
    return fig


def _signed(value: float) -> str:
    shown = (
        f"{value:.0f}" if 100 <= abs(value) < 1e5 else f"{value:.{3 if abs(value) >= 1 else 2}g}"
    )
    return shown.replace("-", "−")


def _ancestors(node: int) -> set[int]:
    return {node >> up for up in range(node.bit_length())}


def _draw_nodes(fig: Figure, ax: Axes, tree: L2Tree, marked: set[int]) -> float:
    """Node 1 is the root, and node i has the children 2i and 2i + 1. Returns the type's size."""
    lowest = tree.level(min(tree.depth, DEEPEST))
    letters = len(lowest) * (1.6 + max(len(_signed(value)) for value in lowest))
    if len(lowest) > 8:
        fig.set_figwidth(7)
    size = min(11, 98 * fig.get_figwidth() / letters)
    for depth in range(min(tree.depth, DEEPEST) + 1):
        for i, value in enumerate(tree.level(depth)):
            x, node = (i + 0.5) / 2**depth, 2**depth + i
            if depth:
                parent = (i // 2 + 0.5) / 2 ** (depth - 1)
                colour, width = (RED, 3) if {node, node // 2} <= marked else (GREY, 1)
                ax.plot([parent, x], [1 - depth, -depth], color=colour, linewidth=width)
            fill = PALE_ORANGE if node in marked else PALE_BLUE
            boxed(ax, x, -depth, _signed(value), fill, size=size)
    return size


# Only copies of released notebooks use this.
def loading_explorer(tree: L2Tree, states: Sequence[Array]) -> Explorer:
    """Step through ``states[n]``, the amplitudes after the rotations of the first n nodes."""
    if not 1 <= tree.depth <= DEEPEST:
        raise ValueError(
            f"this figure draws the loader of 2 to {2**DEEPEST} entries, not {len(tree)}"
        )
    labels = [f"{i:0{tree.depth}b}" for i in range(2**tree.depth)]
    wires = [f"bit {bit}" for bit in reversed(range(tree.depth))]
    sums = [0, *(value for depth in range(tree.depth + 1) for value in tree.level(depth))]
    steps = [Step("before any rotation, all the amplitude is at i = 0", states[0])]
    for node, state in enumerate(states[1:], start=1):
        whole, left, right = (
            f"{_signed(sums[at])}/{_signed(sums[1])}" for at in (node, 2 * node, 2 * node + 1)
        )
        path = [int(bit) for bit in f"{node:b}"[1:]]  # After its leading 1, a node spells its path.
        gate = Gate("$R_y$", wires[len(path)], dict(zip(wires, path, strict=False)))
        caption = f"the squared amplitude {whole} splits into {left} and {right}"
        steps.append(Step(caption, state, gate))
    points = [34 * tree.depth + 22, 30 * (tree.depth + 1), 180]

    def draw(node: int) -> tuple[Figure, str]:
        fig, (circuit, nodes, bars) = figure(
            f"The loader, with one rotation for each inner node of the tree. Step {node} is lit, "
            "above the tree with its node marked, and the amplitudes that it leaves.",
            nrows=3,
            width=WIDTH,
            height=sum(points) / 72,
        )
        fig.set_layout_engine("none")
        for row, ax in enumerate(fig.axes):
            ax.set_position((0, sum(points[row + 1 :]) / sum(points), 1, points[row] / sum(points)))
        _draw_nodes(fig, nodes, tree, {node, 2 * node, 2 * node + 1} if node else set())
        draw_circuit(circuit, dict.fromkeys(wires, 1), steps, node)
        # These limits put each leaf over its bar.
        nodes.set(xlim=(-0.078, 1.03), ylim=(-tree.depth - 0.5, 0.7))
        nodes.set_axis_off()
        before = states[node - 1] if node else None
        draw_amplitudes(bars, states[node], labels, xlabel="$i$, in binary", before=before)
        return fig, steps[node].caption

    return Explorer(draw, node=Control("step", range(len(steps))))


def update_explorer(x: ArrayLike) -> Explorer:
    original = L2Tree(x)
    entries = range(len(original))

    def draw(index: int, value: float) -> tuple[Figure, str]:
        tree = L2Tree(original.values)
        tree[index] = value
        share = (value / tree.norm) ** 2 if value else 0
        return tree_diagram(tree, index), (
            f"{tree.depth + 1} nodes rewritten; the norm goes from {original.norm:.2f} to "
            f"{tree.norm:.2f}; entry {index} is drawn {share:.0%} of the time"
        )

    return Explorer(
        draw,
        index=Control(
            "entry i", entries[:: 1 + (len(entries) > 2)], start=min(2, entries[-1]), live=entries
        ),
        value=Control("new value", [-5, 0, 5], start=5, live=range(-10, 11)),
    )
