import math

from numpy.linalg import norm

from qffnn import Ripe


def layer(W, a, epsilon, Q, rounding=math.ceil, scale=lambda row, a: norm(row) * norm(a)):
    total = 0
    for row in W:
        root = math.sqrt(0.25 + epsilon / (2 * scale(row, a))) - 0.5  # π/G, from the quadratic
        total += Q * (2 * max(2, rounding(math.pi / root)) - 1)
    return total


WRONG = {
    "8.2": [
        lambda *inputs: layer(*inputs, rounding=round),
        lambda *inputs: layer(*inputs, rounding=int),
        lambda *inputs: layer(*inputs, rounding=lambda G: 2 ** math.ceil(math.log2(G))),
        lambda *inputs: layer(*inputs, scale=lambda row, a: (row @ row + a @ a) / 2),
        lambda W, a, epsilon, Q: layer([W.ravel()], a, epsilon, Q),
        lambda W, a, epsilon, Q: layer(W.T, a, epsilon, Q),
        lambda W, a, epsilon, Q: layer(W[:1], a, epsilon, Q) * len(W),
        lambda W, a, epsilon, Q: layer(W, a, epsilon, Q) + Q * len(W),
    ],
}
RIGHT = {"8.2": [layer]}
PACKAGE = {
    "8.2": lambda W, a, epsilon, Q: sum(Ripe(epsilon, repeats=Q, peek=False).cost(w, a) for w in W)
}
