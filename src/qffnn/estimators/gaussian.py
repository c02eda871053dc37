"""The exact inner product with Gaussian noise added: a model, not an algorithm."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np

from qffnn import _kernel
from qffnn._checks import Array, finite_number, one_of, probability
from qffnn.estimators.base import Estimator
from qffnn.estimators.products import Products


class Gaussian(Estimator):
    """The true value plus Gaussian noise of mean zero. It costs what `Exact` does.

    Parameters
    ----------
    epsilon, gamma : float
        The contract. Here ε may be 0.
    deviation : {"contract", "paper"}
        "contract" is the widest noise that keeps the promise: it misses the tolerance with
        probability exactly γ. "paper" is the constant ε/2 of the paper's tables, which keeps
        the promise only for γ ≥ 0.0456; a smaller γ is refused.

    Examples
    --------
    >>> estimates = Gaussian(0.3, deviation="paper").sample([1], [1], size=100_000, rng=0)
    >>> print(f"{estimates.mean():.2f} ± {estimates.std():.2f}")
    1.00 ± 0.15
    """

    def __init__(
        self, epsilon: float = 0.3, gamma: float = 0.05, deviation: str = "contract"
    ) -> None:
        self.deviation = deviation
        super().__init__(epsilon, gamma)

    def validate(self) -> None:
        if finite_number(self.epsilon, "epsilon") < 0:
            raise ValueError(f"epsilon must be zero or positive, got {self.epsilon!r}")
        probability(self.gamma, "gamma")
        one_of(self.deviation, "deviation", ("contract", "paper"))
        if self.deviation == "paper" and self._deviations_in_tolerance() > 2:
            raise ValueError(
                f"deviation='paper' cannot keep gamma={self.gamma}: noise of ε/2 misses the "
                "tolerance 4.55% of the time. Use deviation='contract'"
            )

    def estimate(self, products: Products, rng: np.random.Generator) -> Array:
        if self.epsilon == 0:
            return products.exact
        relative = self.deviation == "contract"
        deviation = self.epsilon / (self._deviations_in_tolerance() if relative else 2)
        return _kernel.normal.add_noise(products.exact, deviation, relative, rng)

    def _deviations_in_tolerance(self) -> float:
        return _upper_quantile(float(self.gamma) / 2)


@lru_cache  # every layer of every step asks
def _upper_quantile(tail: float) -> float:
    return -NormalDist().inv_cdf(tail)
