"""The third thing handed to the training loop: which terms of a gradient are written."""

import numpy as np
from numpy.typing import ArrayLike

from qffnn import _kernel
from qffnn._checks import Array, Seed, positive_number, real_array
from qffnn._runtime.backend import BaseEstimator


class SampledUpdate(BaseEstimator):
    """Write a random few rows of each gradient, enlarged so that the mean is unchanged.

    A batch's gradient is a sum of rows δ_mj·a_m, of sizes ``s = |δ_mj|·‖a_m‖``. Each is kept with
    the chance p = min(1, s·Σs / (v·Σs²)), and divided by p. The biases still get the whole δ.
    This changes the optimiser: it adds noise, and too much of it spoils training.

    Parameters
    ----------
    variance : float
        The budget v. The mean squared error that is added is at most v·Σs², where Σs² is the sum
        of the examples' squared gradients. So 1 is about as noisy as halving the batch.

    Examples
    --------
    >>> delta, a = np.ones((1, 1000)), np.ones((1, 5))
    >>> np.unique(SampledUpdate(variance=4).thin(delta, a, rng=0))
    array([0., 4.])
    """

    def __init__(self, variance: float = 1.0) -> None:
        self.variance = variance
        self.validate()

    def validate(self) -> None:
        """Raise ValueError for a bad parameter. Run again before use, after `set_params`."""
        positive_number(self.variance, "variance")

    def thin(self, delta: ArrayLike, a: ArrayLike, rng: Seed = None) -> Array:
        """δ with most entries zero and the rest enlarged. ``thin(…).T @ a`` has mean ``δ.T @ a``.

        `delta` and `a` have a row for each example, and are not changed.
        """
        self.validate()
        delta = real_array(delta, "delta", 2, keep_float32=True)
        a = real_array(a, "a", 2, keep_float32=True)
        if len(delta) != len(a):
            raise ValueError(
                f"delta and a must have a row for each example, got {len(delta)} and {len(a)} rows"
            )
        return self.thin_unchecked(delta, a, np.random.default_rng(rng))

    def thin_unchecked(self, delta: Array, a: Array, rng: np.random.Generator) -> Array:
        """`thin`, as the loop calls it. An overflow passes through, for the loop to report."""
        return _kernel.thinning.thin(delta, a, self.variance, rng)


def checked_update(update: object) -> SampledUpdate | None:
    """Return `update` if it is None, or a SampledUpdate whose parameters are valid."""
    if update is None:
        return None
    if not isinstance(update, SampledUpdate):
        raise TypeError(f"update must be None or a SampledUpdate(variance), got {update!r}")
    update.validate()
    return update
