"""The window in which a counting register starts, and the law of the error that it leaves."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, finite_number, probability, whole_number
from qffnn._runtime.backend import brentq
from qffnn._special.laws import miss_rate as miss_rate
from qffnn._special.laws import self_overlaps, tail_beyond

SMALLEST_WINDOW = 3
# Below this, a tail is lost in the rounding of its complement.
SMALLEST_GAMMA = 1e-9
# The tail depends on G only through these small grids, and settles as 1/G² after them.
_GRIDS_CHECKED = (*range(SMALLEST_WINDOW, 129), 4096)
_MARGIN = 1e-4


class Taper(NamedTuple):
    """A `sine_window`, and the error in cells that it exceeds with probability at most γ."""

    third: float
    half_width: float


def sine_window(grid: int, third: float = 0.0) -> Array:
    """G amplitudes proportional to sin(x) − third·sin(3x), where x = π(k + ½)/G.

    It falls to zero at both ends. A window that does not, even Slepian's narrowest one, has
    misses so wild that its variance grows with G, and a network trains badly on them.

    >>> sine_window(4).round(2)
    array([0.27, 0.65, 0.65, 0.27])
    """
    grid = whole_number(grid, "grid", SMALLEST_WINDOW)
    if not 0 <= finite_number(third, "third") <= 1 / 3:
        raise ValueError(f"third must lie in [0, 1/3], got {third!r}")
    x = np.pi * (np.arange(grid) + 0.5) / grid
    window = np.sin(x) - third * np.sin(3 * x)
    return window / np.linalg.norm(window)


def error_density(window: Array, cells: ArrayLike) -> Array:
    """The density of a dithered run's error, for |cells| ≤ G/2: the window's power spectrum."""
    turns = np.multiply.outer(cells, np.arange(len(window))) / len(window)
    return np.abs(np.exp(2j * np.pi * turns) @ window) ** 2 / len(window)


def half_width(window: Array, gamma: float) -> float:
    """The error, in cells, that a dithered run exceeds with probability `gamma`."""
    overlaps, gamma = self_overlaps(window), probability(gamma, "gamma")
    return float(brentq(lambda width: tail_beyond(width, overlaps) - gamma, 0, len(window) / 2))


@lru_cache(maxsize=64)
def taper_for(gamma: float) -> Taper:
    """The `sine_window`, of 101 tried, that gives the least half-width at `gamma`.

    >>> [round(value, 2) for value in taper_for(0.05)]
    [0.0, 0.91]
    """
    check_gamma(gamma)
    third = min(np.arange(101) / 300, key=lambda c: half_width(sine_window(512, c), gamma)).item()
    widths = [half_width(sine_window(g, third), gamma * (1 - _MARGIN)) for g in _GRIDS_CHECKED]
    return Taper(third, max(widths))


def check_gamma(gamma: float) -> None:
    if probability(gamma, "gamma") < SMALLEST_GAMMA:
        raise ValueError(f"a window can be chosen for gamma ≥ {SMALLEST_GAMMA:g}, got {gamma!r}")
