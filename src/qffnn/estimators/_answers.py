"""Asking an estimator that may be the reader's own, and refusing what NumPy would broadcast."""

from typing import Protocol

import numpy as np

from qffnn._checks import Array
from qffnn.estimators.products import Products


class Asked(Protocol):
    def estimate(self, products: Products, rng: np.random.Generator) -> Array: ...

    def costs(self, products: Products) -> Array: ...


def checked_estimates(
    estimator: Asked, products: Products, n_members: int, rng: np.random.Generator
) -> Array:
    """`estimator.estimate`. The caller gives the stack's size, which `products` must compute."""
    answer, shape = estimator.estimate(products, rng), (len(products.vectors), n_members)
    if type(answer) is np.ndarray and answer.shape == shape and answer.dtype.kind == "f":
        return answer  # every layer of every step comes this way
    return _block(answer, shape, estimator, "estimate")


def checked_costs(estimator: Asked, products: Products) -> Array:
    """`estimator.costs`, which a bill adds up."""
    return _block(estimator.costs(products), products.shape, estimator, "costs")


def _block(answer: object, shape: tuple[int, int], estimator: Asked, method: str) -> Array:
    block = np.asarray(answer)
    if block.shape == shape and block.dtype.kind in "biuf":
        return block
    got = f"an array of {block.dtype} with shape {block.shape}" if block.ndim else repr(answer)
    raise ValueError(
        f"{type(estimator).__name__}.{method} returned {got}. It must return real numbers in the "
        f"shape of products.exact, here {shape}: a row for each example, a column for each neuron"
    )
