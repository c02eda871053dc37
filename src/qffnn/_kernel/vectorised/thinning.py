"""Dropping rows of a gradient at random, and adding those that are left."""

import numpy as np

from qffnn._checks import Array


@np.errstate(all="ignore")
def thin(delta: Array, a: Array, variance: float, rng: np.random.Generator) -> Array:
    if not (np.isfinite(delta).all() and np.isfinite(a).all()):
        return delta.copy()
    # Only ratios matter, and these can neither overflow nor underflow when squared.
    lengths = np.hypot.reduce(a, axis=1, dtype=np.float64, initial=0, keepdims=True)
    lengths /= lengths.max() or 1
    sizes = lengths * abs(delta)
    largest = sizes.max() or 1
    threshold = variance * np.sum((sizes / largest) ** 2) / np.sum(sizes / largest) * largest
    # A level is rounded down, to keep the budget, and then sets the chance, to leave no bias.
    info = np.finfo(delta.dtype)
    levels = (np.minimum(threshold / lengths, info.max) * (1 - info.eps)).astype(delta.dtype)
    is_kept = (sizes > 0) & (rng.random(delta.shape) * levels < abs(delta))
    return np.where(is_kept, np.copysign(np.maximum(abs(delta), levels), delta), 0)


@np.errstate(all="ignore")
def add_rows(matrix: Array, delta: Array, a: Array) -> None:
    matrix += delta.T @ a
