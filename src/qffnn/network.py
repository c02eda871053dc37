"""The network, with the one feedforward and the one backpropagation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, DTypeLike

from qffnn._checks import Array, Seed, dense, one_of, real_rows, whole_number
from qffnn.activations import ACTIVATIONS, Activation
from qffnn.estimators import Estimator, Exact, Products
from qffnn.estimators._answers import checked_estimates
from qffnn.estimators.base import checked_estimator
from qffnn.weights import (
    ExplicitWeights,
    ImplicitWeights,
    TrackedWeights,
    WeightStore,
    random_start,
)

STORES: dict[str, type[WeightStore]] = {
    "explicit": ExplicitWeights,
    "implicit": ImplicitWeights,
    "tracked": TrackedWeights,
}
Estimators = Estimator | Sequence[Estimator]  # one for all layers, or one for each after the input

_SEQUENCES = list | tuple  # made once, since every pass asks

EXAMPLES_PER_BLOCK = 1000
SPARSE_ENTRIES_PER_BLOCK = 1 << 22


@dataclass
class Layer:
    """The weights W, biases b and activation f of one layer after the input."""

    weights: WeightStore
    bias: Array
    f: Activation


class Forward(NamedTuple):
    """One forward pass: a for every layer, the output's z, and the inner products asked for."""

    a: list[Array]
    z: Array
    products: list[Products]


class Backward(NamedTuple):
    """One backward pass: δ for every layer after the input, and the inner products asked for."""

    delta: list[Array]
    products: list[Products]


def listed_estimators(estimator: Estimators | None, name: str) -> list[Estimator]:
    """The one estimator or the several, with their parameters checked. None is `Exact`."""
    if isinstance(estimator, list | tuple):
        return [checked_estimator(each, f"{name}[{i}]") for i, each in enumerate(estimator)]
    return [Exact() if estimator is None else checked_estimator(estimator, name)]


def one_for_each_layer(estimator: Estimators | None, n_layers: int, name: str) -> list[Estimator]:
    """The checked estimator of each of the `n_layers` layers after the input."""
    listed = listed_estimators(estimator, name)
    return _by_layer(listed if isinstance(estimator, list | tuple) else listed[0], n_layers, name)


def _by_layer(estimator: Estimators, n_layers: int, name: str = "estimator") -> Any:
    if not isinstance(estimator, _SEQUENCES):
        return [estimator] * n_layers
    if len(estimator) != n_layers:
        raise ValueError(
            f"{name} must be one estimator, or a list of {n_layers}: one for each layer after the "
            f"input, the output included. Got {len(estimator)}"
        )
    return estimator


def feedforward(layers: list[Layer], x: Array, estimator: Estimators, rng: Generator) -> Forward:
    """Subroutine 1, for a batch with one example in each row."""
    a, asked = [x], []
    for layer, reader in zip(layers, _by_layer(estimator, len(layers)), strict=True):
        products = Products(layer.weights.rows, a[-1])
        z = checked_estimates(reader, products, len(layer.bias), rng) + layer.bias
        a.append(layer.f(z))
        asked.append(products)
    return Forward(a, z, asked)


def backpropagate(
    layers: list[Layer], a: list[Array], output_error: Array, estimator: Estimators, rng: Generator
) -> Backward:
    """Subroutine 2. It stops at the first hidden layer, since the input has no weights.

    An inner product goes to the estimator of the layer whose weights it reads.
    """
    delta, asked, readers = [output_error], [], _by_layer(estimator, len(layers))
    for above in range(len(layers) - 1, 0, -1):
        products = Products(layers[above].weights.columns, delta[-1])
        s = checked_estimates(readers[above], products, a[above].shape[1], rng)
        delta.append(layers[above - 1].f.slope(a[above]) * s)
        asked.append(products)
    return Backward(delta[::-1], asked[::-1])


