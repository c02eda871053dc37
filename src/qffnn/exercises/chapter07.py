"""Checks for chapter 7."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole


def _square_growth(rng: np.random.Generator) -> Iterator[Case]:
    for size, n_out, n_in in [(2, 2, 2), (3, 2, 4), (1, 3, 2), (2, 1, 3), (5, 4, 3)]:
        delta, a = entries(rng, size, n_out), entries(rng, size, n_in)
        if size == 5:
            delta[:, whole(rng, 0, 3)] = a[whole(rng, 0, 4)] = 0
        eta = number(rng, 0.05, 0.9)
        yield Case({"delta": delta, "a": a, "eta": eta}, _squares(delta, a, eta / size))
    for delta, a in awkward(rng, (2, 3), (2, 2)):
        yield Case({"delta": delta, "a": a, "eta": eta}, _squares(delta, a, eta / len(a)))


def _squares(delta: Array, a: Array, step: float) -> Array:
    return step**2 * np.sum(a**2, axis=1) @ delta**2


CHECKS = {"7.2": _square_growth}
MISTAKES: Mistakes = {
    "7.2": {
        "Each entry has the factor η/M, where M is the size of the batch.": _squares,
        "That is the square of the change in the row of weights. X keeps an entry for each "
        "example, and they cannot cancel.": lambda delta, a, eta: np.sum(
            (eta / len(a) * delta.T @ a) ** 2, axis=1
        ),
        "Square each entry before you add them up.": lambda delta, a, eta: (
            (eta / len(a) * norm(a, axis=1) @ delta) ** 2
        ),
    },
}
