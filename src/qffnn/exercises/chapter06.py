"""Checks for chapter 6."""

from collections.abc import Iterator

import numpy as np
from numpy.linalg import norm

from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import awkward, entries, whole


def _under_tag_zero(rng: np.random.Generator) -> Iterator[Case]:
    arrays = [entries(rng, *shape) for shape in [(2, 3), (2, 2), (4, 2), (8, 5)]]
    arrays += [terms for [terms] in awkward(rng, (2, 3), zero=False, single=False)]
    term = np.append(entries(rng, 3), 0)
    for terms in [*arrays, np.array([term, -term]), np.array([term] * 4)]:
        yield Case({"terms": terms}, terms.sum(axis=0) / norm(terms) / len(terms) ** 0.5)


def _safe_rounds(rng: np.random.Generator) -> Iterator[Case]:
    # Each angle and error is a share of the largest angle that allows so many rounds.
    for rounds, share, error_share in [
        (whole(rng, 2, 3), 0.85, 0.03),
        (whole(rng, 1, 3), 0.95, 0.12),
        (1, 0.7, 0.38),
        (1, 0.68, 0.02),  # over half of another round would fit, with the error or without
        (whole(rng, 1, 4), 0.92, 0.05),
        (whole(rng, 10, 30), 0.98, 0),
        (0, 0.45, 0.05),
        (0, 0.97, 0.08),
        (1, 1.02, 0.01),  # just too large for one round, which its sine is not
        (2, 0.99 * 0.985, 0),  # and just small enough for two, which its tangent is not
    ]:
        largest = np.pi / (4 * rounds + 2) * rng.uniform(0.99, 1.01)
        theta, error = round(share * largest, 4), round(error_share * largest, 4)
        yield Case({"theta": theta, "error": error}, _with_kappa(_most(theta + error), theta))


def _most(theta: float) -> int:
    return max(0, int(np.pi / (4 * theta) - 0.5))


def _with_kappa(rounds: int, theta: float) -> tuple[int, float]:
    return rounds, np.sin((2 * rounds + 1) * theta)


CHECKS = {"6.2": _under_tag_zero, "6.3": _safe_rounds}
MISTAKES: Mistakes = {
    "6.2": {
        "The Hadamards on n tag values divide by √n.": lambda terms: (
            terms.sum(axis=0) / norm(terms)
        ),
        "That is the state after tag zero has been read. Before it, the norm is sin θ.": (
            lambda terms: terms.sum(axis=0) / norm(terms.sum(axis=0))
        ),
        "A state has norm 1. The loaders divide the terms by the norm of the whole array.": (
            lambda terms: terms.sum(axis=0) / len(terms) ** 0.5
        ),
        "That is the row itself. A state has norm 1, so divide the terms by the norm of the whole "
        "array. The Hadamards then divide by the root of their number.": lambda terms: terms.sum(0),
        "It is the whole array that has norm 1. Each term keeps its own share of that.": (
            lambda terms: (terms / norm(terms, axis=1, keepdims=True)).mean(axis=0)
        ),
    },
    "6.3": {
        "The true angle may be as large as theta + error.": lambda theta, error: _with_kappa(
            _most(theta), theta
        ),
        "The rounds allow for the error, but the best guess at κ uses theta itself.": (
            lambda theta, error: _with_kappa(_most(theta + error), theta + error)
        ),
        "That can pass 90°. Round down, and count the angle at the start.": lambda theta, error: (
            _with_kappa(int(np.pi / (4 * (theta + error))), theta)
        ),
        "There cannot be fewer than 0 rounds.": lambda theta, error: _with_kappa(
            int((np.pi / (2 * (theta + error)) - 1) // 2), theta
        ),
    },
}
