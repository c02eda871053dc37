"""The history in ℓ2-BSTs that are written once."""

import numpy as np
import pytest

from qffnn import L2Sampling, L2Tree, Network, train
from qffnn.circuits import CircuitRipe
from qffnn.weights import ImplicitWeights, random_start


def test_a_tree_grown_in_pieces_equals_one_built_whole():
    rng = np.random.default_rng(0)
    tree = L2Tree([2.0])
    for gap, size in [(0, 1), (0, 3), (3, 2), (50, 1), (0, 9)]:
        before = tree.writes
        tree.extend(rng.normal(size=size), at=len(tree) + gap)
        assert size + tree.depth <= tree.writes - before <= 2 * (size + tree.depth)
        for depth in range(tree.depth + 1):
            squares = np.pad(tree.values**2, (0, 2**tree.depth - len(tree)))
            np.testing.assert_allclose(tree.level(depth), squares.reshape(2**depth, -1).sum(axis=1))
    with pytest.raises(ValueError, match="at must be an integer of at least 70"):
        tree.extend([1], at=3)


@pytest.mark.parametrize("direct", [False, True])
@pytest.mark.parametrize("planted_after", [0, 2, 4])
@pytest.mark.parametrize("rank", [2, 7])
def test_the_trees_and_the_sums_describe_the_matrix(rank, planted_after, direct):
    rng = np.random.default_rng(0)
    start = random_start(3, 5, rank, rng)
    weights, matrix = ImplicitWeights(start), start.delta.T @ start.a
    for t, size in enumerate((3, 3, 1, 5)):
        if t == planted_after:
            weights.rows.stored(0, direct)
        delta, a = rng.normal(size=(size, 3)), rng.normal(size=(size, 5))
        weights.add(-0.1, delta, a)
        matrix -= 0.1 * delta.T @ a
    for stack, dense in [(weights.rows, matrix), (weights.columns, matrix.T)]:
        for j, member in enumerate(dense):
            tree, directions, tag_qubits, _ = stack.stored(j, direct)
            x = tree.values * abs(tree.values) if direct else tree.values
            total = sum(c * d.values / d.norm for c, d in zip(x, directions, strict=True) if c)
            np.testing.assert_allclose(total, member)
            assert len(tree) <= 2**tag_qubits
            assert stack.tables.x_sums[j] == pytest.approx(abs(stack.history(j).x).sum())
            assert stack.tables.x_norms[j] == pytest.approx(np.linalg.norm(x))


@pytest.mark.parametrize(
    "estimator",
    [L2Sampling(1.0, method="walk"), CircuitRipe(1.0, nested=True, peek=False)],
    ids=repr,
)
def test_training_writes_each_entry_once(estimator, monkeypatch):
    entries, extend = [], L2Tree.extend

    def counting(tree, values, at=None):
        entries.append(len(values))
        extend(tree, values, at)

    monkeypatch.setattr(L2Tree, "extend", counting)
    network, x = Network([3, 2, 2], rank=2, weights="implicit", rng=0), np.eye(3)
    train(network, x, x[:, :2], estimator, batch_size=2, n_iter=3, learning_rate=0.1, rng=0)
    # Each term gives a and δ, then one entry of X for each row and one of X̃ for each column.
    assert sum(entries) == (2 + 3 * 2) * 2 * ((3 + 2) + (2 + 2))


def test_writes_grow_with_the_neurons_and_not_the_edges():
    def writes(n):
        weights = ImplicitWeights(random_start(n, n, rank=2, rng=0))
        weights.rows.stored(0)
        weights.add(-0.1, np.ones((4, n)), np.ones((4, n)))
        return weights.tree_writes

    assert writes(256) / writes(32) == pytest.approx(8, rel=0.02)
