"""The outcome law of amplitude estimation, written out in full.

This is the plain reference: its time and memory grow with the grid.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, LimitError, Seed, whole_number
from qffnn._runtime.backend import betainc
from qffnn._special.laws import LARGEST_TABLE as LARGEST_TABLE
from qffnn._special.laws import outcome_law as outcome_law

# One run misses the two grid points around the truth at most this often (Brassard et al.).
FAILURE_OF_ONE_RUN = 1 - 8 / math.pi**2
# On this grid a double still places the peak to within about 1/32 of a cell.
LARGEST_GRID = 2**48


def check_grid(grid: float) -> None:
    """Refuse a grid that is too fine to sample."""
    if grid > LARGEST_GRID:
        raise LimitError(
            f"one estimate needs a grid of {grid:.3g} points, and double precision resolves "
            f"at most {LARGEST_GRID:.3g}. Raise epsilon or scale the vectors down. In training, "
            "the weights may have diverged: lower learning_rate, or standardise the inputs"
        )


def grid_size(precision: ArrayLike) -> Array:
    """The smallest grid G ≥ 2 with π/G + (π/G)² ≤ `precision`, as a float.

    >>> int(grid_size(0.1))
    35
    """
    precision = np.asarray(precision, dtype=np.float64)
    if not (precision > 0).all():
        raise ValueError("precision must be positive")
    half_inverse = 0.5 / precision
    return np.maximum(
        2.0, np.ceil(np.pi * (half_inverse + np.sqrt(half_inverse**2 + 1 / precision)))
    )


def median_law(amplitude: float, grid: int, repeats: int = 1) -> tuple[Array, Array]:
    """The possible estimates of the amplitude, rising, and the law of a median of them."""
    outcomes = outcome_law(amplitude, grid)
    j = np.arange(grid)
    one_run = np.bincount(np.minimum(j, grid - j), outcomes)  # j and G − j read the same
    rank = (odd_repeats(repeats) + 1) // 2
    at_or_below = betainc(rank, rank, np.minimum(one_run.cumsum(), 1.0))
    return np.sin(np.pi * j[: len(one_run)] / grid) ** 2, np.diff(at_or_below, prepend=0.0)


def sample_amplitude(
    amplitude: float, grid: int, repeats: int = 1, size: int = 1, rng: Seed = None
) -> Array:
    """The paper's sampling subroutine: tabulate the law, draw Q outcomes, take the median."""
    law = outcome_law(amplitude, grid)
    shape = (whole_number(size, "size", 0), odd_repeats(repeats))
    outcomes = np.random.default_rng(rng).choice(grid, size=shape, p=law)
    return np.median(np.sin(np.pi * outcomes / grid) ** 2, axis=1)


def odd_repeats(repeats: object) -> int:
    """Return `repeats` if a median of that many runs is one of them."""
    count = whole_number(repeats, "repeats (Q)")
    if count % 2 == 0:
        raise ValueError(f"repeats (Q) must be odd, so that the median is one run; got {count}")
    return count
