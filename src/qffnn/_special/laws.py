"""The exact laws of one run of amplitude estimation, for the estimators and the exercises alike.

The exercises also run in the browser, so this imports nothing but NumPy.
"""

import math

import numpy as np

from qffnn._checks import Array, LimitError, finite_number, whole_number

LARGEST_TABLE = 10_000_000


def outcome_law(amplitude: float, grid: int) -> Array:
    """The probability of reading each j in 0, …, G − 1 from the counting register.

    The start state is an equal mixture of two eigenvectors, with phases +θ and −θ, where
    sin²θ is `amplitude`.

    >>> outcome_law(0.5, 4).round(3)
    array([0. , 0.5, 0. , 0.5])
    """
    if not 0 <= finite_number(amplitude, "amplitude") <= 1:
        raise ValueError(f"amplitude must lie in [0, 1], got {amplitude!r}")
    if whole_number(grid, "grid", 2) > LARGEST_TABLE:
        raise LimitError(
            f"the law on a grid of {grid:,} points needs a table of {8 * grid / 1e6:,.0f} MB; "
            f"the limit is {LARGEST_TABLE:,} points. Ripe.sample needs no table"
        )
    centre = grid * math.asin(math.sqrt(amplitude)) / math.pi
    offset = np.arange(grid) - centre
    offset -= grid * np.round(offset / grid)
    one_phase = (np.sinc(offset) / np.sinc(offset / grid)) ** 2
    return (one_phase + np.roll(one_phase[::-1], 1)) / 2


def miss_rate(window: Array, half_width: float) -> float:
    """The chance that a dithered run is off by more than `half_width` cells, in closed form."""
    return tail_beyond(half_width, self_overlaps(window))


def self_overlaps(window: Array) -> Array:
    """The inner product of the window with itself, shifted by 0, 1, …, G − 1."""
    power = np.abs(np.fft.rfft(window, 2 * len(window))) ** 2
    return np.fft.irfft(power)[: len(window)] / (window @ window)


def tail_beyond(width: float, overlaps: Array) -> float:
    """`miss_rate`, from the window's `self_overlaps`."""
    share = min(1.0, 2 * width / len(overlaps))
    return float(1 - share * (2 * overlaps @ np.sinc(share * np.arange(len(overlaps))) - 1))
