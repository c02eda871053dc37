"""What the parts take as written, from chapter 6."""

import math

import numpy as np

from qffnn._checks import Array


def padded(n: float) -> int:
    """The next power of two, and at least 2."""
    return max(2, 2 ** math.ceil(math.log2(n)))


class Record:
    """One matrix as its history: `delta[τ, μ, j]` and `a[τ, μ, i]`."""

    def __init__(self, delta: Array, a: Array) -> None:
        self.delta, self.a = delta, a

    def add(self, delta: Array, a: Array) -> None:
        """Append one batch, with −η/M already in `delta`."""
        wanted, given = (self.delta.shape[1:], self.a.shape[1:]), (np.shape(delta), np.shape(a))
        if given != wanted:
            raise ValueError(f"this record's delta and a have the shapes {wanted}, not {given}")
        self.delta = np.concatenate([self.delta, [delta]])
        self.a = np.concatenate([self.a, [a]])

    def row(self, j: int) -> Array:
        return self.delta[:, :, j, None] * self.a

    def column(self, i: int) -> Array:
        return self.a[:, :, i, None] * self.delta

    def __repr__(self) -> str:
        return f"<a record of the matrix {matrix_of(self).round(4).tolist()}>"


def matrix_of(record: Record) -> Array:
    return np.tensordot(record.delta, record.a, ((0, 1), (0, 1)))
