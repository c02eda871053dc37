"""Checks for chapter 9."""

from collections.abc import Iterator

import numpy as np

from qffnn._checks import Array
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries


def _moments(rng: np.random.Generator) -> Iterator[Case]:
    for length, x_zeros, y_zeros in [
        (2, 0, 0),
        (3, 0, 0),
        (3, 1, 0),
        (4, 0, 1),
        (7, 2, 2),
        (3, 2, 0),
        (2, 0, 2),
    ]:
        x, y, order = entries(rng, length), entries(rng, length), rng.permutation(length)
        x[order[:x_zeros]] = y[order[length - y_zeros :]] = 0
        yield _sampled(x, y)
    yield from (_sampled(x, y) for x, y in awkward(rng, (3,), (3,), zero=False))


def _sampled(x: Array, y: Array) -> Case:
    return Case({"x": x, "y": y}, (x @ y, _mean_square(x, y) - (x @ y) ** 2))


def _mean_square(x: Array, y: Array) -> float:
    return (x @ x) * np.sum(y[x != 0] ** 2)


CHECKS = {"9.1": _moments}
MISTAKES: Mistakes = {
    "9.1": {
        "An index where x is zero is never drawn, so it adds nothing to the variance.": (
            lambda x, y: (x @ y, (x @ x) * (y @ y) - (x @ y) ** 2)
        ),
        "That is the mean of Z². Take away the square of the mean.": lambda x, y: (
            x @ y,
            _mean_square(x, y),
        ),
        "That walks the tree of y.": lambda x, y: (x @ y, _mean_square(y, x) - (x @ y) ** 2),
    },
}
