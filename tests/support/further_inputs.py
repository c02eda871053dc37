"""Inputs that each exercise's words allow, written apart from its checker and far more varied.

`outcome(number, answer, seed)` is all that an answer does with one of them.
"""

from itertools import pairwise

import numpy as np
from numpy.linalg import norm

from qffnn.exercises._workshop.given import Record, matrix_of


def array(rng, *shape, nonzero=False):
    """Now and then with some zeros or all, of one sign, or of whole numbers."""
    while True:
        values = rng.normal(size=shape) * 10 ** rng.uniform(-1, 0.7)
        kind = rng.integers(8)
        values = [
            values * (rng.random(shape) < 0.5),
            0 * values,
            abs(values),
            -abs(values),
            values.round(),
            *[values] * 3,
        ][kind]
        if values.any() or not nonzero:
            return values + 0


def size(rng, most=6):
    return int(rng.integers(1, most + 1))


def between(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def register(rng):
    """A pair that fills one qubit or more."""
    n = 2 ** size(rng, 3)
    return array(rng, n, nonzero=True), array(rng, n, nonzero=True)


def odd(rng):
    return 2 * size(rng, 5) - 1


def pair(rng):
    n = size(rng)
    return array(rng, n), array(rng, n)


def batch(rng):
    M, rows, columns = size(rng), size(rng), size(rng)
    return (
        array(rng, rows, columns),
        array(rng, M, rows),
        array(rng, M, columns),
        rng.uniform(0.01, 1),
    )


def reading(rng):
    shape = 2 ** size(rng, 2), 2 ** size(rng, 2)
    psi = array(rng, *shape, nonzero=True)
    psi = psi + 1j * array(rng, *shape) if rng.random() < 0.5 else psi
    return psi / norm(psi), int(rng.choice(np.flatnonzero(psi.any(axis=0))))


def point_on_the_line(rng):
    squares = array(rng, 2 ** (size(rng, 5) - 1), nonzero=True) ** 2
    nodes = np.concatenate([0 * squares, squares])
    for node in reversed(range(1, len(squares))):
        nodes[node] = nodes[2 * node] + nodes[2 * node + 1]
    return nodes, rng.uniform(0, nodes[1]) * (rng.random() < 0.9 or not squares[0])


def readings(rng):
    G = 1 + size(rng, 60)
    return rng.integers(G, size=odd(rng)), between(rng, 0.1, 30), G


def table_and_directions(rng):
    n, length = size(rng), size(rng)
    units = np.array([array(rng, length, nonzero=True) for _ in range(n)])
    return (
        array(rng, n, nonzero=True),
        units / norm(units, axis=1)[:, None],
        array(rng, length, nonzero=True),
    )


def layer(rng):
    a, *rows = (array(rng, n, nonzero=True) for n in [size(rng)] * (1 + size(rng)))
    return np.array(rows), a, between(rng, 0.05, 3), odd(rng)


def window(rng):
    values = array(rng, 2 + size(rng, 10), nonzero=True)
    return values / norm(values), rng.uniform(0.1, 1.4)


def network(rng):
    sizes, M, t = [size(rng, 4) for _ in range(1 + size(rng, 3))], size(rng, 4), size(rng, 3)
    records = [Record(array(rng, t, M, n) / 3, array(rng, t, M, m) / 3) for m, n in pairwise(sizes)]
    return records, [array(rng, n) for n in sizes[1:]], array(rng, M, sizes[0])


INPUTS = {
    "1.1": lambda rng: ([size(rng, 9) for _ in range(1 + size(rng))],),
    "1.2": lambda rng: (*array(rng, 2).tolist(), between(rng, 0.01, 2)),
    "1.3": batch,
    "2.2": reading,
    "2.3": register,
    "3.1": lambda rng: (between(rng, 1e-6, 1),),
    "3.3": lambda rng: (rng.choice([0, 1, *rng.random(8)]), 1 + size(rng, 40), rng.uniform(0, 0.6)),
    "4.1": lambda rng: (array(rng, 2 ** (1 + size(rng, 4)), nonzero=True),),
    "4.3": point_on_the_line,
    "5.1": readings,
    "5.2": register,
    "6.2": lambda rng: (array(rng, 2 ** size(rng, 3), size(rng), nonzero=True),),
    "6.3": lambda rng: (between(rng, 0.01, 1.57), rng.choice([0, *rng.uniform(0, 0.1, 4)])),
    "7.2": lambda rng: batch(rng)[1:],
    "8.2": layer,
    "9.1": lambda rng: (array(rng, n := size(rng), nonzero=True), array(rng, n)),
    "11.4": lambda rng: (
        between(rng, 0.5, 30),
        between(rng, 0.05, 1),
        between(rng, 0.01, 1.57),
        odd(rng),
    ),
    "12.1": lambda rng: (
        between(rng, 0.1, 30),
        int(rng.choice([2 * size(rng, 30) + 1, 4 * size(rng, 9)])),
    ),
    "12.3": window,
    "13.2": table_and_directions,
    "14.1": lambda rng: (int(between(rng, 1, 1e4)), rng.uniform(0.01, 1)),
    "14.3": lambda rng: (
        array(rng, n := size(rng, 8), nonzero=True),
        rng.integers(size(rng), size=n),
    ),
}


def of_a_tree(Tree, rng):
    """Its walks are known by their law, so many are taken, from a few of the trees."""
    x = array(rng, size(rng, 9))
    tree = Tree(x)
    for _ in range(size(rng)):
        i, value = int(rng.integers(len(x))), array(rng, 1).item()
        x[i] = value
        tree.update(i, value)
    n_walks = 2000 if rng.random() < 0.02 else 3
    drawn = [tree.sample(rng) for _ in range(n_walks if x.any() else 0)]
    shares = np.bincount(np.array(drawn, int), minlength=len(x)) / n_walks
    is_lawful = n_walks < 2000 or np.allclose(shares * (x @ x), x**2, atol=0.08 * (x @ x))
    return tree.nodes[1:], is_lawful, x[drawn].all()


def of_ripe(ripe, rng):
    asked = []

    def draw_angle(p, G):
        asked.append((p, G))
        return np.pi * rng.integers(G) / G

    return ripe(*pair(rng), between(rng, 0.05, 3), odd(rng), draw_angle), np.array(asked)


def of_load_row(load_row, rng):
    def measure_angle(p, spread):
        asked.append((p, spread))
        theta = np.arcsin(min(1, p) ** 0.5)
        return (
            (theta * rng.uniform(0.9, 1.1), theta * rng.uniform(0, 0.1))
            if p > 1e-6
            else (0, np.inf)
        )

    asked = []
    return *load_row(array(rng, size(rng), size(rng), size(rng)), measure_angle), np.array(asked)


def of_training_step(training_step, rng):
    records, biases, x = network(rng)
    y = rng.choice([-1.0, 1.0], (len(x), len(biases[-1])))
    training_step(
        records, biases, x, y, rng.random(), lambda terms, a: 0.9 * a @ terms.sum(axis=(0, 1))
    )
    return *map(matrix_of, records), *biases


def of_l2_estimate(l2_estimate, rng):
    x, y = pair(rng)
    epsilon = between(rng, 0.3, 9) * (norm(x) * norm(y) or 1)
    return l2_estimate(x, y, epsilon, odd(rng), lambda n: rng.choice(len(x), n, p=x**2 / (x @ x)))


PARTS = {
    "B.1": of_a_tree,
    "B.2": of_ripe,
    "B.3": of_load_row,
    "B.4": of_training_step,
    "B.5": lambda evaluate, rng: evaluate(*network(rng), lambda row, a: row @ a + row[0] / 9),
    "B.6": of_l2_estimate,
}


def outcome(number, answer, seed):
    rng = np.random.default_rng(seed)
    return PARTS[number](answer, rng) if number in PARTS else answer(*INPUTS[number](rng))
