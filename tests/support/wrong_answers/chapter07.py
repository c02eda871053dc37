import numpy as np
from numpy.linalg import norm

from qffnn.weights import ImplicitWeights, Start


def by_loops(delta, a, eta):
    return [
        sum((eta / len(a) * error * norm(row)) ** 2 for error, row in zip(errors, a, strict=True))
        for errors in delta.T
    ]


def by_package(delta, a, eta):
    rows = ImplicitWeights(Start(-eta / len(a) * delta, a)).rows
    return [np.sum(rows.history(j).x ** 2) for j in range(delta.shape[1])]


WRONG = {
    "7.2": [
        lambda delta, a, eta: by_loops(delta, a, 0.5),  # ignores eta
        lambda delta, a, eta: by_loops(delta, a, 1 - eta),
        lambda delta, a, eta: by_loops(delta, a, eta**0.5),
        lambda delta, a, eta: by_loops(delta, a, eta * len(a) / 2),
        lambda delta, a, eta: by_loops(delta, a, eta * len(a) / delta.shape[1]),
        lambda delta, a, eta: by_loops(delta, a, eta * len(a) / a.shape[1]),
        lambda delta, a, eta: sum(by_loops(delta, a, eta)),
        lambda delta, a, eta: (eta / len(a) * norm(a)) ** 2 * np.sum(delta**2, axis=0),
    ],
}
RIGHT = {"7.2": [by_loops]}
PACKAGE = {"7.2": by_package}
