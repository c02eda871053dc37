"""The whole bill of a run: its inner products, its updates, and the trees that it keeps."""

from typing import NamedTuple

import numpy as np

from qffnn._checks import Array, finite_number
from qffnn.cost._fairness import omissions, warn_of
from qffnn.estimators import Estimator, Products
from qffnn.estimators._answers import checked_costs
from qffnn.network import Estimators, Forward, Network, one_for_each_layer
from qffnn.training import Step
from qffnn.tree import L2Tree
from qffnn.weights import WeightStore
from qffnn.weights.sums import HistorySums, first_place

# Skipping a background leaves each row a sum and an offset to read, or to bring up to date.
BACKGROUND_EXTRA = 2


class Bill(NamedTuple):
    """Operations, each counted as one. Work of a few steps for each neuron is left out.

    That is the biases, the activation functions and choosing the rows of a sampled update. So are
    the gates and look-ups inside a query.

    Attributes
    ----------
    queries : float
        For the inner products that are estimated from trees; samples, for `L2Sampling`.
    multiplications : float
        For the other inner products.
    update : float
        The multiplications that change a matrix, or that make the new entries of a history.
    tree_writes : float
        The nodes written to ℓ2-BSTs, wherever an estimator reads them.
    """

    queries: float = 0.0
    multiplications: float = 0.0
    update: float = 0.0
    tree_writes: float = 0.0

    @property
    def total(self) -> float:
        """The four parts together."""
        return float(sum(self))


