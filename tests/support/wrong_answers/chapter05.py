from statistics import median, mode

import numpy as np
from numpy.linalg import norm

from qffnn.circuits import inner_product_trial, simulate


def estimate(j, S, G):
    return S * np.cos(2 * np.pi * j / G)


def folded(readings, G):
    return np.minimum(readings, G - readings)


def by_circuit(x, y):
    return simulate(inner_product_trial(x, y, "weighted").circuit).data.reshape(2, -1)


WRONG = {
    "5.1": [
        lambda readings, S, G: np.median(estimate(readings[readings >= G / 2], S, G)),
        lambda readings, S, G: np.median(estimate(readings[readings > 0], S, G)),
        lambda readings, S, G: estimate(mode(folded(readings, G)), S, G),
        lambda readings, S, G: estimate(median(set(folded(readings, G))), S, G),
        lambda readings, S, G: estimate(readings[len(readings) // 2], S, G),  # unsorted
        lambda readings, S, G: estimate(np.sort(folded(readings, G))[2], S, G),  # five runs
        lambda readings, S, G: estimate(median(np.minimum(readings, G // 2 * 2 - readings)), S, G),
        lambda readings, S, G: estimate(median(readings % (G // 2)), S, G),
        lambda readings, S, G: abs(median(estimate(readings, S, G))),
        lambda readings, S, G: median(estimate(readings, S, 2 * G)),
    ],
    "5.2": [
        lambda x, y: np.array([x, y]) / np.sqrt(x @ x + y @ y),  # before the Hadamard
        lambda x, y: np.array([x + y, y - x]) / np.sqrt(2 * (x @ x + y @ y)),
        lambda x, y: np.array([x + y, x - y]).T / np.sqrt(2 * (x @ x + y @ y)),
        lambda x, y: np.array([x + y, x - y]) / (norm(x) + norm(y)),
    ],
}
RIGHT = {
    "5.1": [
        lambda readings, S, G: estimate(median(folded(readings, G)), S, G),
        lambda readings, S, G: S * (1 - 2 * median(np.sin(np.pi * readings / G) ** 2)),
    ],
    "5.2": [lambda x, y: [[1, 1], [1, -1]] @ np.array([x, y]) / norm([x, y]) / 2**0.5],
}
PACKAGE = {"5.2": by_circuit}
