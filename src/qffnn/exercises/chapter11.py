"""Checks for chapter 11."""

import math
from collections.abc import Iterator

import numpy as np

from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import number, whole


def _queries(rng: np.random.Generator) -> Iterator[Case]:
    """The book no longer prints this exercise, but readers' copies of it still call the check."""
    grids = [2 * whole(rng, 2, 30) + 1, 2 ** whole(rng, 2, 6), whole(rng, 3, 99), 2]
    repeats = [*rng.permutation([3, 5, 7]).tolist(), 1]
    for grid, runs, rounds in zip(grids, repeats, [whole(rng, 2, 8), 0, 1, 9], strict=True):
        yield Case({"G": grid, "Q": runs, "k": rounds}, _bill(grid, runs, rounds))


def _price(rng: np.random.Generator) -> Iterator[Case]:
    # After the last whole round, there is room for a part of another: less than half, or more.
    rounds = [whole(rng, 1, 3), whole(rng, 1, 3), 0, 0, whole(rng, 10, 40)]
    parts = [(0.6, 0.9), (0.1, 0.4), (0.6, 0.9), (0.01, 0.1), (0.1, 0.9)]
    repeats = rng.permutation([1, 3, 5, 7, 9]).tolist()
    for turn, (k, part, runs) in enumerate(zip(rounds, parts, repeats, strict=True)):
        theta = round(np.pi / (4 * (k + rng.uniform(*part)) + 2), 5)
        while True:
            scale, epsilon = number(rng, 2, 30, 1), number(rng, 0.05, 0.5)
            grid = _grid(scale, epsilon, theta, k)
            # Clear of a whole number, and nearer to the one below. Odd and even grids take turns,
            # since on one kind alone a halved grid and a halved count of uses come to the same.
            if 0.1 < (grid + turn) % 2 < 0.4:
                break
        inputs = {"S": scale, "epsilon": epsilon, "theta": theta, "Q": runs}
        yield Case(inputs, _bill(math.ceil(grid), runs, k))


def _most(theta: float) -> int:
    return int(np.pi / (4 * theta) - 0.5)


def _grid(scale: float, epsilon: float, theta: float, rounds: int) -> float:
    return 2 * np.pi * scale / math.sin((2 * rounds + 1) * theta) / epsilon


def _bill(grid: float, repeats: int, rounds: int) -> float:
    return repeats * (2 * grid - 1) * (2 * rounds + 1)


def _priced(scale: float, epsilon: float, theta: float, repeats: int, rounds: int) -> float:
    return _bill(math.ceil(_grid(scale, epsilon, theta, rounds)), repeats, rounds)


CHECKS = {"11.1": _queries, "11.4": _price}
MISTAKES: Mistakes = {
    "11.1": {
        "A run uses its trial 2G − 1 times.": lambda g, q, k: q * g * (2 * k + 1),
        "Each round uses the loader twice.": lambda g, q, k: q * (2 * g - 1) * (k + 1),
    },
    "11.4": {
        "That many rounds can pass 90°. Round k down, and count the angle at the start.": (
            lambda s, e, theta, q: _priced(s, e, theta, q, int(np.pi / (4 * theta)))
        ),
        "The rounds stop short of 90°, so κ is below 1, and the scale grows to S/κ.": (
            lambda s, e, theta, q: _bill(math.ceil(2 * np.pi * s / e), q, _most(theta))
        ),
        "Divide the scale by κ as it is after the rounds, not before them.": (
            lambda s, e, theta, q: _bill(math.ceil(_grid(s, e, theta, 0)), q, _most(theta))
        ),
        "An error in p is multiplied by twice the scale.": lambda s, e, theta, q: _priced(
            s, 2 * e, theta, q, _most(theta)
        ),
        "A grid has a whole number of points. Round G up.": lambda s, e, theta, q: _bill(
            _grid(s, e, theta, _most(theta)), q, _most(theta)
        ),
        "A run uses its trial 2G − 1 times.": lambda s, e, theta, q: (
            q * math.ceil(_grid(s, e, theta, _most(theta))) * (2 * _most(theta) + 1)
        ),
        "With k rounds inside it, each use of the trial makes 2k + 1 queries.": (
            lambda s, e, theta, q: _bill(math.ceil(_grid(s, e, theta, _most(theta))), q, 0)
        ),
    },
}
