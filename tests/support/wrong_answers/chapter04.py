import math

import numpy as np
from numpy.linalg import norm

from qffnn.tree import L2Tree


def placed(x, first, second, place=None):
    state = np.zeros(len(x))
    state[[0, place or len(x) // 2]] = first, second
    return state / norm(state)


def halves(x):
    return norm(x.reshape(2, -1), axis=1)


def by_angle(x):
    angle = math.atan2(*halves(x)[::-1])
    return np.kron([math.cos(angle), math.sin(angle)], np.eye(len(x) // 2)[0])


def leaves(nodes):
    return nodes[len(nodes) // 2 :]


def by_recursion(nodes, u, i=1):
    if i >= len(nodes) / 2:
        return i - len(nodes) // 2
    if u <= nodes[2 * i]:
        return by_recursion(nodes, u, 2 * i)
    return by_recursion(nodes, u - nodes[2 * i], 2 * i + 1)


def scanning_backwards(nodes, u):
    i, start = len(nodes) // 2, nodes[1]
    while start > u:
        i -= 1
        start -= leaves(nodes)[i]
    return i


def on_a_list(nodes, u):
    return by_recursion(np.asarray(nodes, float).tolist(), u)


WRONG = {
    "4.1": [
        lambda x: x / norm(x),
        lambda x: placed(x, *halves(x), place=2),  # right for four entries
        lambda x: placed(x, norm(x[:2]), norm(x[2:])),
        lambda x: placed(x, *halves(x)[::-1]),
        lambda x: placed(x, *halves(x) ** 2),
        lambda x: placed(x, *abs(x).reshape(2, -1).sum(axis=1)),
    ],
    "4.3": [
        lambda nodes, u: int(u / nodes[1] * len(nodes) / 2),
        lambda nodes, u: by_recursion(nodes, u) + 1,
        lambda nodes, u: by_recursion(nodes, u * nodes[1]),
        lambda nodes, u: by_recursion(nodes, int(u)),
        lambda nodes, u: np.sum(np.unique(np.cumsum(leaves(nodes))) < u),  # skips the zeros
        scanning_backwards,
    ],
}
RIGHT = {"4.1": [by_angle], "4.3": [by_recursion, on_a_list]}
PACKAGE = {"4.1": lambda x: placed(x, *np.sqrt(L2Tree(x).level(1)))}
