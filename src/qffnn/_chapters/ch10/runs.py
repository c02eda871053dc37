"""Dropout, weight decay and early stopping on the one training loop, to compare with its noise."""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qffnn._checks import Array, finite_number, whole_number
from qffnn.activations import Activation
from qffnn.datasets import Dataset
from qffnn.estimators import Estimator
from qffnn.experiments._parallel import Row
from qffnn.experiments._run_cache import cached_table
from qffnn.experiments.paper import mnist_model
from qffnn.network import Network
from qffnn.training import Step, train
from qffnn.weights import ExplicitWeights


@dataclass(frozen=True)
class Treatment:
    """What is done against overfitting: noisy inner products, dropout, weight decay, or none."""

    estimator: Estimator | None = None
    dropout: float = 0.0
    weight_decay: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= self.dropout < 1:
            raise ValueError(f"dropout must lie in [0, 1), got {self.dropout!r}")
        if not 0 <= self.weight_decay < np.inf:
            raise ValueError(
                f"weight_decay must be finite and at least 0, got {self.weight_decay!r}"
            )


class Dropout(Activation):
    """Silences each neuron with probability `rate`, and scales up the rest to keep the mean."""

    def __init__(self, f: Activation, rate: float, rng: np.random.Generator) -> None:
        self.f, self.rate, self.rng = f, rate, rng

    def __call__(self, z: Array) -> Array:
        self._whole = self.f(z)
        self._mask = (self.rng.random(z.shape) >= self.rate).astype(z.dtype) / (1 - self.rate)
        return self._whole * self._mask

    def slope(self, a: Array) -> Array:
        """The derivative of the latest call, whose mask `a` alone does not reveal."""
        return self.f.slope(self._whole) * self._mask


def train_treated(
    network: Network,
    x: Array,
    labels: Array,
    treatment: Treatment,
    *,
    batch_size: int,
    n_iter: int,
    learning_rate: float,
    rng: np.random.Generator,
) -> None:
    """Train `network` under `treatment`, and leave it with dropout switched off."""

    def decay(step: Step) -> None:
        for layer, rate in zip(network.layers, step.rates, strict=True):
            if type(layer.weights) is not ExplicitWeights:  # no history describes a decay
                raise ValueError("weight decay needs weights='explicit'")
            layer.weights.matrix *= 1 - rate * treatment.weight_decay

    plain = [layer.f for layer in network.layers]
    for layer in network.layers[:-1] if treatment.dropout else []:
        layer.f = Dropout(layer.f, treatment.dropout, rng)
    try:
        train(
            network,
            x,
            network.targets(labels),
            treatment.estimator,
            batch_size=batch_size,
            n_iter=n_iter,
            learning_rate=learning_rate,
            observers=[decay] if treatment.weight_decay else [],
            rng=rng,
        )
    finally:
        for layer, f in zip(network.layers, plain, strict=True):
            layer.f = f


@dataclass(frozen=True)
class _Recipe:
    n_train: int
    n_validation: int
    n_iter: int
    batch_size: int
    redrawn: float
    stops: tuple[int, ...]


def compare_treatments(
    treatments: Mapping[tuple[str, float], Treatment],
    data: Dataset,
    *,
    n_train: int,
    n_validation: int,
    n_iter: int,
    seed: Iterable[int],
    n_jobs: int = -1,
    batch_size: int = 100,
    redrawn: float = 0.0,
    stops: Iterable[int] = (),
) -> pd.DataFrame:
    """Train the paper's MNIST architecture on `n_train` examples under each treatment.

    Treatments are keyed by (name, strength). A seed draws disjoint training and validation
    examples from the training set, the same ones for every treatment. Accuracies are measured
    with exact inner products.

    Parameters
    ----------
    redrawn : float
        The share of the training labels that are replaced by a random class. "train" is scored
        against these labels, and "validation" and "test" against the true ones.
    stops : iterable of int
        The iterations at which a run may stop early, besides its last. Each begins a fresh epoch.
        They add the columns "curve", which maps each to its validation accuracy, "stop", the best
        of them, and that network's "stopped_validation" and "stopped_test".
    """
    n_train, n_iter = whole_number(n_train, "n_train"), whole_number(n_iter, "n_iter")
    if n_train + whole_number(n_validation, "n_validation") > len(data.x_train):
        raise ValueError(f"n_train + n_validation must be at most {len(data.x_train)}")
    if not 0 <= finite_number(redrawn, "redrawn") <= 1:
        raise ValueError(f"redrawn is a share of the labels, from 0 to 1, got {redrawn!r}")
    stops = tuple(whole_number(stop, "each of the stops") for stop in stops)
    if max(stops, default=0) > n_iter:
        raise ValueError(f"stops must be at most n_iter = {n_iter}, got {max(stops)}")
    batch_size, seeds = whole_number(batch_size, "batch_size"), list(seed)
    recipe = _Recipe(n_train, n_validation, n_iter, batch_size, redrawn, stops)
    jobs = [
        ({"treatment": name, "strength": strength, "seed": s}, (treatment, recipe, s, *data))
        for (name, strength), treatment in treatments.items()
        for s in seeds
    ]
    return cached_table(_treated_run, jobs, n_jobs, verbose=None)


def _treated_run(treatment: Treatment, recipe: _Recipe, seed: int, *data: Array) -> Row:
    x, y, x_test, y_test = data
    rng, n_classes, paper = np.random.default_rng(seed), y.max() + 1, mnist_model().get_params()
    drawn = rng.permutation(len(x))[: recipe.n_train + recipe.n_validation]
    seen, held_out = np.split(drawn, [recipe.n_train])
    network = Network([x.shape[1], *paper["hidden_layer_sizes"], n_classes], rng=rng, dtype=x.dtype)
    labels, n_redrawn = y[seen], round(recipe.redrawn * recipe.n_train)
    labels[:n_redrawn] = rng.integers(n_classes, size=n_redrawn)  # `seen` is in random order
    x_seen, x_held_out = x[seen], x[held_out]

    curve: dict[int, float] = {}
    for stop in sorted({*recipe.stops, recipe.n_iter}):
        train_treated(
            network,
            x_seen,
            labels,
            treatment,
            batch_size=recipe.batch_size,
            n_iter=stop - max(curve, default=0),
            learning_rate=paper["learning_rate"],
            rng=rng,
        )
        curve[stop] = _accuracy(network, x_held_out, y[held_out])
        if stop == max(curve, key=curve.__getitem__):
            best, stopped = stop, deepcopy(network)

    row: Row = {
        "train": _accuracy(network, x_seen, labels),
        "validation": curve[recipe.n_iter],
        "test": _accuracy(network, x_test, y_test),
    }
    if recipe.stops:
        row |= {"curve": curve, "stop": best, "stopped_validation": curve[best]}
        row["stopped_test"] = _accuracy(stopped, x_test, y_test)
    return row


def _accuracy(network: Network, x: Array, labels: Array) -> float:
    return float(np.mean(network.classify(x) == labels))
