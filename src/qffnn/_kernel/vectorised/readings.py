"""The median of Q amplitude estimations, in grid cells.

A run reads the integer n with probability sinc²(n − ω), and n is then folded onto [0, G/2].
"""

import numpy as np

from qffnn._checks import Array


def draw_medians(
    centre: Array, grid: Array | float, repeats: int, dither: bool, rng: np.random.Generator
) -> Array:
    """One median for each centre ω. Dither shifts each run by a random phase, and back."""
    shift = rng.random((repeats, len(centre))) if dither else np.zeros((repeats, 1))
    below = np.floor(centre + shift)
    steps = _steps((centre + shift - below).ravel(), rng).reshape(below.shape)
    unfolded = below + steps - shift
    return np.sort(abs(unfolded - grid * np.rint(unfolded / grid)), axis=0)[repeats // 2]


def _steps(offset: Array, rng: np.random.Generator) -> Array:
    """Integers k with probability sinc²(k − offset), for offsets in [0, 1)."""
    level = rng.random(len(offset)) - np.sinc(offset) ** 2
    steps = (level >= 0).astype(np.float64)
    far = np.flatnonzero(level >= np.sinc(1 - offset) ** 2)
    # Any other k has a chance in proportion to 1/d², where d = |k − offset|. Rounding a draw from
    # the density 1/x² gives 1/(d² − ¼), which is too much by a share of 1/(4d²).
    while len(far):
        side, depth, height = rng.random((3, len(far)))
        left_edge, right_edge = 0.5 + offset[far], 1.5 - offset[far]
        is_left = 2 * side < right_edge
        edge = np.where(is_left, left_edge, right_edge)
        beyond = np.floor(edge / (1 - depth) - edge)
        steps[far] = np.where(is_left, -1 - beyond, 2 + beyond)
        far = far[4 * height * (edge + 0.5 + beyond) ** 2 < 1]
    return steps
