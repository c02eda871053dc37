"""The bill of a small network with no history, checked against real trees and real circuits."""

from functools import cache
from typing import NamedTuple

import numpy as np

from qffnn._checks import Array
from qffnn.circuits import (
    CircuitTaperedRipe,
    amplitude_estimation,
    count_queries,
    inner_product_trial,
)
from qffnn.cost import Bill, BillCounter
from qffnn.datasets import load_iris
from qffnn.estimators import Products, Stack
from qffnn.estimators.products import MatrixRows
from qffnn.estimators.window import sine_window
from qffnn.network import Network
from qffnn.training import train
from qffnn.tree import L2Tree
from qffnn.update import SampledUpdate
from qffnn.weights import Start, WeightStore


class TreeWeights(WeightStore):
    """A matrix kept nowhere but in trees, which count their writes. It counts its products too."""

    def __init__(self, start: Start, with_columns: bool) -> None:
        self.with_columns, self.multiplications = with_columns, 0
        self.planted: list[L2Tree] = []
        super().__init__(start)

    @property
    def rows(self) -> Stack:
        return MatrixRows(np.array([tree.values for tree in self._rows]))

    @property
    def columns(self) -> Stack:
        return MatrixRows(np.array([tree.values for tree in self._columns]))

    def _begin(self, delta: Array, a: Array) -> None:
        self._rows = [self._plant(row) for row in delta.T @ a]
        self._plant_columns()

    def _add(self, scaled_delta: Array, a: Array) -> None:
        for j in np.flatnonzero(scaled_delta.any(axis=0)):
            row = self._rows[j].values
            for m in np.flatnonzero(scaled_delta[:, j]):
                row += scaled_delta[m, j] * a[m]
                self.multiplications += len(row)
            self._rows[j] = self._plant(row)
        if scaled_delta.any():
            self._plant_columns()

    def _plant_columns(self) -> None:
        columns = zip(*(tree.values for tree in self._rows), strict=True)
        self._columns = [self._plant(np.array(column)) for column in columns if self.with_columns]

    def _plant(self, values: Array) -> L2Tree:
        self.planted.append(L2Tree(values))
        return self.planted[-1]


class _Metered(CircuitTaperedRipe):
    """Puts each vector in a tree, and counts the queries in the circuit of each estimate."""

    queries = writes = 0

    def estimate(self, products: Products, rng: np.random.Generator) -> Array:
        trees = products.stack.hold(products.vectors)
        self.writes += sum(tree.writes for tree in trees)
        for j in range(products.shape[1]):
            plans = [self.plan(products.stack.member(j), tree.values) for tree in trees]
            self.queries += sum(_queries_in_circuit(plan.grid) for plan in plans if plan.scale)
        return super().estimate(products, rng)


@cache
def _queries_in_circuit(grid: int) -> int:
    """The vectors change only the angles of a circuit's gates, so any pair will do."""
    trial = inner_product_trial([1, 0], [0, 1])
    return count_queries(amplitude_estimation(trial, grid, window=sine_window(grid)))


class CheckedRun(NamedTuple):
    """What `BillCounter` says, what the parts themselves counted, and the test flowers correct."""

    billed: Bill
    counted: Bill
    correct: int


def train_on_parts(epsilon: float = 0.3, variance: float = 1.0, seed: int = 0) -> CheckedRun:
    """Train the network of `train_small` on simulated circuits, with a sampled update."""
    x, y, x_test, y_test = load_iris()
    x, y, x_test, y_test = x[y < 2], y[y < 2], x_test[y_test < 2], y_test[y_test < 2]
    network, stores = Network([4, 2, 2], rank=2, rng=seed), []
    for index, layer in enumerate(network.layers):
        matrix = layer.weights.rows.inner(np.eye(layer.weights.shape[1])).T
        stores.append(TreeWeights(Start(np.eye(len(matrix)), matrix), with_columns=index > 0))
        layer.weights = stores[-1]
    circuits = _Metered(epsilon, smallest_grid=8)
    counter = BillCounter(network, circuits)
    train(
        network,
        x,
        network.targets(y),
        circuits,
        batch_size=4,
        n_iter=7,
        learning_rate=0.3,
        observers=[counter],
        rng=seed,
        update=SampledUpdate(variance),
    )
    counted = Bill(
        queries=circuits.queries,
        update=sum(store.multiplications for store in stores),
        tree_writes=circuits.writes + sum(t.writes for store in stores for t in store.planted),
    )
    answers = network.classify(x_test, CircuitTaperedRipe(epsilon, smallest_grid=8), seed)
    return CheckedRun(counter.result(), counted, int(np.sum(answers == y_test)))
