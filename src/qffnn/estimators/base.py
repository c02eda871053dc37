"""The (ε, γ) contract that every inner-product estimator signs."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from qffnn._checks import Array, Seed, positive_number, probability, vector_pair, whole_number
from qffnn._runtime.backend import BaseEstimator
from qffnn.estimators._answers import checked_costs, checked_estimates
from qffnn.estimators.products import MatrixRows, Products

ENTRIES_PER_BLOCK = 1 << 22


class Estimator(BaseEstimator, ABC):
    """Returns s with ``|s − ⟨x, y⟩| ≤ ε·max(1, |⟨x, y⟩|)``, with probability at least 1 − γ.

    To make your own, subclass this and write `estimate`. To price it, write `costs` too, and set
    ``reads_trees = True`` in the class if they count queries, shots or samples.

    Parameters
    ----------
    epsilon : float
        The precision ε: absolute for small inner products, relative for large ones.
    gamma : float
        The probability γ with which an estimate may miss the tolerance.

    Examples
    --------
    >>> class Rounded(Estimator):
    ...     def estimate(self, products, rng):
    ...         return np.round(products.exact / self.epsilon) * self.epsilon
    >>> Rounded(epsilon=0.5).sample([1, 2], [0.3, 0.4], size=2)
    array([1., 1.])
    """

    # Whether `costs` counts queries or samples, for which a bill must also keep trees.
    reads_trees = False

    def __init__(self, epsilon: float = 0.3, gamma: float = 0.05) -> None:
        self.epsilon = epsilon
        self.gamma = gamma
        self.validate()

    def validate(self) -> None:
        """Raise ValueError for a bad parameter. Run again before use, after `set_params`."""
        positive_number(self.epsilon, "epsilon")
        probability(self.gamma, "gamma")

    def _check_flags(self, *names: str) -> None:
        for name in names:
            if not isinstance(getattr(self, name), bool | np.bool_):
                raise ValueError(f"{name} must be True or False, got {getattr(self, name)!r}")

    @abstractmethod
    def estimate(self, products: Products, rng: np.random.Generator) -> Array:
        """Estimate a block of inner products independently, in the shape of `products.exact`.

        That is a row for each example and a column for each neuron. Any other shape is refused.
        """

    def costs(self, products: Products) -> Array:
        """The cost of each estimate in a block: by default, one multiplication an entry."""
        return np.full(products.exact.shape, float(products.vectors.shape[1]))

    def tolerance(self, inner_product: ArrayLike) -> Array:
        """The error that the contract allows around a true value."""
        return self.epsilon * np.maximum(1.0, np.abs(inner_product))

    def _tolerances(self, products: Products, peek: bool) -> Array:
        """The tolerance of each product. Without peeking, only that of zero is safe."""
        return self.tolerance(products.exact.astype(np.float64) if peek else np.zeros((1, 1)))

    def _overflow(self, products: Products, peek: bool) -> Array | None:
        """A block of NaN if what the estimator reads has overflowed. The network reports that."""
        if products.are_finite() if peek else products.roots_are_finite():
            return None
        return np.full(products.shape, np.nan, products.dtype)

    def sample(self, x: ArrayLike, y: ArrayLike, size: int = 1, rng: Seed = None) -> Array:
        """Draw `size` independent estimates of ⟨x, y⟩."""
        pair = self._pair(x, y)
        estimates = np.empty(whole_number(size, "size", 0))
        generator = np.random.default_rng(rng)
        length = pair.vectors.shape[1]
        block_size = max(1, ENTRIES_PER_BLOCK // length)
        for start in range(0, size, block_size):
            block = estimates[start : start + block_size]
            copies = Products(pair.stack, np.broadcast_to(pair.vectors, (len(block), length)))
            block[:] = checked_estimates(self, copies, 1, generator)[:, 0]
        if np.isnan(estimates).any():
            raise ValueError(
                f"{type(self).__name__}.estimate returned NaN for finite vectors. "
                "Does it divide by a norm or an inner product that is zero?"
            )
        return estimates

    def cost(self, x: ArrayLike, y: ArrayLike) -> int:
        """What one estimate of ⟨x, y⟩ costs, in multiplications, queries or samples."""
        with np.errstate(over="ignore"):
            cost = checked_costs(self, self._pair(x, y))[0, 0]
        if not np.isfinite(cost):
            raise ValueError("the cost overflows: raise epsilon, or scale the vectors down")
        return int(cost)

    def _pair(self, x: ArrayLike, y: ArrayLike) -> Products:
        self.validate()
        x, y = vector_pair(x, y)
        pair = Products(MatrixRows(x[None]), y[None])
        with np.errstate(over="ignore"):
            if not np.isfinite(pair.stack_norms**2 + pair.vector_norms**2).all():
                raise ValueError("x and y are too large: their squared norms overflow")
        return pair


def checked_estimator(estimator: object, name: str) -> Estimator:
    """Return `estimator` if it is an Estimator whose parameters are valid."""
    if not isinstance(estimator, Estimator):
        raise TypeError(f"{name} must be an estimator such as Ripe(epsilon=0.3), got {estimator!r}")
    estimator.validate()
    return estimator
