import math

import numpy as np
from numpy.linalg import norm
from scipy.linalg import hadamard


def by_gates(terms):
    X = norm(terms, axis=1, keepdims=True)
    return (hadamard(len(terms)) @ (X / norm(X) * (terms / X)))[0] / len(terms) ** 0.5


def stepping(theta, error, k=0):
    while (2 * k + 3) * (theta + error) < np.pi / 2:
        k += 1
    return k, math.sin((2 * k + 1) * theta)


WRONG = {
    "6.2": [
        lambda terms: terms.sum(axis=0) / norm(terms) / len(terms),
        lambda terms: terms.sum(axis=0) / norm(terms) / 2**0.5,
        lambda terms: terms.sum(axis=0) / norm(terms) / terms.shape[1] ** 0.5,
        lambda terms: terms.sum(axis=1) / norm(terms) / len(terms) ** 0.5,
        lambda terms: terms.sum(axis=0) / norm(terms, axis=1).sum(),
        lambda terms: abs(by_gates(terms)),
    ],
    "6.3": [
        lambda theta, error: (
            k := int(math.pi / (4 * math.sin(theta + error)) - 0.5),
            math.sin((2 * k + 1) * theta),
        ),
        lambda theta, error: stepping(theta, theta / 10),
        lambda theta, error: stepping(theta, 2 * error),
        lambda theta, error: stepping(theta, error / 2),
        lambda theta, error: stepping(theta, -error),
        lambda theta, error: stepping(theta, error, k=1),
        lambda theta, error: (stepping(theta, error)[0], math.sin(theta)),
        lambda theta, error: (stepping(theta, error)[0], stepping(theta, error)[1] ** 2),
    ],
}
RIGHT = {"6.2": [by_gates], "6.3": [stepping]}
