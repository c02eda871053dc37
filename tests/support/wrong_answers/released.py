"""The solutions that readers already hold, as they were released. Each must go on passing."""

import numpy as np
from numpy.linalg import norm


def neurons_and_edges(sizes):
    return sum(sizes), np.dot(sizes[:-1], sizes[1:])


def within_tolerance(s, truth, epsilon):
    return abs(s - truth) <= epsilon * max(1, abs(truth))


def updated(W, deltas, below, eta):
    gradients = [np.outer(delta, a) for delta, a in zip(deltas, below, strict=True)]
    return W - eta * np.mean(gradients, axis=0)


def after_reading(psi, k):
    chance = np.sum(abs(psi[:, k]) ** 2)
    return chance, psi[:, k] / np.sqrt(chance)


def chance_of_one(x, y):
    psi = np.array([x / np.linalg.norm(x), y / np.linalg.norm(y)]) / np.sqrt(2)
    row = (psi[0] - psi[1]) / np.sqrt(2)  # row 1 of H @ psi
    return np.sum(row**2)


def best_rounds(p):
    return round(np.pi / (4 * np.arcsin(p**0.5)) - 0.5)


def chance_of_missing(p, G, band):
    angles = (2 * np.arange(G) + 1) * np.arcsin(p**0.5)
    psi = np.column_stack([np.cos(angles), np.sin(angles)]) / np.sqrt(G)
    law = np.sum(abs(np.fft.fft(psi, axis=0, norm="ortho")) ** 2, axis=1)
    estimates = np.sin(np.pi * np.arange(G) / G) ** 2
    return law[abs(estimates - p) > band].sum()


def after_first_rotation(x):
    half, state = len(x) // 2, np.zeros(len(x))
    state[0], state[half] = np.linalg.norm(x[:half]), np.linalg.norm(x[half:])
    return state / np.linalg.norm(x)


def leaf_at(nodes, u):
    i, n = 1, len(nodes) // 2
    while i < n:
        i *= 2
        if u >= nodes[i]:
            u, i = u - nodes[i], i + 1
    return i - n


def answer(readings, S, G):
    return np.median(S * np.cos(2 * np.pi * readings / G))


def weighted_state(x, y):
    return np.array([x + y, x - y]) / np.sqrt(2 * (x @ x + y @ y))


def under_tag_zero(terms):
    psi = terms / np.linalg.norm(terms)
    return psi.sum(axis=0) / np.sqrt(len(terms))


def safe_rounds(theta, error):
    k = max(0, int((np.pi / (2 * (theta + error)) - 1) / 2))
    return k, np.sin((2 * k + 1) * theta)


def square_growth(delta, a, eta):
    entries = -eta / len(a) * delta * np.linalg.norm(a, axis=1)[:, None]
    return np.sum(entries**2, axis=0)


def layer_queries(W, a, epsilon, Q):
    epsilon_p = epsilon / (2 * norm(W, axis=1) * norm(a))
    G = np.maximum(2, np.ceil(np.pi / (2 * epsilon_p) * (1 + np.sqrt(1 + 4 * epsilon_p))))
    return Q * np.sum(2 * G - 1)


def moments(x, y):
    drawn = x != 0
    chances, Z = x[drawn] ** 2 / (x @ x), (x @ x) * y[drawn] / x[drawn]
    return chances @ Z, chances @ Z**2 - (chances @ Z) ** 2


def queries(G, Q, k):
    return Q * (2 * G - 1) * (2 * k + 1)


def stuck_answer(S, G):
    return S * np.cos(2 * np.pi * round(G / 4) / G)


def direct_chance(X, units, a):
    roots = np.sqrt(abs(X))[:, None]
    left, right = np.sign(X)[:, None] * roots * units, roots * a
    return norm(left / norm(left) - right / norm(right)) ** 2 / 4


def chance_of_miss(window, h):
    G = len(window)
    power = abs(np.fft.fft(window, 1000 * G, norm="ortho")) ** 2
    return power[abs(G * np.fft.fftfreq(1000 * G)) > h].sum()


def keep_chances(delta, a, v):
    s = abs(delta) * norm(a, axis=1, keepdims=True)
    return np.minimum(1, s * s.sum() / (v * np.sum(s**2))) if s.any() else s


def largest_error(cnots, chance):
    return 1 - chance ** (1 / cnots)


def chance_to_pass(x, tags):
    shares = np.bincount(tags, weights=x**2 / (x @ x))
    return shares @ shares


RELEASED = {
    "1.1": neurons_and_edges,
    "1.2": within_tolerance,
    "1.3": updated,
    "2.2": after_reading,
    "2.3": chance_of_one,
    "3.1": best_rounds,
    "3.3": chance_of_missing,
    "4.1": after_first_rotation,
    "4.3": leaf_at,
    "5.1": answer,
    "5.2": weighted_state,
    "6.2": under_tag_zero,
    "6.3": safe_rounds,
    "7.2": square_growth,
    "8.2": layer_queries,
    "9.1": moments,
    "11.1": queries,
    "12.1": stuck_answer,
    "13.2": direct_chance,
    "13.3": chance_of_miss,
    "13.4": keep_chances,
    "14.1": largest_error,
    "14.3": chance_to_pass,
}
