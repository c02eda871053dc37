"""Where SciPy is missing: the few functions that the core calls, for the calls that it makes."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array


def expit(z: Array) -> Array:
    small = np.exp(-np.abs(z))
    return np.where(np.less(z, 0), small, 1) / (1 + small)


def softmax(z: Array, axis: int) -> Array:
    powers = np.exp(z - z.max(axis, keepdims=True))
    return powers / powers.sum(axis, keepdims=True)


def bdtrc(k: int, n: int, chance: ArrayLike) -> Array:
    """The probability of more than `k` successes in `n` tries."""
    with np.errstate(divide="ignore"):
        log_yes, log_no = np.log(chance), np.log1p(np.negative(chance))
    tail = np.exp(n * log_yes)
    for more in range(k + 1, n):
        tail += np.exp(math.log(math.comb(n, more)) + more * log_yes + (n - more) * log_no)
    return np.minimum(tail, 1.0)


def betainc(a: int, b: int, x: ArrayLike) -> Array:
    """For whole numbers, the incomplete beta function is a binomial tail."""
    return bdtrc(a - 1, a + b - 1, x)


def brentq(f: Callable[[float], float], low: float, high: float) -> float:
    """A root between two points at which `f` has opposite signs, by plain bisection."""
    starts_positive = f(low) > 0
    while high - low > 1e-12 * max(1, abs(high)):
        middle = (low + high) / 2
        low, high = (middle, high) if (f(middle) > 0) == starts_positive else (low, middle)
    return (low + high) / 2
