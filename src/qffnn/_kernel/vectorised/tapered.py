"""One tapered, dithered amplitude estimation, whose error e has a density proportional to A(e)²."""

import numpy as np

from qffnn._checks import Array
from qffnn._kernel.blocks import block_norms
from qffnn._kernel.spectrum_boxes import decay


@np.errstate(all="ignore")
def draw_tapered(
    exact: Array,
    x_norms: Array,
    y_norms: Array,
    points_per_scale: float,
    smallest_grid: float,
    third: float,
    rng: np.random.Generator,
) -> tuple[Array, float]:
    scale = np.outer(*block_norms(exact.shape, x_norms, y_norms)[::-1])
    is_finite = np.isfinite(exact) & np.isfinite(scale)
    points = np.where(is_finite, np.ceil(scale * points_per_scale), 0)
    grid = np.clip(points, smallest_grid, 1e100)  # by then the law has long stopped changing
    sine = np.sin(np.pi * _errors(grid.ravel(), third, rng).reshape(grid.shape) / grid)
    # cos(θ + φ) from cos θ and sin(φ/2), with no arccosine
    cosine = np.where(scale > 0, np.clip(exact / scale, -1, 1), 0)
    across = np.sqrt((1 - cosine) * (1 + cosine) * (1 - sine) * (1 + sine))
    read = np.clip(cosine - 2 * sine * (cosine * sine + across), -1, 1)
    estimates = np.where(is_finite, scale * read, np.nan)
    finest = np.max(points / np.fmax(1, abs(exact)), initial=0)
    return estimates.astype(np.promote_types(exact.dtype, np.float32)), float(finest)


@np.errstate(all="ignore")
def count(
    x_norms: Array, y_norms: Array, points_per_scale: float, smallest_grid: float, centred: bool
) -> Array:
    scale = np.outer(np.asarray(y_norms, np.float64), x_norms)
    grid = np.maximum(np.ceil(scale * points_per_scale), smallest_grid)
    return np.where(scale == 0, 0, 2 * (np.floor((grid - 1) / 2) if centred else grid - 1) + 1)


def _errors(grid: Array, third: float, rng: np.random.Generator) -> Array:
    """By rejection from a roof over A², which is flat as far as its knee and then falls as 1/e⁴."""
    height = 0.5 + third**2  # A² is at most the window's mean square
    knee = (decay(third) ** 2 / height) ** 0.25
    errors, wanted = np.empty(len(grid)), np.arange(len(grid))
    while len(wanted):
        # A round costs little more for being long, so the last few get many tries each.
        tried = np.repeat(wanted, min(16, 1 + 512 // len(wanted)))
        area, level, side = rng.random((3, len(tried)))
        size = knee * np.where(area < 0.75, area / 0.75, (4 * (1 - area)) ** (-1 / 3))
        roof, points = height * np.minimum(1, knee / size) ** 4, grid[tried]
        is_kept = (size <= points / 2) & (level * roof < _transform(size, points, third) ** 2)
        errors[tried[is_kept]] = np.copysign(size, side - 0.5)[is_kept]
        wanted = wanted[~is_kept.reshape(len(wanted), -1).any(axis=1)]
    return errors


def _transform(size: Array, grid: Array, third: float) -> Array:
    """A at an error of `size` cells, up to its sign, from the sums of four geometric series."""

    def pair(shift: float) -> Array:
        return 1 / np.sin(np.pi * (size + shift) / grid) - 1 / np.sin(np.pi * (size - shift) / grid)

    return np.cos(np.pi * size) * (pair(0.5) - (third and third * pair(1.5))) / (2 * grid)
