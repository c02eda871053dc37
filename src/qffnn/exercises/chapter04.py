"""Checks for chapter 4."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import Case, close
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole
from qffnn.exercises._watching import DECOY, off_the_path


def _after_first_rotation(rng: np.random.Generator) -> Iterator[Case]:
    for length, zeros in [(4, []), (8, []), (16, [0, 9]), (4, [0, 1]), (4, [2, 3])]:
        x = entries(rng, length)
        x[zeros] = 0
        yield Case({"x": x}, _halves(x, length // 2))
    for [x] in awkward(rng, (4,), zero=False, single=False):
        yield Case({"x": x}, _halves(x, 2))


def _halves(x: Array, place: int) -> Array:
    state = np.zeros(len(x))
    state[[0, place]] = norm(x.reshape(2, -1), axis=1) / norm(x)
    return state


def _leaf_at(rng: np.random.Generator) -> Iterator[Case]:
    for length, zeros in [(4, []), (2, []), (8, [0, 4, 5, 7]), (16, [whole(rng, 0, 15)])]:
        squares = rng.choice([1.0, 4, 9, 16, 25], length)
        squares[zeros] = 0
        nodes = _nodes(squares)
        # Near either end of a square, but never on the border between two.
        for turn, leaf in enumerate(rng.permutation(np.flatnonzero(squares))[:6].tolist()):
            inside = number(rng, 0.05, 0.4)
            u = squares[:leaf].sum() + (squares[leaf] - inside if turn % 2 else inside)
            yield Case({"nodes": nodes, "u": round(float(u), 2)}, leaf)
    # Squares below 1, with zeros on either side of a turn to the right, and the line's very start.
    squares = np.array([0.25, 0, 0, 0, 0, 0.5, 0.25, 0]) * number(rng, 0.4, 0.9, 1)
    for share, leaf in [(0, 0), (0.5, 5), (0.9, 6)]:
        yield Case({"nodes": _nodes(squares), "u": round(share * float(squares.sum()), 3)}, leaf)
    # A scan in either direction meets a decoy before it meets this leaf.
    squares, leaf = rng.choice([1.0, 4, 9, 16, 25], 8), whole(rng, 2, 5)
    nodes, u = _nodes(squares), float(squares[:leaf].sum() + squares[leaf] / 2)
    nodes[off_the_path(8, leaf)] = DECOY
    expected = f"entry {leaf}, by a walk, which reads none of the nodes that were set to {DECOY:g}"
    yield Case({"nodes": nodes, "u": u}, expected, accept=lambda answer: close(answer, leaf))


def _nodes(squares: Array) -> Array:
    nodes = np.concatenate([np.zeros(len(squares)), squares])
    for i in range(len(squares) - 1, 0, -1):
        nodes[i] = nodes[2 * i] + nodes[2 * i + 1]
    return nodes


def _by_scanning(nodes: Array, u: float) -> int:
    return int(np.searchsorted(np.cumsum(nodes[len(nodes) // 2 :]), u))


def _without_subtracting(nodes: Array, u: float) -> int:
    i, n = 1, len(nodes) // 2
    while i < n:
        i = 2 * i + int(u >= nodes[2 * i])
    return i - n


CHECKS = {"4.1": _after_first_rotation, "4.3": _leaf_at}
MISTAKES: Mistakes = {
    "4.1": {
        "The root turns the highest qubit, not the lowest.": lambda x: _halves(x, 1),
        "Those are the chances. An amplitude is the root of one.": lambda x: (
            _halves(x, len(x) // 2) ** 2
        ),
        "A state has norm 1. Divide by the norm of x.": lambda x: _halves(x, len(x) // 2) * norm(x),
    },
    "4.3": {
        "On going right, take the left child's sum away from u.": _without_subtracting,
        "The values are right, but a scan takes a step for every entry. Start at the root, and "
        "choose one child on each level.": _by_scanning,
        "That is the leaf's place in nodes. Count from the first leaf.": lambda nodes, u: (
            _by_scanning(nodes, u) + len(nodes) // 2
        ),
    },
}
