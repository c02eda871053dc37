"""Counting the queries, samples or multiplications behind a run."""

from numpy.typing import ArrayLike

from qffnn.cost._fairness import has_own_price, history_is_free, ignores_the_history, warn_of
from qffnn.estimators import Estimator, Products
from qffnn.estimators._answers import checked_costs
from qffnn.network import Estimators, Network, listed_estimators, one_for_each_layer
from qffnn.training import Step


class WorkCounter:
    """An observer for `train` that adds up what `estimator` would spend on each inner product.

    The run itself may use another estimator, so one run can be priced in several ways. A list
    has one estimator for each layer. `BillCounter` also counts the update and the trees.

    Attributes
    ----------
    per_iteration : list of float
    total : float
    """

    def __init__(self, estimator: Estimators) -> None:
        _check(estimator)
        self.estimator = estimator
        self.per_iteration: list[float] = []

    def __call__(self, step: Step) -> None:
        each = one_for_each_layer(self.estimator, len(step.rates), "estimator")
        asked = step.forward.products + step.backward.products
        if not self.per_iteration:
            _warn_if_histories_are_free(each, step.forward.products)
        self.per_iteration.append(_work(each + each[1:], asked))

    @property
    def total(self) -> float:
        return sum(self.per_iteration)


def evaluation_work(network: Network, x: ArrayLike, estimator: Estimators) -> float:
    """What `estimator` would spend on one row of `x`, on average, priced on an exact pass.

    >>> from qffnn import Exact
    >>> evaluation_work(Network([4, 10, 3], rng=0), [[1, 2, 3, 4]], Exact())
    70.0
    """
    _check(estimator)
    each = one_for_each_layer(estimator, len(network.layers), "estimator")
    total, n_examples = 0.0, 0
    for block in network.passes(x, None, None):
        if not n_examples:
            _warn_if_histories_are_free(each, block.products)
        total += _work(each, block.products)
        n_examples += len(block.z)
    return total / n_examples


def _check(estimator: Estimators) -> None:
    if estimator is None:  # elsewhere that means Exact, but here it would price nothing of interest
        raise TypeError("estimator must be an estimator such as Ripe(epsilon=0.3), got None")
    listed_estimators(estimator, "estimator")


def _warn_if_histories_are_free(estimators: list[Estimator], asked: list[Products]) -> None:
    """Plain multiplications are the classical yardstick, which has no history to read."""
    readers = (it for it, block in zip(estimators, asked, strict=True) if block.stack.tables)
    free = (it for it in readers if has_own_price(it) and ignores_the_history(it))
    warn_of(map(history_is_free, free), stacklevel=4)


def _work(estimators: list[Estimator], asked: list[Products]) -> float:
    return float(sum(checked_costs(*pair).sum() for pair in zip(estimators, asked, strict=True)))
