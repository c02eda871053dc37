"""RIPE for a block of inner products: plan each one, draw its median, read the estimate.

Positions are measured in grid cells. The truth lies at the centre ω = Gθ/π, and a reading at
position y in [0, G/2] gives the estimate scale·cos(2πy/G).
"""

import math

import numpy as np

from qffnn._checks import Array
from qffnn._kernel.blocks import NO_COST, Planned, block_norms
from qffnn._kernel.dithered import draw_dithered
from qffnn._kernel.elementary import arccos_in_turns, sin_pi
from qffnn._kernel.jit import inlined, kernel
from qffnn._kernel.on_grid import draw_on_grid
from qffnn._kernel.streams import new_key, random_bits, uniform

_MANTISSA = 2**52 - 1


def plan(
    exact: Array,
    x_norms: Array,
    y_norms: Array,
    largest_grid: float,
    rng: np.random.Generator,
    *,
    epsilon: float,
    weighted: bool,
    estimated_norms: bool,
    power_of_two: bool,
    peek: bool,
) -> Planned:
    """Plan product [m, j] from ``y_norms[m]`` and ``x_norms[j]``."""
    values, key = exact.astype(np.float64, order="C").reshape(-1), new_key(rng)
    norms = block_norms(exact.shape, x_norms, y_norms)
    scale, grid = np.empty(len(values)), np.empty(len(values))
    options = weighted, estimated_norms, power_of_two, peek
    refused = _plan(values, scale, grid, *norms, key, float(largest_grid), epsilon, *options)
    return Planned(scale, values, grid, key, refused)


def draw(planned: Planned, repeats: int, dither: bool) -> Array:
    """Overwrite each centre with an estimate, or with NaN if its product or scale is not finite."""
    scale, position, grid, key, _ = planned
    (draw_dithered if dither else draw_on_grid)(position, grid, repeats, key)
    _read(position, scale, grid)
    return position


def count(
    values: Array,
    x_norms: Array,
    y_norms: Array,
    factors: Array,
    extras: Array,
    *,
    epsilon: float,
    weighted: bool,
    estimated_norms: bool,
    power_of_two: bool,
) -> Array:
    """``(2G − 1) * factors[j] + extras[j]`` for product [m, j], or the extra alone if S is 0."""
    costs = values.astype(np.float64, order="C")
    norms = block_norms(costs.shape, x_norms, y_norms)
    weights = factors.astype(np.float64), extras.astype(np.float64)
    if _count(costs, *norms, *weights, epsilon, weighted, estimated_norms, power_of_two):
        raise ValueError(NO_COST)
    return costs


@inlined
def _scale(x_norm: float, y_norm: float, weighted: bool) -> float:
    return (x_norm * x_norm + y_norm * y_norm) / 2 if weighted else x_norm * y_norm


@inlined
def _tolerance(value: float, epsilon: float, estimated_norms: bool) -> float:
    share = 1 / 3 - epsilon / 9 if estimated_norms else 1.0
    return epsilon * share * (abs(value) if abs(value) > 1 else 1.0)


@inlined
def _grid(ratio: float, power_of_two: bool) -> float:
    """G for a scale of `ratio` times the tolerance."""
    points = np.ceil(math.pi * (ratio + math.sqrt(ratio * (ratio + 2))))
    points = points if points > 2 else 2.0
    if power_of_two:
        bits = np.float64(points).view(np.int64)
        points = np.int64((bits + _MANTISSA) & ~_MANTISSA).view(np.float64)
    return points


@kernel
def _count(
    values: Array,
    x_norms: Array,
    y_norms: Array,
    factors: Array,
    extras: Array,
    epsilon: float,
    weighted: bool,
    estimated_norms: bool,
    power_of_two: bool,
) -> int:
    """Turn `values` into costs. Return how many were not finite."""
    n_not_finite = 0
    for m in range(len(y_norms)):
        row, y_norm = values[m], y_norms[m]
        for j in range(len(x_norms)):
            scale = _scale(x_norms[j], y_norm, weighted)
            n_not_finite += not ((abs(row[j]) < math.inf) & (scale < math.inf))
            points = _grid(scale / _tolerance(row[j], epsilon, estimated_norms), power_of_two)
            row[j] = ((2 * points - 1) * factors[j] if scale > 0 else 0.0) + extras[j]
    return n_not_finite


@kernel
def _plan(
    values: Array,
    scale: Array,
    grid: Array,
    x_norms: Array,
    y_norms: Array,
    key: np.uint64,
    largest_grid: float,
    epsilon: float,
    weighted: bool,
    estimated_norms: bool,
    power_of_two: bool,
    peek: bool,
) -> float:
    """Fill `scale` and `grid`, and turn `values` into centres. Return a grid that is too large."""
    size, width = len(values), len(x_norms)
    for m in range(len(y_norms)):
        for j in range(width):  # until the grids are known, their array holds the second norm
            at = np.uint64(m * width + j)
            scale[at], grid[at] = x_norms[j], y_norms[m]

    norm_key = random_bits(key, -1)
    for i in range(size):
        x_norm, y_norm, value = scale[i], grid[i], values[i]
        grid[i] = _tolerance(value if peek else 0.0, epsilon, estimated_norms)
        if estimated_norms:
            x_error = 1 + (2 * uniform(norm_key, 2 * i) - 1) * (epsilon / 3)
            y_error = 1 + (2 * uniform(norm_key, 2 * i + 1) - 1) * (epsilon / 3)
            x_norm, y_norm = x_norm * x_error, y_norm * y_error
            values[i] = value * x_error * y_error
        scale[i] = _scale(x_norm, y_norm, weighted)

    n_not_finite = n_too_large = 0
    for i in range(size):
        finite = (abs(values[i]) < math.inf) & (scale[i] < math.inf)
        points = _grid(scale[i] / grid[i], power_of_two)
        cosine = values[i] / scale[i] if scale[i] > 0 else 0.0
        cosine = cosine if cosine < 1 else 1.0
        values[i], grid[i] = cosine if cosine > -1 else -1.0, points
        scale[i] += 0.0 if finite else math.nan
        n_not_finite += not finite
        n_too_large += points > largest_grid

    if n_too_large:
        largest = 0.0
        for i in range(size):
            if grid[i] > largest_grid:
                largest = grid[i] if grid[i] > largest else largest
                scale[i], grid[i] = math.nan, 2.0
        if not n_not_finite:  # otherwise the NaNs tell the caller more than the grid would
            return largest
    for i in range(size):
        values[i] = grid[i] * arccos_in_turns(values[i])
    return 0.0


@kernel
def _read(position: Array, scale: Array, grid: Array) -> None:
    """Turn each position into its estimate."""
    for i in range(len(position)):
        angle = 0.5 - 2 * position[i] / grid[i]
        position[i] = scale[i] * (sin_pi(angle) if abs(angle) < 0.5 else 2 * angle)
