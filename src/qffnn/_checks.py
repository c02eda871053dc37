"""Argument checks shared by the whole package, so that one mistake gets one message."""

import sys
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Seed = int | np.random.Generator | None


class LimitError(ValueError):
    """A request is past a stated limit. The message says what it would need."""


def real_array(values: ArrayLike, name: str, ndim: int, *, keep_float32: bool = False) -> Array:
    """Return `values` as a finite, non-empty float array, copying only to convert."""
    try:
        array = np.asarray(values)
        if array.dtype == object:  # as a DataFrame with nullable columns gives
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a rectangular array of numbers: {error}") from error
    if array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must hold real numbers, got dtype {array.dtype}")
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if array.ndim != ndim:
        raise ValueError(f"{name} must have {ndim} dimension(s), got shape {array.shape}")
    if not (keep_float32 and array.dtype == np.float32):
        array = array.astype(np.float64, copy=False)
    if not _is_finite(array):
        raise ValueError(f"{name} contains NaN or infinity")
    return array


def _is_finite(array: Array) -> bool:
    """Allocates no mask as large as the data, and as a rule reads it only once."""
    if array.flags.c_contiguous and np.isfinite(np.vdot(array, array)):
        return True
    return bool(np.isfinite(array.min()) and np.isfinite(array.max()))


def real_rows(values: Any, name: str) -> Any:
    """Return a table of examples as `real_array` does, except that a sparse one stays sparse."""
    # There may be no SciPy. Whoever has a sparse table has loaded it.
    sparse = sys.modules.get("scipy.sparse")
    if sparse is None or not sparse.issparse(values):
        return real_array(values, name, 2, keep_float32=True)
    if values.ndim != 2 or 0 in values.shape:
        raise ValueError(f"{name} must have 2 dimensions and not be empty, got {values.shape}")
    rows = values.tocsr()
    if rows.nnz:
        real_array(rows.data, name, 1, keep_float32=True)
    return rows


def dense(rows: Any) -> Array:
    """Some of the rows that `real_rows` returned, as an array."""
    return rows if isinstance(rows, np.ndarray) else rows.toarray()


def example_weights(values: ArrayLike, n_examples: int) -> Array:
    """Return one weight for each example, scaled so that those above zero have mean 1."""
    weights = real_array(values, "sample_weight", 1)
    if len(weights) != n_examples:
        raise ValueError(f"sample_weight has {len(weights)} entries for {n_examples} examples")
    if weights.min() < 0:
        raise ValueError(f"sample_weight must not be negative, got {weights.min():g}")
    if weights.max() == 0:
        raise ValueError("every sample_weight is zero, so there is nothing to learn from")
    weights = weights / weights.max()  # so that the mean cannot overflow
    return weights / weights[weights > 0].mean()


def vector_pair(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Return two finite vectors of one length."""
    x, y = real_array(x, "x", 1), real_array(y, "y", 1)
    if len(x) != len(y):
        raise ValueError(f"x and y must have the same length, got {len(x)} and {len(y)}")
    return x, y


def whole_number(value: object, name: str, minimum: int = 1) -> int:
    """Return `value` as an int of at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise ValueError(f"{name} must be an integer of at least {minimum}, got {value!r}")
    return int(value)


def finite_number(value: object, name: str) -> float:
    """Return `value` as a float that is neither NaN nor infinite."""
    if isinstance(value, bool) or not isinstance(value, Real) or not np.isfinite(float(value)):
        raise ValueError(f"{name} must be a finite number, not NaN or infinity, got {value!r}")
    return float(value)


def positive_number(value: object, name: str) -> float:
    """Return `value` as a finite float above zero."""
    number = finite_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {value!r}")
    return number


def probability(value: object, name: str) -> float:
    """Return `value` as a float strictly between 0 and 1."""
    number = finite_number(value, name)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {value!r}")
    return number


def one_of(value: object, name: str, choices: Any) -> str:
    """Return `value` if it is one of the named `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")
    return value
