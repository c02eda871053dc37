"""For ``matplotlib._image``. Every kind of smoothing is drawn as the bilinear one."""

import warnings
from typing import Any

import numpy as np

from qffnn._checks import Array

_KINDS = (
    "NEAREST BILINEAR HANNING BICUBIC SPLINE16 SPLINE36 HAMMING HERMITE KAISER QUADRIC CATROM "
    "GAUSSIAN BESSEL MITCHELL SINC LANCZOS BLACKMAN"
)
globals().update({kind: kind for kind in _KINDS.split()})
__all__ = ["resample", *_KINDS.split()]


def resample(
    data: Array,
    out: Array,
    transform: Any,
    kind: str = "NEAREST",
    resample: bool = False,
    alpha: float = 1,
    *_: Any,
) -> None:
    """Fill those pixels of `out` on which `transform` puts `data`."""
    if kind not in _KINDS.split()[:3]:  # Matplotlib itself picks the third, unasked
        warnings.warn(f"This page draws {kind.lower()} smoothing as bilinear.", stacklevel=2)
    rows, columns = np.indices(out.shape[:2]).reshape(2, -1)
    x, y = transform.inverted().transform(np.column_stack([columns, rows]) + 0.5).T
    is_covered = (x >= 0) & (x < data.shape[1]) & (y >= 0) & (y < data.shape[0])
    x, y = x[is_covered], y[is_covered]
    values = data[y.astype(int), x.astype(int)] if kind == "NEAREST" else _bilinear(data, x, y)
    if data.ndim == 3 and alpha != 1:
        values = values * np.array([1, 1, 1, alpha])
    is_whole = np.issubdtype(out.dtype, np.integer) and values.dtype != out.dtype
    out[rows[is_covered], columns[is_covered]] = values.round() if is_whole else values


def _bilinear(data: Array, x: Array, y: Array) -> Array:
    (across, left), (down, top) = (
        np.modf(np.clip(it - 0.5, 0, size - 1)) for it, size in [(x, data.shape[1]), (y, len(data))]
    )
    across, down = (it.reshape(-1, *[1] * (data.ndim - 2)) for it in (across, down))
    padded = np.pad(data, [(0, 1), (0, 1), *[(0, 0)] * (data.ndim - 2)], mode="edge")
    i, j = top.astype(int), left.astype(int)
    above, below = (
        (1 - across) * padded[row, j] + across * padded[row, j + 1] for row in (i, i + 1)
    )
    return (1 - down) * above + down * below
