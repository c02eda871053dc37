"""Answers to the workshop's parts. Each of `WRONG` comes with words that its report must hold."""

import inspect
import math
import statistics
from functools import partial

import numpy as np
from numpy.linalg import norm

from qffnn.exercises._workshop import solutions
from qffnn.exercises._workshop.given import padded
from qffnn.exercises._workshop.solutions import Tree


def edited(name, old, new):
    """The book's part, with a slip typed into it."""
    source = inspect.getsource(getattr(solutions, name))
    assert old in source, old
    namespace = vars(solutions).copy()
    exec(source.replace(old, new), namespace)
    return namespace[name]


class RefusingZeros(Tree):
    def update(self, i, value):
        if self.nodes[1] == 0:
            raise ValueError("cannot update a zero vector")
        super().update(i, value)


class OneNumberAndRecursion(Tree):
    def update(self, i, value):
        self.nodes[self.n :][i] = value * value
        for level in range(1, self.n.bit_length()):
            node = (self.n + i) >> level
            self.nodes[node] = np.sum(self.nodes[2 * node : 2 * node + 2])

    def sample(self, rng, node=1, u=None):
        if not self.nodes[1]:
            raise ValueError
        u = rng.uniform(0, self.nodes[1]) if u is None else u
        if node >= self.n:
            return node - self.n
        left = self.nodes[2 * node]
        return (
            self.sample(rng, 2 * node, u) if u < left else self.sample(rng, 2 * node + 1, u - left)
        )


class PastTheRoot(Tree):
    """It also writes node 0, and returns a NumPy integer."""

    def update(self, i, value):
        node = self.n + i
        self.nodes[node] = value**2
        while node:
            node //= 2
            self.nodes[node] = self.nodes[2 * node] + self.nodes[2 * node + 1]
        return ...

    def sample(self, rng):
        return np.int32(super().sample(rng))


class Rebuilding(Tree):
    def update(self, i, value):
        self.nodes[self.n + i] = value**2
        for node in range(self.n - 1, 0, -1):
            self.nodes[node] = self.nodes[2 * node] + self.nodes[2 * node + 1]


class AddingTheChange(Tree):
    def update(self, i, value):
        node = self.n + i
        change = value**2 - self.nodes[node]
        while node:
            self.nodes[node] += change
            node //= 2


def drawing(rule):
    class Drawing(Tree):
        def __init__(self, x):
            super().__init__(x)
            self.sums = np.cumsum(np.square(x))

        def sample(self, rng):
            if self.nodes[1] == 0:
                raise ValueError
            return rule(self, self.nodes[self.n :], rng)

    return Drawing


def scan(tree, leaves, rng):
    u = rng.random() * tree.nodes[1]
    for i, square in enumerate(leaves.tolist()):
        if (u := u - square) < 0:
            return i


def ripe_in_plain_python(x, y, epsilon, Q, draw_angle):
    if not (any(x) and any(y)):
        return 0
    S = math.hypot(*x) * math.hypot(*y)
    p, G = np.sum(((x / norm(x) - y / norm(y)) / 2) ** 2), 2.0
    while math.pi / G + (math.pi / G) ** 2 > epsilon / (2 * S):
        G *= 2
    return statistics.median(S * math.cos(2 * draw_angle(p=p, G=G)) for _ in range(Q))


def row_by_reflections(terms, measure_angle):
    t, M, n = terms.shape
    if not terms.any():
        return [[0] * n, 0, 0]
    tags, H = padded(t) * padded(M), np.ones((1, 1))
    while len(H) < tags:
        H = np.kron(H, [[1, 1], [1, -1]]) / np.sqrt(2)
    start = H[:, : t * M] @ terms.reshape(-1, n) / norm(terms)
    spread, psi = norm(terms) * tags**0.5, start.copy()
    angle, error = measure_angle(start[0] @ start[0], spread)
    k = max(0, int((np.pi / (2 * (angle + error)) - 1) / 2))
    for _ in range(k):
        psi[0] *= -1
        psi = 2 * np.sum(start * psi) * start - psi
    return psi[0], k, spread * np.sin(angle) / np.sin((2 * k + 1) * angle) if k else spread


def step_by_recursion(records, biases, x, y, eta, inner, layer=0):
    """It also asks about the first matrix's columns, and puts −η/M on the other vector."""
    if layer == len(records):
        return x - y
    record, step = records[layer], -eta / len(x)
    s = np.column_stack([inner(record.row(j), x) for j in range(len(biases[layer]))])
    a = np.tanh(s + biases[layer])
    delta = (1 - a * a) * step_by_recursion(records, biases, a, y, eta, inner, layer + 1)
    below = np.column_stack([inner(record.column(i), delta) for i in range(x.shape[1])])
    record.add(delta, step * x)
    biases[layer] = biases[layer] - eta * delta.mean(axis=0)
    return below


def one_example_at_a_time(records, biases, x, estimate):
    outputs = []
    for a in x:
        for record, b in zip(records, biases, strict=True):
            W = np.einsum("tmj,tmi->ji", record.delta, record.a)
            a = [math.tanh(estimate(W[j], np.array(a)) + b[j]) for j in range(len(b))]
        outputs.append(a)
    return outputs


def one_sample_at_a_time(x, y, epsilon, Q, draw):
    K = math.ceil(8 * (norm(x) * norm(y) / epsilon) ** 2)
    Z = norm(x) ** 2 * y / x
    return K and statistics.median(sum(Z[draw(1)[0]] for _ in range(K)) / K for _ in range(Q))


