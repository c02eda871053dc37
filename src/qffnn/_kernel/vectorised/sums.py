"""Norms, and the running sums of a history and of its R factors."""

import numpy as np

from qffnn._checks import Array


@np.errstate(all="ignore")
def fill_norms(matrix: Array, by_column: bool, norms: Array) -> None:
    np.sqrt(np.einsum("ij,ij->j" if by_column else "ij,ij->i", matrix, matrix), out=norms)


@np.errstate(all="ignore")
def grow_tables(entries: Array, vectors: Array, squares: Array, magnitudes: Array) -> None:
    sizes = np.linalg.norm(vectors, axis=1, keepdims=True) * abs(entries)
    squares += (sizes**2).sum(axis=0)
    magnitudes += sizes.sum(axis=0)[: len(magnitudes)]


@np.errstate(all="ignore")
def add_fractions(
    exact: Array, lengths: Array, unrelieved: Array, x_squares: Array, norms: Array, totals: Array
) -> None:
    loads = (lengths[:, None] / np.maximum(1, abs(exact))).astype(np.float64)
    load = loads.sum(axis=0) + unrelieved.sum(dtype=np.float64)
    squared = (loads**2).sum(axis=0) + (unrelieved**2).sum(dtype=np.float64)
    x_norms = np.sqrt(x_squares)
    ratios = np.where(x_norms > 0, x_norms / norms, 0)  # an empty history needs no estimate
    totals += x_norms @ load, x_squares @ squared, norms @ load, norms**2 @ squared, ratios.sum()
