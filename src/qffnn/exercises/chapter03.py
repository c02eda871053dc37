"""Checks for chapter 3."""

from collections.abc import Iterator

import numpy as np

from qffnn._checks import Array
from qffnn._special.laws import outcome_law
from qffnn.exercises._case import Case
from qffnn.exercises._hints import Mistakes
from qffnn.exercises._inputs import number, whole


def _best_rounds(rng: np.random.Generator) -> Iterator[Case]:
    # The best count falls short of 90° for some, and passes it for others.
    for rounds in (1, whole(rng, 2, 6), whole(rng, 7, 90)):
        for beyond in (rng.uniform(0.1, 0.4), -rng.uniform(0.1, 0.4)):
            p = np.sin(np.pi / (4 * (rounds + beyond) + 2)) ** 2
            yield Case({"p": float(f"{p:.4g}")}, rounds)
    for p in (number(rng, 0.52, 0.6), 1.0):
        yield Case({"p": p}, 0)


def _chance_of_missing(rng: np.random.Generator) -> Iterator[Case]:
    for p, grid in [
        (number(rng, 0.3, 0.45), 16),
        (number(rng, 0.55, 0.7), 2 * whole(rng, 5, 12) + 1),
        (number(rng, 0.02, 0.2), 8),
        (number(rng, 0.8, 0.98), 64),
        (number(rng, 0.3, 0.45), 2),
        # On a grid point, a formula for the law may be 0/0.
        (0.5, 4 * whole(rng, 2, 12)),
        (0.0, 8),
        (1.0, 2 * whole(rng, 2, 6) + 1),
    ]:
        # The last digit keeps the band's edge off the estimates 0, 1/4, 1/2, 3/4 and 1.
        band = round(number(rng, 1 / grid, min(2 / grid, 0.54), 3) + 0.0005, 4)
        errors, law = _errors_and_law(p, grid)
        yield Case({"p": p, "G": grid, "band": band}, law[abs(errors) > band].sum())


def _errors_and_law(p: float, grid: int) -> tuple[Array, Array]:
    return np.sin(np.pi * np.arange(grid) / grid) ** 2 - p, outcome_law(p, grid)


def _chance_of_hitting(p: float, grid: int, band: float) -> float:
    errors, law = _errors_and_law(p, grid)
    return law[abs(errors) <= band].sum()


def _chance_of_too_high(p: float, grid: int, band: float) -> float:
    errors, law = _errors_and_law(p, grid)
    return law[errors > band].sum()


def _quarter_turn(p: float) -> float:
    """How many turns of 2θ make 90°."""
    return np.pi / (4 * np.arcsin(p**0.5))


CHECKS = {"3.1": _best_rounds, "3.3": _chance_of_missing}
MISTAKES: Mistakes = {
    "3.1": {
        "That is a round too many. The arrow starts at θ, not at 0, and the nearest may lie just "
        "short of 90°.": lambda p: round(_quarter_turn(p)),
        "That is a round too few. The nearest may lie just past 90°.": lambda p: int(
            _quarter_turn(p) - 0.5
        ),
        "Rounds come in whole numbers.": lambda p: _quarter_turn(p) - 0.5,
        "The chance p is sin²θ, not sin θ.": lambda p: round(_quarter_turn(p**2) - 0.5),
    },
    "3.3": {
        "That is the chance of landing inside the band.": _chance_of_hitting,
        "An estimate can miss on either side.": _chance_of_too_high,
        "The chances must add up to 1. Of the flat start and the Fourier transform, one still "
        "lacks its division by √G.": lambda p, g, band: g * (1 - _chance_of_hitting(p, g, band)),
        "The chances must add up to 1. The flat start divides by √G, and so does the Fourier "
        "transform.": lambda p, g, band: g**2 * (1 - _chance_of_hitting(p, g, band)),
    },
}
