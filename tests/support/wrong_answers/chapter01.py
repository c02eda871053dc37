import math
from itertools import pairwise

import numpy as np

from qffnn.network import Network


def in_place(W, deltas, below, eta):
    for delta, a in zip(deltas, below, strict=True):
        W -= eta / len(below) * np.outer(delta, a)
    return W


WRONG = {
    "1.1": [
        lambda sizes: sum(sizes),
        lambda sizes: (sum(sizes), sizes[0] * sizes[1] + sizes[-2] * sizes[-1]),  # three layers
        lambda sizes: (sum(sizes), sum((a + 1) * b for a, b in pairwise(sizes))),  # with biases
        lambda sizes: (sum(set(sizes)), np.dot(sizes[1:], sizes[:-1])),
        lambda sizes: (sum(sizes), np.dot(sizes, np.roll(sizes, 1))),
    ],
    "1.2": [
        lambda s, truth, epsilon: abs(s - truth) <= epsilon * max(1, abs(s)),
        lambda s, truth, epsilon: s - truth <= epsilon * max(1, abs(truth)),
        lambda s, truth, epsilon: abs(s - truth) <= epsilon * (1 + abs(truth)),
        lambda s, truth, epsilon: abs(s - truth) <= epsilon * min(1, abs(truth)),
        lambda s, truth, epsilon: abs(s - truth) <= 0.3 * max(1, abs(truth)),
    ],
    "1.3": [
        lambda W, deltas, below, eta: W - eta * np.outer(deltas.mean(0), below.mean(0)),
        lambda W, deltas, below, eta: W - eta * deltas.T @ below / len(W),
        lambda W, deltas, below, eta: W - eta * deltas.T @ below / W.shape[1],
        lambda W, deltas, below, eta: W - eta * below.T @ deltas / len(below),
        lambda W, deltas, below, eta: W - eta * np.outer(deltas[0], below[0]),
        lambda W, deltas, below, eta: -eta * deltas.T @ below / len(below),
    ],
}
RIGHT = {
    "1.1": [lambda sizes: [sum(sizes), sum(a * b for a, b in pairwise(sizes))]],
    "1.2": [
        lambda s, truth, epsilon: abs(s - truth) / max(abs(truth), 1) <= epsilon,
        lambda s, truth, epsilon: math.isclose(
            s - truth, 0, abs_tol=max(epsilon, epsilon * abs(truth))
        ),
    ],
    "1.3": [in_place],
}
PACKAGE = {"1.1": lambda sizes: (Network(sizes).n_neurons, Network(sizes).n_edges)}