class BillCounter:
    """An observer for `train` that adds up a `Bill`, and changes nothing.

    If an estimator's `reads_trees` is true, as for the quantum ones and `L2Sampling`, every vector
    that it is asked about is written to a tree. A matrix has a tree for each row, and for each
    column if the backward pass reads them, and those that a batch changes are written again. A
    history writes each entry once. The run may use other estimators, so one run can be priced in
    several ways. `result` warns if an estimator is not charged for a history that it reads, or has
    its own `costs` and does not say what they count.

    Parameters
    ----------
    network : Network
    estimator, backward_estimator : Estimator or list of them, optional
        As for `train`.
    background : float, optional
        Entries of the input that equal this cost no multiplication, in the products or the update
        of a first layer that is an ordinary matrix read without trees. Finding them is billed as
        one multiplication for each entry.

    Attributes
    ----------
    per_iteration : list of Bill

    Examples
    --------
    >>> from qffnn import train
    >>> network = Network([2, 3, 2], rng=0)
    >>> counter = BillCounter(network)
    >>> _ = train(network, np.eye(2), np.eye(2), batch_size=2, n_iter=5, learning_rate=0.1,
    ...           observers=[counter])
    >>> counter.result()
    Bill(queries=0.0, multiplications=180.0, update=120.0, tree_writes=0.0)
    """

    def __init__(
        self,
        network: Network,
        estimator: Estimators | None = None,
        backward_estimator: Estimators | None = None,
        background: float | None = None,
    ) -> None:
        self._layers, n_layers = network.layers, len(network.layers)
        self._forward = one_for_each_layer(estimator, n_layers, "estimator")
        self._backward = self._forward
        if backward_estimator is not None:
            self._backward = one_for_each_layer(backward_estimator, n_layers, "backward_estimator")
        self._background = None if background is None else finite_number(background, "background")
        self._tree_sizes = {n: L2Tree(np.zeros(n)).writes for n in network.sizes}
        self.per_iteration: list[Bill] = []

    def __call__(self, step: Step) -> None:
        lengths = self._input_lengths(step.forward)
        parts = self._forward_parts(step.forward, lengths)
        parts += map(self._asked, self._backward[1:], step.backward.products)
        for index, layer in enumerate(self._layers):
            delta, is_sampled = (step.kept or step.backward.delta)[index], step.kept is not None
            rows = self._forward[index].reads_trees
            columns = index > 0 and self._backward[index].reads_trees
            if isinstance(sums := layer.weights.sums, HistorySums):
                # A vector that a pass has put in a tree is not written again.
                is_held = rows, columns and np.array_equal(delta, step.backward.delta[index])
                writes = self._history_writes(layer.weights, sums, len(delta), *is_held)
                update = len(delta) * sum(layer.weights.shape)
                parts.append(Bill(update=update, tree_writes=writes if rows or columns else 0))
            else:
                skipped = lengths if index == 0 else None
                parts.append(
                    self._rewritten(layer.weights, delta, is_sampled, skipped, rows, columns)
                )
        self.per_iteration.append(_added(parts))

    def result(self) -> Bill:
        """The bill for all the iterations seen so far."""
        if not self.per_iteration:
            raise ValueError("nothing was counted: pass the counter to train in observers")
        for layer, *readers in zip(self._layers, self._forward, self._backward, strict=True):
            warn_of(omissions(readers, isinstance(layer.weights.sums, HistorySums)))
        return _added(self.per_iteration)

    def of_pass(self, forward: Forward) -> Bill:
        """The bill for a block from `Network.passes`. The weights' trees are taken as given."""
        return _added(self._forward_parts(forward, self._input_lengths(forward)))

    def _input_lengths(self, forward: Forward) -> Array | None:
        """The multiplications that a row takes for each example, if the background is skipped."""
        x, is_history = forward.a[0], isinstance(self._layers[0].weights.sums, HistorySums)
        if self._background is None or is_history or self._forward[0].reads_trees:
            return None
        return (x != x.dtype.type(self._background)).sum(axis=1, dtype=np.int32) + BACKGROUND_EXTRA

    def _forward_parts(self, forward: Forward, lengths: Array | None) -> list[Bill]:
        if lengths is None:
            return list(map(self._asked, self._forward, forward.products))
        comparisons = forward.a[0].size
        first = Bill(multiplications=float(lengths.sum()) * forward.a[1].shape[1] + comparisons)
        return [first, *map(self._asked, self._forward[1:], forward.products[1:])]

    def _asked(self, estimator: Estimator, products: Products) -> Bill:
        n_vectors, length = products.vectors.shape
        if not estimator.reads_trees:
            return Bill(multiplications=checked_costs(estimator, products).sum())
        writes = n_vectors * self._tree_sizes[length]
        return Bill(queries=checked_costs(estimator, products).sum(), tree_writes=writes)

    def _rewritten(
        self,
        weights: WeightStore,
        delta: Array,
        is_sampled: bool,
        lengths: Array | None,
        rows: bool,
        columns: bool,
    ) -> Bill:
        """One update of a matrix. The first also plants its trees."""
        (n_out, n_in), planted = weights.shape, weights.n_updates == 0
        kept = delta != 0 if is_sampled else np.ones(delta.shape, bool)
        update = np.count_nonzero(kept) * n_in if lengths is None else kept.sum(axis=1) @ lengths
        touched = np.count_nonzero(kept.any(axis=0)) if rows or columns else 0
        writes = rows * (touched + planted * n_out) * self._tree_sizes[n_in]
        writes += columns * (bool(touched) + planted) * n_in * self._tree_sizes[n_out]
        return Bill(update=update, tree_writes=writes)

    def _history_writes(
        self, weights: WeightStore, sums: HistorySums, size: int, has_a: bool, has_delta: bool
    ) -> int:
        """One more batch in a history's trees. The first also writes the start."""
        n_out, n_in = weights.shape
        a_tree, delta_tree = self._tree_sizes[n_in], self._tree_sizes[n_out]
        writes = size * (a_tree * (not has_a) + delta_tree * (not has_delta))
        writes += (n_out + n_in) * _nodes_above(first_place(sums.n_places, size), size)
        if weights.n_updates == 0:
            rank = sums.n_places
            writes += rank * (a_tree + delta_tree) + (n_out + n_in) * _nodes_above(0, rank)
        return writes


def _nodes_above(first: int, count: int) -> int:
    """The last `count` leaves of a tree, which begin at `first`, and every node above them."""
    last = first + count - 1
    return sum((last >> up) - (first >> up) + 1 for up in range(last.bit_length() + 1))


def _added(bills: list[Bill]) -> Bill:
    return Bill(*(float(sum(part)) for part in zip(*bills, strict=True)))
