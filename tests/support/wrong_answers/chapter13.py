import math

import numpy as np
from numpy.linalg import norm

from wrong_answers import chapter12

# The released 13.3 is now printed as 12.3.


def interfere(left, right):
    return norm(left / norm(left) - right / norm(right)) ** 2 / 4


def chances(sizes, v, axis=None):
    squares = np.sum(sizes**2, axis, keepdims=True)
    return np.clip(sizes * sizes.sum(axis, keepdims=True) / (v * squares + 1e-300), 0, 1)


def sizes(delta, a, order=2):
    return abs(delta) * norm(a, order, axis=1)[:, None]


def by_threshold(delta, a, v):
    s = np.array([[abs(error) * math.hypot(*a[m]) for error in row] for m, row in enumerate(delta)])
    if s.max() == 0:
        return np.zeros(delta.shape, int)
    threshold = v * norm(s) ** 2 / s.sum()
    return np.where(s >= threshold, 1, s / threshold)


WRONG = {
    "13.2": [
        lambda X, units, a: interfere(X @ units, a),
        lambda X, units, a: interfere(X[:, None] * units, np.outer(np.ones(len(X)), a)),
        lambda X, units, a: interfere(X[:, None] ** 0.5 * units, X[:, None] ** 0.5 * a),
        lambda X, units, a: interfere(
            (X / abs(X) ** 0.5)[:, None] * units, np.outer(abs(X) ** 0.5, a)
        ),
        lambda X, units, a: (1 - X @ units @ a / (norm(X) * norm(a))) / 2,
        lambda X, units, a: (1 - X @ units @ a / abs(X).sum()) / 2,
        lambda X, units, a: (1 - abs(X) @ units @ a / (X.sum() * norm(a))) / 2,
    ],
    "13.3": chapter12.WRONG["12.3"],
    "13.4": [
        lambda delta, a, v: chances(sizes(delta, a), 1 / v),
        lambda delta, a, v: chances(sizes(delta, a), max(1, v)),
        lambda delta, a, v: chances(sizes(delta, a), min(1, v)),
        lambda delta, a, v: chances(sizes(delta, a), 1) / v,  # caps too soon
        lambda delta, a, v: chances(sizes(delta, a), v, axis=0),
        lambda delta, a, v: chances(sizes(delta, a) ** 2, v),
        lambda delta, a, v: chances(sizes(delta, a, order=1), v),
        lambda delta, a, v: chances(sizes(delta, a), v) if delta.any() else 0,
        lambda delta, a, v: np.fmin(1, chances(sizes(delta, a), v) / sizes(delta, a).any()),
    ],
}
RIGHT = {
    "13.2": [lambda X, units, a: (1 - X @ (units @ a) / (norm(X, 1) * norm(a))) / 2],
    "13.3": chapter12.RIGHT["12.3"],
    "13.4": [by_threshold, lambda delta, a, v: chances(sizes(delta, a), v)],
}