tree, ripe, row, step, evaluate, l2 = (
    partial(edited, part.__name__) for part in solutions.PARTS.values()
)
RIGHT = {
    "B.1": [OneNumberAndRecursion, PastTheRoot],
    "B.2": [ripe_in_plain_python],
    "B.3": [row_by_reflections],
    "B.4": [step_by_recursion],
    "B.5": [one_example_at_a_time],
    "B.6": [one_sample_at_a_time, l2("reshape(Q, K).mean(axis=1)", "reshape(K, Q).mean(axis=0)")],
}
WRONG = {
    "B.1": [
        (Rebuilding, "only one node on each level"),
        (RefusingZeros, "cannot update"),
        (AddingTheChange, "exercise 4.2"),
        (drawing(scan), "a scan takes"),
        (drawing(lambda _, it, rng: it.cumsum().searchsorted(rng.random() * it.sum())), "a scan"),
        (drawing(lambda t, _, rng: t.sums.searchsorted(rng.random() * t.nodes[1])), "a scan takes"),
        (tree("[node]\n            node =", "[1]\n            node ="), "not yet"),
        (tree("rng.random() <", "rng.random() ** 2 <"), "came back"),
        (tree("self.nodes[2 * node] / self.nodes[node]", "0.5"), "not yet"),
        (tree("rng.random()", "np.random.random()"), "the rng that you are given"),
        (tree("return node - self.n", "return node"), "count from the first leaf"),
        (tree("return node - self.n", "return ..."), "sample still returns ..."),
        (tree("== 0:", "< 0:"), "A zero vector"),
        (tree("while node > 1", "while node > 3"), "one step short"),
    ],
    "B.2": [
        (lambda x, y, *_: x @ y, "never sees"),
        (lambda x, y, epsilon, *_: x @ y + np.random.default_rng(0).normal(0, epsilon), "never"),
        (ripe("range(Q)", "range(1)"), "each of the Q runs"),
        (ripe("range(Q)", "range(Q + 2)"), "each of the Q runs"),
        (ripe("G = padded", "G = np.ceil"), "power of two"),
        (ripe("epsilon / (2", "epsilon * max(1, abs(x @ y)) / (2"), "peeks"),
        (ripe("np.sqrt(1 + 4 * epsilon_p)", "1"), "square root"),
        (ripe("(1 - x @ y / S)", "(1 + x @ y / S)"), "it asked for p"),
        (ripe("S == 0", "x.all() == 0 or y.all() == 0"), "never sees"),
        (ripe("S == 0", "S < 0"), "not yet"),
        (ripe("np.median", "np.mean"), "drags a mean"),
        (ripe("np.sin(angles)", "np.sin(angles[0])"), "came back"),
        (ripe("return np.median", "np.median"), "`return`"),
    ],
    "B.3": [
        (lambda terms, _: (w := terms.sum(axis=(0, 1)), 0, norm(w)), "never called"),
        (row("padded(t) * padded(M)", "t * M"), "Pad t and M"),
        (row("padded(t) * padded(M)", "padded(t * M)"), "Pad t and M"),
        (row("norm(state) ** 2", "norm(state)"), "squared norm"),
        (row("(angle + error)", "(angle + 1e9 * (error > 9))"), "not yet"),
        (row("(2 * k + 3)", "(2 * k + 1)"), "came back"),
        (row("np.arcsin(norm(state))", "angle"), "came back"),
        (row("kappa * state", "-kappa * state"), "came back"),
        (row("k == 0", "k < 0"), "nan"),
        (row("spread == 0", "spread < 0"), "no state"),
    ],
    "B.4": [
        (lambda *all: solutions.training_step(*all[:5], lambda t, b: b @ t.sum((0, 1))), "never"),
        (step("record.row(j),", "record.row(j).sum(axis=(0, 1)),"), "write the weights down"),
        (step("record.row(j), a[-1]", "record.row(j), a[-1][:1]"), "share one"),
        (
            step(
                "inner(records[layer].column(i), deltas[0])",
                "deltas[0] @ records[layer].column(i).sum((0, 1))",
            ),
            "multiplied exactly",
        ),
        (step("].column(i)", "].row(i)"), "not yet"),
        (step("biases[layer] -=", "b ="), "have not changed"),
        (step("records[layer].add", "slice"), "calling add once"),
        (step("eta / len(x)", "eta"), "η/M"),
        (step("a[layer])", "a[layer + 1])"), "have the shapes"),
    ],
    "B.5": [
        (evaluate("estimate(row, example)", "row @ example"), "classical pass"),
        (evaluate("estimate(row, example)", "estimate(example, row)"), "row comes first"),
        (evaluate("estimate(row, example)", "estimate(row, example) * 0 + row @ example"), "came"),
        (evaluate("estimate(row, example)", "max(estimate(row, example) for _ in 'ab')"), "paid"),
        (evaluate(".sum(axis=(0, 1))", ""), "two plain vectors"),
        (evaluate(".sum(axis=(0, 1))", "[-1].sum(axis=0)"), "came back"),
        (evaluate("    return a", "    b += 1\n    return a"), "changed the network"),
    ],
    "B.6": [
        (lambda x, y, *_: x @ y, "what sampling avoids"),
        (l2("epsilon**2", "(epsilon * max(1, abs(x @ y))) ** 2"), "Do not peek"),
        (l2("np.ceil", "np.floor"), "rounded up"),
        (l2("int(np.ceil", "(np.ceil"), "whole number"),
        (l2("i = draw(Q * K)", "i = np.tile(draw(K), Q)"), "Q means of K"),
        (l2("np.median", "np.mean"), "one long mean"),
        (l2("y[i] / x[i]", "x[i] / y[i]"), "came back"),
        (l2("K == 0", "K < 0"), "zero vector"),
    ],
}
