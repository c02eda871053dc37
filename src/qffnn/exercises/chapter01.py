"""Checks for chapter 1."""

from collections.abc import Iterator

import numpy as np

from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole


def _neurons_and_edges(rng: np.random.Generator) -> Iterator[Case]:
    for layers in (3, 2, 4, 6):
        sizes = (2 + rng.permutation(12)[:layers]).tolist()
        for listed in (sizes, [*sizes, sizes[-1], 1]):
            edges = sum(listed[i - 1] * listed[i] for i in range(1, len(listed)))
            yield Case({"sizes": listed}, (sum(listed), edges))


def _keeps_contract(rng: np.random.Generator) -> Iterator[Case]:
    for size in (6, -6, 0.4, -0.4, 0):
        for miss in (0.95, -0.95, 1.05, -1.05):
            truth, epsilon = round(size * rng.uniform(0.3, 1.5), 2), number(rng, 0.1, 0.5)
            s = round(truth + miss * epsilon * max(1, abs(truth)), 3)
            yield Case({"s": s, "truth": truth, "epsilon": epsilon}, abs(miss) < 1)
    for truth in (0.2, -0.6):
        yield Case({"s": 0.0, "truth": truth, "epsilon": number(rng, 0.3, 0.5)}, truth > 0)
    # Exactly on the edge, in powers of two, which no way of writing the test can round.
    truth, epsilon = 2.0 ** whole(rng, 1, 4), 0.5 ** whole(rng, 1, 3)
    yield Case({"s": truth * (1 + epsilon), "truth": truth, "epsilon": epsilon}, True)


def _updated(rng: np.random.Generator) -> Iterator[Case]:
    ordinary = [
        [entries(rng, rows, columns), entries(rng, M, rows), entries(rng, M, columns)]
        for M, rows, columns in [(2, 2, 2), (1, 2, 3), (3, 1, 2), (3, 3, 3), (5, 4, 2)]
    ]
    for matrix, deltas, below in [*ordinary, *awkward(rng, (2, 3), (2, 2), (2, 3))]:
        eta = number(rng, 0.05, 0.9)
        inputs = {"W": matrix, "deltas": deltas, "below": below, "eta": eta}
        yield Case(inputs, matrix - eta / len(deltas) * deltas.T @ below)


CHECKS = {"1.1": _neurons_and_edges, "1.2": _keeps_contract, "1.3": _updated}
MISTAKES: Mistakes = {
    "1.1": {
        "N counts the input layer too.": lambda sizes: (
            sum(sizes[1:]),
            np.dot(sizes[1:], sizes[:-1]),
        ),
        "Only neighbouring layers are joined, and their edges add up.": lambda sizes: (
            sum(sizes),
            np.prod(sizes),
        ),
    },
    "1.2": {
        "The tolerance grows with the truth, once its size passes 1.": lambda s, t, e: (
            abs(s - t) <= e
        ),
        "The tolerance never falls below ε, however small the truth.": lambda s, t, e: (
            abs(s - t) <= e * abs(t)
        ),
        "The truth may be negative. The tolerance follows its size.": lambda s, t, e: (
            abs(s - t) <= e * max(1, t)
        ),
        "An error of exactly the tolerance keeps the contract.": lambda s, t, e: (
            abs(s - t) < e * max(1, abs(t))
        ),
    },
    "1.3": {
        "Take the mean of the examples' gradients, not their sum.": lambda w, deltas, a, eta: (
            w - eta * deltas.T @ a
        ),
        "That goes uphill. The step is against the gradient.": lambda w, deltas, a, eta: (
            w + eta * deltas.T @ a / len(a)
        ),
    },
}
