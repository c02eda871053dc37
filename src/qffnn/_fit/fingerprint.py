"""Recognising a training set again without keeping it, whatever container it comes back in."""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, example_weights
from qffnn._runtime.backend import row_norms

N_MIXTURES = 4
# Rounding is no change of data. It comes from float32, and from a transformer such as PCA, whose
# `transform` and `fit_transform` differ in the last bits. Both shares are of a column's norm.
ROUNDING, ROUNDING_OF_THE_LARGEST = 1e-5, 1e-9


class Sketch(NamedTuple):
    """A few fixed random mixtures of a table's rows, and the norm of each column."""

    mixtures: Array
    norms: Array

    def matches(self, other: "Sketch") -> bool:
        allowed = ROUNDING * self.norms + ROUNDING_OF_THE_LARGEST * self.norms.max()
        return bool((abs(self.mixtures - other.mixtures) <= allowed).all())

    def resembles(self, table: Array) -> bool:
        """Whether the columns of `table` are of roughly these sizes."""
        norms = _sketch(table).norms
        return norms.shape == self.norms.shape and np.allclose(norms, self.norms, rtol=0.5)


class Fingerprint(NamedTuple):
    """The values and the order of some examples, their labels and the ratios of their weights."""

    x: Sketch
    classes: list
    labels: str
    weights: Sketch | None

    def difference(self, given: "Fingerprint") -> str | None:
        """What sets `given` apart, if anything. It has as many rows, and is weighted if this is."""
        if len(given.x.norms) != len(self.x.norms):
            return f"X has {len(given.x.norms)} features in place of {len(self.x.norms)}"
        if not self.x.matches(given.x):
            return "X has other values, or another order"
        if (given.classes, given.labels) != (self.classes, self.labels):
            return "y has other labels, or another order"
        if self.weights and given.weights and not self.weights.matches(given.weights):
            return "sample_weight has other values"
        return None


def fingerprint(x: Array, y: Array, sample_weight: ArrayLike | None) -> Fingerprint:
    """`x` is an array of floats, or a sparse matrix of them."""
    classes, labels = np.unique(y, return_inverse=True)
    digest = hashlib.sha256(labels.astype("<i8").tobytes()).hexdigest()
    weights = None if sample_weight is None else example_weights(sample_weight, len(y))[:, None]
    return Fingerprint(
        _sketch(x), classes.tolist(), digest, None if weights is None else _sketch(weights)
    )


def _sketch(table: Array) -> Sketch:
    columns = table.astype(np.float64, copy=False).T
    # NumPy promises never to change this generator's draws, so a pickled sketch stays valid.
    shares = np.random.RandomState(0).standard_normal((table.shape[0], N_MIXTURES))
    return Sketch((columns @ shares).T, row_norms(columns))
