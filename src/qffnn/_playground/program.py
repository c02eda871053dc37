from collections.abc import Callable
from itertools import count, pairwise
from math import comb

import numpy as np
from numpy import ndarray as Array
from numpy.linalg import norm
from numpy.random import Generator as Rng

SIZES = [2, 12, 12, 1]  # neurons in each layer
ETA = 0.1  # the step size η
M = 16  # examples in a batch


def start(rank: int, rng: Rng) -> tuple[list, list]:
    """Each W is a sum of `rank` random outer products, and each b is zero."""
    W = []
    for n_in, n_out in pairwise(SIZES):
        delta = rng.normal(0, rank**-0.5, (rank, n_out))
        W.append(delta.T @ rng.normal(0, n_in**-0.5, (rank, n_in)))
    return W, [np.zeros(n) for n in SIZES[1:]]


def feedforward(W: list, b: list, x: Array, inner: Callable) -> list:
    """`inner(W, a)` is one of the four estimators below. It stands in for a @ W.T."""
    a = [x]
    for weights, bias in zip(W, b, strict=True):
        a.append(np.tanh(inner(weights, a[-1]) + bias))
    return a


def step(W: list, b: list, x: Array, y: Array, inner: Callable) -> None:
    """Learn from one batch: feed forward, pass the errors δ back, and update."""
    a = feedforward(W, b, x, inner)
    delta = [(1 - a[-1] ** 2) * (a[-1] - y)]
    for layer in range(len(W) - 1, 0, -1):
        delta.insert(0, (1 - a[layer] ** 2) * inner(W[layer].T, delta[0]))
    for layer in range(len(W)):
        W[layer] -= ETA * delta[layer].T @ a[layer] / len(x)
        b[layer] -= ETA * delta[layer].mean(axis=0)


# An estimator returns ⟨W_j, a_m⟩ for every row of W and of a, and what they cost in all.
def exact(W: Array, a: Array, epsilon: float, gamma: float, rng: Rng) -> tuple:
    return a @ W.T, len(a) * W.size


def gaussian(W: Array, a: Array, epsilon: float, gamma: float, rng: Rng) -> tuple:
    return rng.normal(a @ W.T, epsilon / 2), len(a) * W.size


def ripe(W: Array, a: Array, epsilon: float, gamma: float, rng: Rng) -> tuple:
    """The median of Q runs, each of which reads a point g on a grid of G."""
    truth, S = a @ W.T, np.outer(norm(a, axis=1), norm(W, axis=1)) + 1e-300  # never 0
    epsilon_p = np.minimum(5, epsilon * np.maximum(1, abs(truth)) / (2 * S))  # at 5, G is 2
    qubits = np.ceil(np.log2(np.pi / (2 * epsilon_p) * (1 + np.sqrt(1 + 4 * epsilon_p))))
    G, Q = 2**qubits, repeats(gamma, failure=1 - 8 / np.pi**2)
    omega = G * np.arccos(np.clip(truth / S, -1, 1)) / (2 * np.pi)  # the peak, Gθ/π
    g = np.zeros((Q, *truth.shape))
    for bit in 2 ** np.arange(qubits.max()):  # see "A qubit at a time", in Going deeper
        g += bit * (rng.random(g.shape) < np.sin(np.pi * (omega - g) / (2 * bit)) ** 2)
    answers = S * np.cos(2 * np.pi * g / G)
    return np.median(answers, axis=0), Q * np.sum((2 * G - 1) * (S > 1e-300))


def l2_sampling(W: Array, a: Array, epsilon: float, gamma: float, rng: Rng) -> tuple:
    """The median of Q means, each of K samples Z, drawn by the squares of a row's entries."""
    truth, S = a @ W.T, np.outer(norm(a, axis=1), norm(W, axis=1))
    K = np.ceil(8 * (S / (epsilon * np.maximum(1, abs(truth)))) ** 2).astype(np.int64)
    Q, squares = repeats(gamma, failure=1 / 8), norm(W, axis=1, keepdims=True) ** 2
    counts = rng.multinomial(K, W**2 / (squares + 1e-300), (Q, *K.shape))  # of each entry
    Z = a[:, None] * np.divide(squares, W, out=np.zeros_like(W), where=W != 0)
    means = np.sum(counts * Z, axis=-1) / np.maximum(K, 1)
    return np.median(means, axis=0), Q * K.sum()


def repeats(gamma: float, failure: float) -> int:
    """The least odd Q for which most of Q tries fail with a chance of at most γ."""
    for Q in count(1, 2):
        most = range(Q // 2 + 1, Q + 1)
        if sum(comb(Q, k) * failure**k * (1 - failure) ** (Q - k) for k in most) <= gamma:
            break
    return Q
