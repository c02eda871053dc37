"""The book's six parts, which stand in for a reader's. The notebook prints the same code."""

from collections.abc import Callable

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._workshop.given import Record, padded


class Tree:
    def __init__(self, x: Array) -> None:
        self.n = 2 ** (len(x) - 1).bit_length()
        self.nodes = np.zeros(2 * self.n)
        self.nodes[self.n : self.n + len(x)] = np.square(x, dtype=float)
        for node in range(self.n - 1, 0, -1):
            self.nodes[node] = self.nodes[2 * node] + self.nodes[2 * node + 1]

    def update(self, i: int, value: float) -> None:
        node = self.n + i
        self.nodes[node] = value**2
        while node > 1:
            node //= 2
            self.nodes[node] = self.nodes[2 * node] + self.nodes[2 * node + 1]

    def sample(self, rng: np.random.Generator) -> int:
        if self.nodes[1] == 0:
            raise ValueError("cannot sample from a zero vector")
        node = 1
        while node < self.n:
            go_left = rng.random() < self.nodes[2 * node] / self.nodes[node]
            node = 2 * node if go_left else 2 * node + 1
        return node - self.n


def ripe(x: Array, y: Array, epsilon: float, Q: int, draw_angle: Callable) -> float:
    S = norm(x) * norm(y)
    if S == 0:
        return 0.0
    p = (1 - x @ y / S) / 2
    epsilon_p = epsilon / (2 * S)
    G = padded(np.pi / (2 * epsilon_p) * (1 + np.sqrt(1 + 4 * epsilon_p)))
    angles = [draw_angle(p, G) for _ in range(Q)]
    return np.median(S * (1 - 2 * np.sin(angles) ** 2))


def load_row(terms: Array, measure_angle: Callable) -> tuple[Array, int, float]:
    t, M, n = terms.shape
    spread = norm(terms) * np.sqrt(padded(t) * padded(M))
    if spread == 0:
        return np.zeros(n), 0, 0.0
    state = terms.sum(axis=(0, 1)) / spread
    angle, error = measure_angle(norm(state) ** 2, spread)
    k = 0
    while (2 * k + 3) * (angle + error) <= np.pi / 2:
        k += 1
    if k == 0:
        return state, 0, spread
    kappa = np.sin((2 * k + 1) * np.arcsin(norm(state)))
    effective = spread * np.sin(angle) / np.sin((2 * k + 1) * angle)
    return kappa * state / norm(state), k, effective


def training_step(
    records: list[Record], biases: list[Array], x: Array, y: Array, eta: float, inner: Callable
) -> None:
    a = [x]
    for record, b in zip(records, biases, strict=True):
        s = [inner(record.row(j), a[-1]) for j in range(len(b))]
        a.append(np.tanh(np.transpose(s) + b))

    deltas = [(1 - a[-1] ** 2) * (a[-1] - y)]
    for layer in range(len(records) - 1, 0, -1):
        s = [inner(records[layer].column(i), deltas[0]) for i in range(a[layer].shape[1])]
        deltas.insert(0, (1 - a[layer] ** 2) * np.transpose(s))

    for layer, delta in enumerate(deltas):
        records[layer].add(-eta / len(x) * delta, a[layer])
        biases[layer] -= eta / len(x) * delta.sum(axis=0)


def evaluate(records: list[Record], biases: list[Array], x: Array, estimate: Callable) -> Array:
    a = x
    for record, b in zip(records, biases, strict=True):
        W = [record.row(j).sum(axis=(0, 1)) for j in range(len(b))]
        s = [[estimate(row, example) for row in W] for example in a]
        a = np.tanh(np.array(s) + b)
    return a


def l2_estimate(x: Array, y: Array, epsilon: float, Q: int, draw: Callable) -> float:
    K = int(np.ceil(8 * (x @ x) * (y @ y) / epsilon**2))
    if K == 0:
        return 0.0
    i = draw(Q * K)
    Z = (x @ x) * y[i] / x[i]
    return np.median(Z.reshape(Q, K).mean(axis=1))


PARTS: dict[str, Callable] = {
    "B.1": Tree,
    "B.2": ripe,
    "B.3": load_row,
    "B.4": training_step,
    "B.5": evaluate,
    "B.6": l2_estimate,
}