class Network:
    """A fully connected feedforward network, with zero biases and random weights to start.

    Parameters
    ----------
    sizes : sequence of int
        The number of neurons in each layer, from input to output.
    activation : {"tanh", "sigmoid", "relu"}, or one for each layer after the input
        One name serves every layer, the output included. "logistic" also names the sigmoid.
    rank : int or None
        The number of outer products in each initial matrix. None is the standard start.
    weights : {"explicit", "implicit", "tracked"}
        The store: a matrix, a history, or a matrix with the noise and the bills of a history.
        All get the same start from the same seed.
    rng : int, Generator or None
    dtype : float32 or float64

    Examples
    --------
    >>> network = Network([784, 100, 30, 10], rank=6, rng=0)
    >>> network.n_neurons, network.n_edges
    (924, 81700)
    >>> network.evaluate(np.zeros((2, 784))).shape
    (2, 10)
    """

    def __init__(
        self,
        sizes: Sequence[int],
        activation: str | Sequence[str] = "tanh",
        rank: int | None = None,
        weights: str = "explicit",
        rng: Seed = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        self.sizes = tuple(whole_number(size, "a layer size") for size in sizes)
        if len(self.sizes) < 2:
            raise ValueError(f"sizes must name an input and an output layer, got {sizes!r}")
        self.dtype = np.dtype(dtype)
        if self.dtype not in (np.float32, np.float64):
            raise ValueError(f"dtype must be float32 or float64, got {self.dtype}")
        n_layers = len(self.sizes) - 1
        names = list(activation) if np.ndim(activation) else [activation] * n_layers
        if len(names) != n_layers:
            raise ValueError(
                f"activation must be one name, or {n_layers}: one for each layer after the "
                f"input, the output included. Got {len(names)}"
            )
        store, generator = STORES[one_of(weights, "weights", STORES)], np.random.default_rng(rng)
        self.layers = [
            Layer(
                store(random_start(n_out, n_in, rank, generator, dtype)),
                np.zeros(n_out, dtype),
                ACTIVATIONS[one_of(name, "activation", ACTIVATIONS)],
            )
            for (n_in, n_out), name in zip(pairwise(self.sizes), names, strict=True)
        ]

    @property
    def n_neurons(self) -> int:
        """N, the input layer included."""
        return sum(self.sizes)

    @property
    def n_edges(self) -> int:
        """E, the number of weights."""
        return sum(n_in * n_out for n_in, n_out in pairwise(self.sizes))

    def targets(self, labels: ArrayLike) -> Array:
        """Turn labels 0, 1, … into targets: 1 for the class, and −1 (tanh) or 0 elsewhere."""
        labels, classes = np.asarray(labels), np.arange(self.sizes[-1])
        if labels.ndim != 1 or not np.isin(labels, classes).all():
            raise ValueError(f"labels must be a list of integers from 0 to {classes[-1]}")
        return np.where(labels[:, None] == classes, 1, self.layers[-1].f.low).astype(self.dtype)

    def evaluate(
        self, x: ArrayLike, estimator: Estimators | None = None, rng: Seed = None
    ) -> Array:
        """The output activations for each row of `x`.

        `estimator` is one for all layers, or a list with one for each. The default is `Exact`.
        """
        return np.concatenate([block.a[-1] for block in self.passes(x, estimator, rng)])

    def classify(
        self, x: ArrayLike, estimator: Estimators | None = None, rng: Seed = None
    ) -> Array:
        """The index of the largest output for each row of `x`."""
        # Saturated activations tie where their z do not.
        return np.concatenate([block.z.argmax(axis=1) for block in self.passes(x, estimator, rng)])

    def checked_inputs(self, x: ArrayLike) -> Array:
        """`x` as finite rows of the width and type that this network takes. Sparse stays sparse."""
        rows = real_rows(x, "x")
        if rows.shape[1] != self.sizes[0]:
            raise ValueError(
                f"x has {rows.shape[1]} features, but the network takes {self.sizes[0]}"
            )
        if rows.dtype != self.dtype:
            with np.errstate(over="ignore"):
                return real_rows(rows.astype(self.dtype), f"x as {self.dtype}")
        return rows

    def passes(self, x: ArrayLike, estimator: Estimators | None, rng: Seed) -> Iterator[Forward]:
        """Feed `x` forward a block at a time, so that memory does not grow with its length."""
        x, generator = self.checked_inputs(x), np.random.default_rng(rng)
        estimator = one_for_each_layer(estimator, len(self.layers), "estimator")
        size = EXAMPLES_PER_BLOCK
        if not isinstance(x, np.ndarray):  # it is sparse
            size = min(size, max(1, SPARSE_ENTRIES_PER_BLOCK // x.shape[1]))
        for start in range(0, x.shape[0], size):
            block = feedforward(self.layers, dense(x[start : start + size]), estimator, generator)
            if not np.isfinite(block.z).all():
                raise ValueError("the outputs are not finite: x is too large for these weights")
            yield block
