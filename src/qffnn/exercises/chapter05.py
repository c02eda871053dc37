"""Checks for chapter 5."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole


def _answer(rng: np.random.Generator) -> Iterator[Case]:
    # Each pattern is a peak's five neighbouring readings, 0 to 4, and which of them come as their
    # mirror images. The median is never the commonest, nor in the middle of the list.
    for pattern, mirrored in [
        ([2, 0, 4, 1, 3], [0]),
        ([4, 1, 0], [0, 1]),
        ([0, 4, 0, 3, 2, 0, 4], [2, 3, 4]),
        ([1, 2, 4, 0, 4], [0, 1, 2, 4]),
        ([3, 0, 1, 4, 0, 1, 2, 4, 0], []),
        ([2], [2]),
    ]:
        grid = 2 * whole(rng, 12, 30) + len(mirrored) % 2
        # The peak lies before G/4 for a positive inner product, and after it for a negative one.
        first = whole(rng, 1, grid // 4 - 5) + (grid // 4 if len(pattern) == 5 else 0)
        readings = [grid - first - j if j in mirrored else first + j for j in pattern]
        yield _run(rng, readings, grid)
    grid = 2 * whole(rng, 3, 10)
    yield _run(rng, [0, grid // 2, 0], grid)
    yield _run(rng, [grid // 2, 1, grid // 2], grid)
    yield _run(rng, [0, 0, 0], grid)


def _run(rng: np.random.Generator, readings: list[int], grid: int) -> Case:
    j, scale = np.array(readings), number(rng, 1.5, 12, 1)
    return Case({"readings": j, "S": scale, "G": grid}, _median(j, scale, grid))


def _median(readings: Array, scale: float, grid: int) -> float:
    return np.median(_estimates(readings, scale, grid)) if len(readings) else np.nan


def _estimates(readings: Array, scale: float, grid: int) -> Array:
    return scale * (1 - 2 * np.sin(np.pi * readings / grid) ** 2)


def _weighted_state(rng: np.random.Generator) -> Iterator[Case]:
    pairs = [(entries(rng, length), entries(rng, length)) for length in (2, 4, 8)]
    x = np.append(entries(rng, 3), 0)
    odd = awkward(rng, (4,), (4,), zero=False, single=False)
    for first, second in [*pairs, (x, x), (x, -2 * x), *odd]:
        yield Case({"x": first, "y": second}, _interfered(first, second))


def _interfered(x: Array, y: Array) -> Array:
    psi = np.array([x + y, x - y])
    return psi / norm(psi)


CHECKS = {"5.1": _answer, "5.2": _weighted_state}
MISTAKES: Mistakes = {
    "5.1": {
        "That takes the median of the readings, where g and G − g lie far apart although they "
        "mean the same. Turn each into an estimate first.": lambda j, s, g: _estimates(
            np.median(j), s, g
        ),
        "That throws away the readings above G/2. Each is as good a run as its mirror image.": (
            lambda j, s, g: _median(j[j <= g / 2], s, g)
        ),
        "One wild run can drag a mean anywhere. Take the median.": lambda j, s, g: np.mean(
            _estimates(j, s, g)
        ),
        "That is the estimate of p. Turn it into an inner product.": lambda j, s, g: (
            (1 - _median(j, 1, g)) / 2
        ),
    },
    "5.2": {
        "That is the unit form. Here the longer vector gets the larger share.": lambda x, y: (
            _interfered(x / norm(x), y / norm(y))
        ),
        "The Hadamard divides by √2, so that the array keeps its norm of 1.": lambda x, y: (
            _interfered(x, y) * 2**0.5
        ),
        "A state has norm 1. Before the Hadamard, divide both rows by the norm of the whole "
        "array.": lambda x, y: np.array([x + y, x - y]) / 2**0.5,
        "Those are the right proportions, but a state has norm 1.": lambda x, y: np.array(
            [x + y, x - y]
        ),
        "Those halves suit two unit vectors. Here, divide so that the whole array has norm 1.": (
            lambda x, y: np.array([x + y, x - y]) / 2
        ),
    },
}
