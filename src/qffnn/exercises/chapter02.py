"""Checks for chapter 2."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn._checks import Array
from qffnn.exercises._case import Case, close
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, whole

_PHASE = (
    "Your state is ours times an overall sign or phase. No measurement can tell the two apart, "
    "so they are the same state."
)


def _after_reading(rng: np.random.Generator) -> Iterator[Case]:
    for shape, i, imaginary in [
        ((2, 2), 1, 0),
        ((2, 4), whole(rng, 2, 3), 0),
        ((2, 2), 0, 1j),
        ((4, 2), 1, 1j),
        ((4, 4), whole(rng, 0, 3), 1j),
    ]:
        psi = entries(rng, *shape) + imaginary * entries(rng, *shape)
        if shape == (4, 4):
            psi[0, i] = 0
        yield _reading(psi / norm(psi), i)
    for [psi] in awkward(rng, (2, 2), zero=False, single=False):
        yield _reading(psi / norm(psi), whole(rng, 0, 1))


def _reading(psi: Array, i: int) -> Case:
    chance, state = norm(psi[:, i]) ** 2, psi[:, i] / norm(psi[:, i])

    def same_state(answer: tuple[float, Array]) -> bool:
        phase = np.exp(1j * np.angle(np.vdot(state, answer[1])))
        return close(answer, (chance, phase * state))

    return Case({"psi": psi, "i": i}, (chance, state), accept=same_state, remark=_PHASE)


def _chance_of_one(rng: np.random.Generator) -> Iterator[Case]:
    pairs = []
    for length, sign in [(2, 1), (2, -1), (4, -1), (8, 1)]:
        x, y = entries(rng, length), entries(rng, length)
        pairs.append((x, y if sign * (x @ y) > 0 else -y))
    x = np.append(entries(rng, 3), 0)
    pairs += [(x, x), (x, -2 * x), (x, np.array([x[1], -x[0], 0, 1]))]
    for x, y in [*pairs, *awkward(rng, (4,), (4,), zero=False, single=False)]:
        yield Case({"x": x, "y": y}, (1 - _cosine(x, y)) / 2)


def _cosine(x: Array, y: Array) -> float:
    return float(x @ y / norm(x) / norm(y))


CHECKS = {"2.2": _after_reading, "2.3": _chance_of_one}
MISTAKES: Mistakes = {
    "2.2": {
        "What is left must be rescaled, since a state has norm 1.": lambda psi, i: (
            norm(psi[:, i]) ** 2,
            psi[:, i],
        ),
        "To rescale, divide by the square root of the chance.": lambda psi, i: (
            norm(psi[:, i]) ** 2,
            psi[:, i] / norm(psi[:, i]) ** 2,
        ),
        "A complex amplitude's chance is its magnitude squared: abs(z) ** 2.": lambda psi, i: (
            np.sum(psi[:, i] ** 2),
            psi[:, i] / np.sum(psi[:, i] ** 2) ** 0.5,
        ),
    },
    "2.3": {
        "That is the chance of reading 0.": lambda x, y: (1 + _cosine(x, y)) / 2,
        "The sign of the inner product matters: opposite vectors always read 1.": lambda x, y: (
            (1 - abs(_cosine(x, y))) / 2
        ),
        "The even split and the Hadamard each divide by √2.": lambda x, y: 1 - _cosine(x, y),
        "Scale each vector to norm 1 first.": lambda x, y: norm(x - y) ** 2 / 4,
        "A state has norm 1. Scale each vector to norm 1, and each row by 1/√2.": lambda x, y: (
            norm(x - y) ** 2 / 2
        ),
    },
}
