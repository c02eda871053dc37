"""RIPE for a block of inner products: plan each one, draw its median, read the estimate."""

import numpy as np

from qffnn._checks import Array
from qffnn._kernel.blocks import NO_COST, Planned, block_norms
from qffnn._kernel.vectorised.readings import draw_medians


@np.errstate(all="ignore")
def plan(
    exact: Array,
    x_norms: Array,
    y_norms: Array,
    largest_grid: float,
    rng: np.random.Generator,
    *,
    peek: bool,
    **sizing: float,
) -> Planned:
    values, norms = exact.astype(np.float64), block_norms(exact.shape, x_norms, y_norms)
    x_error, y_error = np.ones(2)
    if sizing["estimated_norms"]:
        x_error, y_error = 1 + rng.uniform(-1, 1, (2, *values.shape)) * sizing["epsilon"] / 3
    seen, values = values if peek else np.zeros(1), values * x_error * y_error
    scale, grid = _scales_and_grids(seen, norms[0] * x_error, norms[1][:, None] * y_error, **sizing)
    is_finite, is_too_large = np.isfinite(values) & np.isfinite(scale), grid > largest_grid
    # Where something has overflowed, the NaNs tell the caller more than the grid would.
    refused = float(grid.max()) if is_too_large.any() and is_finite.all() else 0.0
    is_usable = is_finite & ~is_too_large
    cosine = np.where(is_usable & (scale > 0), np.clip(values / scale, -1, 1), 0)
    scale, grid = np.where(is_usable, scale, np.nan), np.where(is_usable, grid, 2)
    centre = grid * (np.arccos(cosine) / (2 * np.pi))
    return Planned(scale.ravel(), centre.ravel(), grid.ravel(), rng, refused)


def draw(planned: Planned, repeats: int, dither: bool) -> Array:
    scale, centre, grid, rng, _ = planned
    position = draw_medians(centre, grid, repeats, dither, rng)
    return scale * np.sin(np.pi * (0.5 - 2 * position / grid))  # a cosine that is 0 at 90°


@np.errstate(all="ignore")
def count(
    values: Array, x_norms: Array, y_norms: Array, factors: Array, extras: Array, **sizing: float
) -> Array:
    x_norms, y_norms = block_norms(values.shape, x_norms, y_norms)
    scale, grid = _scales_and_grids(values.astype(np.float64), x_norms, y_norms[:, None], **sizing)
    if not (np.isfinite(values).all() and np.isfinite(scale).all()):
        raise ValueError(NO_COST)
    return np.where(scale > 0, (2 * grid - 1) * factors, 0) + extras


def _scales_and_grids(
    seen: Array,
    x_norms: Array,
    y_norms: Array,
    *,
    epsilon: float,
    weighted: float,
    estimated_norms: float,
    power_of_two: float,
) -> tuple[Array, Array]:
    scale = (x_norms**2 + y_norms**2) / 2 if weighted else x_norms * y_norms
    share = 1 / 3 - epsilon / 9 if estimated_norms else 1.0
    ratio = scale / (epsilon * share * np.maximum(1, abs(seen)))
    grid = np.maximum(2, np.ceil(np.pi * (ratio + np.sqrt(ratio * (ratio + 2)))))
    if power_of_two:
        grid = np.where(np.isfinite(grid), np.ldexp(1.0, np.frexp(grid - 1)[1]), grid)
    return scale, grid
