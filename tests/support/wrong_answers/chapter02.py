import numpy as np
from numpy.linalg import norm


def rescaled(psi, i, change):
    return norm(psi[:, i]) ** 2, change(psi[:, i]) / norm(psi[:, i])


def cosine(x, y):
    return x @ y / norm(x) / norm(y)


def by_gates(x, y):
    x /= norm(x)
    y /= norm(y)
    state = np.kron([[1, 1], [1, -1]], np.eye(len(x))) @ np.concatenate([x, y]) / 2
    return sum(state[len(x) :] ** 2)


WRONG = {
    "2.2": [
        lambda psi, i: rescaled(psi.T, i, np.positive),  # a row
        lambda psi, i: rescaled(psi, i, abs),
        lambda psi, i: rescaled(psi, i, np.conj),
        lambda psi, i: rescaled(psi, i, np.real),
        lambda psi, i: rescaled(psi, i, np.zeros_like),
        lambda psi, i: rescaled(psi, min(i, 1), np.positive),
        lambda psi, i: (norm(psi[:, i]), psi[:, i] / norm(psi[:, i])),
        lambda psi, i: (np.sum(psi[:, i] ** 2), psi[:, i] / norm(psi[:, i])),
    ],
    "2.3": [
        lambda x, y: (1 - cosine(x, y) ** 2) / 2,  # the swap test
        lambda x, y: (1 - cosine(abs(x), abs(y))) / 2,
        lambda x, y: (1 - cosine(x[:4], y[:4])) / 2,
        lambda x, y: min(0.5, (1 - cosine(x, y)) / 2),
        lambda x, y: norm(x / norm(x) - y / norm(y)) / 2,
        lambda x, y: norm(x - y) ** 2 / (2 * (x @ x + y @ y)),
    ],
}
RIGHT = {
    "2.2": [
        lambda psi, i: rescaled(psi, i, np.negative),
        lambda psi, i: rescaled(psi, i, lambda column: 1j * column),
        lambda psi, i: [np.vdot(psi[:, i], psi[:, i]), list(psi[:, i] / norm(psi[:, i]))],
    ],
    "2.3": [by_gates],
}
