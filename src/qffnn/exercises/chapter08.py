"""Checks for chapter 8."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number


def _layer_queries(rng: np.random.Generator) -> Iterator[Case]:
    repeats = rng.permutation([3, 5, 7, 9]).tolist()
    for shape, runs in zip([(2, 2), (1, 3), (4, 3), (6, 5), (3, 2)], [*repeats, 1], strict=True):
        matrix, a = entries(rng, *shape), entries(rng, shape[1])
        epsilon = number(rng, 0.05, 0.5)
        if shape == (1, 3):
            # A grid that must be rounded up, though the whole number below it is nearer.
            while not 0.1 < _unrounded(_precisions(matrix, a, epsilon))[0] % 1 < 0.4:
                a, epsilon = entries(rng, 3), number(rng, 0.05, 0.5)
        if runs == 1:
            matrix[1] = [0.0001, 0]  # So short a row that the formula asks for a single point.
        inputs = {"W": matrix, "a": a, "epsilon": epsilon, "Q": runs}
        yield Case(inputs, int(_bill(_grids(_precisions(matrix, a, epsilon)), runs)))
    for matrix, a in awkward(rng, (2, 3), (3,), zero=False):
        inputs = {"W": matrix, "a": a, "epsilon": epsilon, "Q": 3}
        yield Case(inputs, int(_bill(_grids(_precisions(matrix, a, epsilon)), 3)))


def _precisions(matrix: Array, a: Array, epsilon: float) -> Array:
    return epsilon / (2 * norm(matrix, axis=1) * norm(a))


def _unrounded(precisions: Array) -> Array:
    return np.pi / (2 * precisions) * (1 + np.sqrt(1 + 4 * precisions))


def _grids(precisions: Array) -> Array:
    return np.maximum(2, np.ceil(_unrounded(precisions)))


def _bill(grids: Array, repeats: int) -> float:
    return repeats * np.sum(2 * grids - 1)


CHECKS = {"8.2": _layer_queries}
MISTAKES: Mistakes = {
    "8.2": {
        "That is the grid with π/G ≤ ε_p. RIPE uses chapter 5's more cautious one, with "
        "π/G + (π/G)² ≤ ε_p.": lambda w, a, e, q: _bill(np.ceil(np.pi / _precisions(w, a, e)), q),
        "A grid has a whole number of points. Round each row's G up.": lambda w, a, e, q: _bill(
            _unrounded(_precisions(w, a, e)), q
        ),
        "A grid needs at least two points, however short the row.": lambda w, a, e, q: _bill(
            np.ceil(_unrounded(_precisions(w, a, e))), q
        ),
        "That peeks: a machine does not know the inner product when it chooses G.": (
            lambda w, a, e, q: _bill(_grids(_precisions(w, a, e) * np.maximum(1, abs(w @ a))), q)
        ),
        "An error in p is multiplied by 2S, not by S.": lambda w, a, e, q: _bill(
            _grids(2 * _precisions(w, a, e)), q
        ),
        "A run on a grid of G points makes 2G − 1 queries.": lambda w, a, e, q: (
            q * np.sum(_grids(_precisions(w, a, e)))
        ),
    },
}
