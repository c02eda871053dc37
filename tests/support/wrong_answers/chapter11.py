import math

import numpy as np


def by_listing(G, Q, k):
    loader = ["load"] + ["undo", "load"] * k
    return Q * len(loader + (loader + loader) * (G - 1))


def price(S, epsilon, theta, Q, rounding=math.ceil, power=1, k=0):
    while (2 * k + 3) * theta <= math.pi / 2:
        k += 1
    G = rounding(2 * math.pi * S / math.sin((2 * k + 1) * theta) ** power / epsilon)
    return Q * (2 * G - 1) * (2 * k + 1)


def by_formulas(S, epsilon, theta, Q):
    uses = 2 * np.floor((np.pi / (2 * theta) - 1) / 2) + 1
    epsilon_p = epsilon / (2 * S / np.sin(uses * theta))
    return Q * (2 * np.ceil(np.pi / epsilon_p) - 1) * uses


WRONG = {
    "11.1": [
        lambda G, Q, k: Q * (2 * G - 1 + 2 * k),
        lambda G, Q, k: Q * 2 * G * (2 * k + 1),
        lambda G, Q, k: Q * (2 * G - 1) * (2 * k - 1),
    ],
    "11.4": [
        lambda *inputs: price(*inputs, rounding=round),
        lambda *inputs: price(*inputs, rounding=lambda G: 2 ** math.ceil(math.log2(G))),
        lambda *inputs: price(*inputs, rounding=lambda G: math.ceil(G) + 0.5),  # 2G queries
        lambda *inputs: price(*inputs, power=2),
        lambda *inputs: price(*inputs, power=-1),
        lambda *inputs: price(*inputs, k=1),
        lambda S, epsilon, theta, Q: (
            Q * (2 * math.ceil(2 * np.pi * S / np.sin(theta) / epsilon) - 1)
        ),
    ],
}
RIGHT = {"11.1": [by_listing], "11.4": [price, by_formulas]}
