"""Gaussian noise."""

import numpy as np

from qffnn._checks import Array


@np.errstate(all="ignore")
def add_noise(exact: Array, deviation: float, relative: bool, rng: np.random.Generator) -> Array:
    noise = rng.normal(0, deviation, exact.shape) * (np.maximum(1, abs(exact)) if relative else 1)
    return (exact + noise).astype(np.promote_types(exact.dtype, np.float32))
