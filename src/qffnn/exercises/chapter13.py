"""Checks for chapter 13."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises import chapter12
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, number, whole

# Vectors of norm 1 that print exactly, by their length.
_UNITS = {2: [0.6, 0.8], 3: [0.36, 0.48, 0.8], 4: [0.2, 0.4, 0.4, 0.8]}


def _direct_chance(rng: np.random.Generator) -> Iterator[Case]:
    for n_terms, length in [(2, 2), (2, 3), (1, 2), (3, 4), (5, 3)]:
        x, a = entries(rng, n_terms), entries(rng, length)
        if n_terms == 5:
            x[whole(rng, 0, 4)] = 0
        units = rng.permuted([_UNITS[length]] * n_terms, axis=1)
        units *= np.sign(entries(rng, n_terms, length))
        yield Case({"X": x, "units": units, "a": a}, _reads_one(x, units, a))
    for x, units, a in awkward(rng, (2,), (2, 3), (3,), zero=False):
        units /= norm(units, axis=1, keepdims=True)
        yield Case({"X": x, "units": units, "a": a}, _reads_one(x, units, a))


def _reads_one(x: Array, units: Array, a: Array) -> float:
    return (1 - x @ units @ a / (np.abs(x).sum() * norm(a))) / 2


def _keep_chances(rng: np.random.Generator) -> Iterator[Case]:
    # Below v = 1 the largest entry is always capped.
    low, high = (0.3, 0.9), (1.5, 6)
    for size, n, d, v_range, zeros in [
        (2, 2, 2, high, ""),
        (2, 3, 4, low, ""),
        (4, 2, 3, high, "a row of delta"),
        (3, 4, 2, low, "a row of a"),
        (1, 5, 3, high, ""),
        (2, 3, 2, high, "delta"),
        (3, 1, 2, low, "a"),
    ]:
        delta, a, v = entries(rng, size, n), entries(rng, size, d), number(rng, *v_range, 1)
        if zeros:
            emptied = delta if zeros.endswith("delta") else a
            emptied[whole(rng, 0, size - 1) if "row" in zeros else slice(None)] = 0
        yield Case({"delta": delta, "a": a, "v": v}, np.minimum(1, _shares(_sizes(delta, a)) / v))


def _sizes(delta: Array, a: Array) -> Array:
    return abs(delta) * norm(a, axis=1, keepdims=True)


def _shares(sizes: Array) -> Array:
    return sizes * sizes.sum() / np.sum(sizes**2) if sizes.any() else sizes


# The book prints only 13.2 with a check, but readers' copies of it still call the other two.
CHECKS = {"13.2": _direct_chance, "13.3": chapter12.CHECKS["12.3"], "13.4": _keep_chances}
MISTAKES: Mistakes = {
    "13.2": {
        "The sign of X must go on one of the two long vectors, and on only one.": (
            lambda x, units, a: _reads_one(abs(x), units, a)
        ),
        "That is the chance of reading 0.": lambda x, units, a: 1 - _reads_one(x, units, a),
        "Each long vector takes the square root of |X|.": lambda x, units, a: _reads_one(
            x * abs(x), units, a
        ),
    },
    "13.3": chapter12.MISTAKES["12.3"],
    "13.4": {
        "A chance cannot pass 1.": lambda delta, a, v: _shares(_sizes(delta, a)) / v,
        "A size is never negative. Take the magnitude of delta.": lambda delta, a, v: np.minimum(
            1, _shares(np.sign(delta) * _sizes(delta, a)) / v
        ),
        "A term's size includes the norm of its row of a.": lambda delta, a, v: np.minimum(
            1, _shares(abs(delta)) / v
        ),
        "The sums run over the whole batch, not over each example.": lambda delta, a, v: np.minimum(
            1, np.array([_shares(row) for row in _sizes(delta, a)]) / v
        ),
        "If every size is zero, the formula is 0/0. Nothing is worth keeping, so return zeros.": (
            lambda delta, a, v: np.minimum(
                1, _shares(_sizes(delta, a)) / v if _sizes(delta, a).any() else delta * np.nan
            )
        ),
    },
}
