"""Slips as a reader would make them, written apart from the checkers' own `MISTAKES`.

Each is some words of the hint that it must get, and then pairs of old and new text, which edit a
solution in `released.py`. In place of the words, None forbids every hint of the exercise.
"""

import numpy as np

ROUNDS = "max(0, int((np.pi / (2 * (theta + error)) - 1) / 2))"
GRID = "np.pi / (2 * epsilon_p) * (1 + np.sqrt(1 + 4 * epsilon_p))"
WEIGHT = " / np.sqrt(2 * (x @ x + y @ y))"
UNITS = "[x / np.linalg.norm(x), y / np.linalg.norm(y)]"
ESTIMATES = "S * np.cos(2 * np.pi * readings / G)"


def price(S, epsilon, theta, Q):
    k = int((np.pi / (2 * theta) - 1) / 2)
    kappa = np.sin((2 * k + 1) * theta)
    G = np.ceil(2 * np.pi * S / kappa / epsilon)
    return Q * (2 * G - 1) * (2 * k + 1)


UNRELEASED = {"11.4": price}
WINDOW_SLIPS = [
    ("Without padding", "1000 * ", ""),
    ("either sign", "abs(G * np.fft.fftfreq(1000 * G))", "G * np.fft.fftfreq(1000 * G)"),
    ("landing within", "> h", "<= h"),
]
SLIPS = {
    "1.1": [
        ("input layer too", "sum(sizes)", "sum(sizes) - sizes[0]"),
        ("neighbouring layers", "np.dot(sizes[:-1], sizes[1:])", "np.multiply.reduce(sizes)"),
        (None, "sum(sizes)", "sum(sizes[:-1])"),
    ],
    "1.2": [
        ("grows with the truth", " * max(1, abs(truth))", ""),
        ("never falls below", "max(1, abs(truth))", "abs(truth)"),
        ("may be negative", "abs(truth)", "truth"),
        ("exactly the tolerance", "<=", "<"),
        (None, "abs(s - truth)", "s - truth"),
        (None, "max", "min"),
        (None, "abs(truth)", "abs(s)"),
    ],
    "1.3": [("not their sum", "np.mean", "np.sum"), ("uphill", "W - ", "W + ")],
    "2.2": [
        ("must be rescaled", " / np.sqrt(chance)", ""),
        ("square root of the chance", "np.sqrt(chance)", "chance"),
        ("magnitude squared", "abs(psi[:, k])", "psi[:, k]"),
    ],
    "2.3": [
        ("reading 0", "psi[0] - psi[1]", "psi[0] + psi[1]"),
        ("The sign", "np.sum(row**2)", "0.5 - abs(psi[0] @ psi[1])"),
        ("each divide by", "psi[1]) / np.sqrt(2)", "psi[1])"),
        ("each divide by", "(y)]) / np.sqrt(2)", "(y)])"),
        ("norm 1 first", UNITS, "[x, y]"),
        ("each row by", f"{UNITS}) / np.sqrt(2)", "[x, y])"),
    ],
    "3.1": [
        ("starts at θ", " - 0.5", ""),
        ("just past 90°", "round(", "int("),
        ("whole numbers", "round(", "("),
        ("not sin θ", "p**0.5", "p"),
        ("just short of 90°", "round(", "np.ceil("),
        ("too few", " - 0.5", " - 1"),
    ],
    "3.3": [
        ("inside the band", "> band", "<= band"),
        ("either side", "abs(estimates - p)", "estimates - p"),
        ("one still lacks", " / np.sqrt(G)", ""),
        ("one still lacks", ', norm="ortho"', ""),
        ("and so does", " / np.sqrt(G)", "", ', norm="ortho"', ""),
    ],
    "4.1": [
        ("highest qubit", "state[half]", "state[1]"),
        ("the chances", "state / np.linalg.norm(x)", "state**2 / (x @ x)"),
        ("Divide by the norm", " / np.linalg.norm(x)", ""),
    ],
    "4.3": [
        ("left child's sum", "u - nodes[i], i + 1", "u, i + 1"),
        ("place in nodes", "return i - n", "return i"),
        (
            "a scan",
            "return i - n",
            "return next(j for j in range(n) if sum(nodes[n : n + j + 1]) > point)",
            "    i, n =",
            "    point, i, n = u,",
        ),
    ],
    "5.1": [
        ("median of the readings", "* readings", "* np.median(readings)"),
        ("throws away", "* readings", "* readings[readings <= G // 2]"),
        ("throws away", "* readings", "* readings[readings < G / 2]"),
        ("drag a mean", "median", "mean"),
        ("estimate of p", ESTIMATES, "np.sin(np.pi * readings / G) ** 2"),
    ],
    "5.2": [
        ("unit form", "    return", f"    x, y = {UNITS}\n    return"),
        ("Hadamard divides by √2", "2 * (x @ x + y @ y)", "x @ x + y @ y"),
        ("Before the Hadamard", WEIGHT, " / np.sqrt(2)"),
        ("right proportions", WEIGHT, ""),
        ("two unit vectors", WEIGHT, " * 0.5"),
    ],
    "6.2": [
        ("divide by √n", " / np.sqrt(len(terms))", ""),
        ("has been read", "np.sqrt(len(terms))", "norm(psi.sum(axis=0))"),
        ("The loaders divide", " / np.linalg.norm(terms)", ""),
        ("the row itself", " / np.linalg.norm(terms)", "", " / np.sqrt(len(terms))", ""),
        ("its own share", "norm(terms)", "norm(terms, axis=1)[:, None] / len(terms) ** 0.5"),
    ],
    "6.3": [
        ("as large as theta + error", "(theta + error)", "theta"),
        ("uses theta itself", "1) * theta", "1) * (theta + error)"),
        ("count the angle at the start", ROUNDS, "int(np.pi / 2 // (2 * (theta + error)))"),
        ("count the angle at the start", ROUNDS, "round((np.pi/2/(theta+error)-1)/2)"),
        ("fewer than 0", ROUNDS, "np.floor((np.pi / (2 * (theta + error)) - 1) / 2)"),
        (None, "theta + error", "theta - error"),
    ],
    "7.2": [
        ("factor η/M", " / len(a)", ""),
        (
            "cannot cancel",
            "np.sum(entries**2, axis=0)",
            "norm(eta * a.T @ delta / len(a), axis=0) ** 2",
        ),
        ("Square each entry", "np.sum(entries**2, axis=0)", "np.sum(entries, axis=0) ** 2"),
    ],
    "8.2": [
        ("more cautious", GRID, "np.pi / epsilon_p"),
        ("Round each row's G up", "np.ceil", ""),
        ("at least two points", "np.maximum(2, ", "("),
        ("That peeks", "= epsilon /", "= epsilon * np.maximum(1, abs(W @ a)) /"),
        ("multiplied by 2S", "2 * norm(W", "norm(W"),
        ("2G − 1 queries", "2 * G - 1", "G"),
    ],
    "9.1": [
        ("never drawn", "chances @ Z**2", "(x @ x) * (y @ y)"),
        ("mean of Z²", " - (chances @ Z) ** 2", ""),
        ("tree of y", "    drawn =", "    x, y = y, x\n    drawn ="),
    ],
    "11.1": [("2G − 1 times", "(2 * G - 1)", "G"), ("loader twice", "2 * k", "k")],
    "11.4": [
        ("can pass 90°", "k = int", "k = round"),
        ("can pass 90°", "theta) - 1)", "theta))"),
        ("scale grows", " / kappa", ""),
        ("after the rounds", "(2 * k + 1) * theta", "theta"),
        ("twice the scale", "2 * np.pi * S", "np.pi * S"),
        ("Round G up", "np.ceil", ""),
        ("2G − 1 times", "(2 * G - 1)", "G"),
        (None, "2 * G - 1", "G - 1"),
        ("2k + 1 queries", "- 1) * (2 * k + 1)", "- 1)"),
    ],
    "12.1": [
        ("whole number", "round", ""),
        ("above G/4", "round", "int"),
        ("estimate of p", "S * np.cos(2 * np.pi *", "0.5 - 0.5 * np.cos(2 * np.pi *"),
        (None, "round", "np.ceil"),
    ],
    "12.3": WINDOW_SLIPS,
    "13.2": [
        ("The sign of X", "np.sign(X)[:, None] * ", ""),
        ("The sign of X", "roots * a", "np.sign(X)[:, None] * roots * a"),
        ("reading 0", "- right", "+ right"),
        ("square root of |X|", "np.sqrt(abs(X))", "abs(X)"),
    ],
    "13.3": WINDOW_SLIPS,
    "13.4": [
        ("cannot pass 1", "np.minimum(1, ", "("),
        ("never negative", "abs(delta)", "delta"),
        ("norm of its row", " * norm(a, axis=1, keepdims=True)", ""),
        (
            "whole batch",
            "s * s.sum() / (v * np.sum(s**2))",
            "s * s.sum(1)[:, None] / (v * np.sum(s**2, 1)[:, None] + 1e-300)",
        ),
        ("0/0", " if s.any() else s", ""),
    ],
    "14.1": [
        ("adds up the chances", "1 - chance ** (1 / cnots)", "1 / cnots - chance / cnots"),
        ("one CNOT succeeds", "1 - ", ""),
    ],
    "14.3": [
        ("still interfere", "np.bincount(tags, weights=", "("),
        ("do not interfere", "shares @ shares", "shares.sum() ** 2"),
    ],
}
