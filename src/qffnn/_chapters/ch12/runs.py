"""RIPE on grids of a chosen parity, to tell the effect of parity from that of fineness."""

import numpy as np

from qffnn._checks import Array, one_of
from qffnn.estimators import Estimator, Products, Ripe
from qffnn.estimators.ripe import Sizing, draw_estimates

# No rule lowers G, so each keeps the contract.
RULES = {
    "even": lambda grid: 2 * np.ceil(grid / 2),
    "finer odd": lambda grid: 2 ** np.ceil(np.log2(grid)) + 1,
}


class Regridded(Estimator):
    """Weighted RIPE, drawn from its exact law, with the paper's G raised by a rule.

    Parameters
    ----------
    epsilon, gamma : float
        The contract.
    rule : {"even", "finer odd"}
        The next even number, or one more than the next power of two.
    """

    reads_trees = True

    def __init__(self, epsilon: float = 0.3, gamma: float = 0.05, rule: str = "even") -> None:
        self.rule = rule
        super().__init__(epsilon, gamma)

    def validate(self) -> None:
        super().validate()
        one_of(self.rule, "rule", RULES)

    def estimate(self, products: Products, rng: np.random.Generator) -> Array:
        sizing, repeats = Sizing(float(self.epsilon), weighted=True), self._ripe.n_repeats
        return draw_estimates(products, rng, sizing, repeats, regrid=RULES[self.rule])

    def costs(self, products: Products) -> Array:
        """Q·(2G − 1) queries, or none for two zero vectors."""
        scale, _, grid = self._ripe.plans(products)
        return np.where(scale > 0, self._ripe.n_repeats * (2 * RULES[self.rule](grid) - 1), 0)

    @property
    def _ripe(self) -> Ripe:
        return Ripe(self.epsilon, self.gamma, states="weighted")
