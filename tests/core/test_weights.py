import tracemalloc

import numpy as np
import pytest

from qffnn.weights import ExplicitWeights, ImplicitWeights, random_start


@pytest.mark.parametrize("rank", [None, 1, 6])
@pytest.mark.parametrize("shape", [(40, 60), (60, 40)])
def test_starts_have_their_rank_and_rows_of_unit_mean_square(shape, rank):
    matrices = [ExplicitWeights(random_start(*shape, rank, seed)).matrix for seed in range(200)]
    assert np.linalg.matrix_rank(matrices[0]) == (rank or 40)
    assert np.mean(np.square(matrices).sum(axis=2)) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("store", [ExplicitWeights, ImplicitWeights])
@pytest.mark.parametrize("rank", [None, 2, 7])
def test_a_store_answers_like_the_matrix(store, rank):
    rng = np.random.default_rng(0)
    start = random_start(4, 5, rank, rng)
    weights, matrix = store(start), start.delta.T @ start.a
    for size in (3, 3, 2, 3):
        delta, a = rng.normal(size=(size, 4)), rng.normal(size=(size, 5))
        weights.add(-0.1, delta, a)
        matrix -= 0.1 * sum(np.outer(d, v) for d, v in zip(delta, a, strict=True))
    for stack, dense in [(weights.rows, matrix), (weights.columns, matrix.T)]:
        probes = rng.normal(size=(2, dense.shape[1]))
        np.testing.assert_allclose(stack.inner(probes), probes @ dense.T)
        np.testing.assert_allclose(stack.norms(), np.linalg.norm(dense, axis=1))
        for j, member in enumerate(dense):
            np.testing.assert_allclose(np.einsum("tm,tmk->k", *stack.history(j)), member)


def test_x_and_x_tilde_are_the_papers():
    rng = np.random.default_rng(0)
    start = random_start(2, 3, rank=1, rng=rng)
    weights, delta, a = ImplicitWeights(start), rng.normal(size=(2, 2)), rng.normal(size=(2, 3))
    weights.add(-0.05, delta, a)
    norm = np.linalg.norm
    x = [[start.delta[0, 1] * norm(start.a), 0], -0.05 * delta[:, 1] * norm(a, axis=1)]
    x_tilde = [[start.a[0, 2] * norm(start.delta), 0], 0.05 * a[:, 2] * norm(delta, axis=1)]
    np.testing.assert_allclose(weights.rows.history(1).x, x)
    # The sign of −η/M travels with the unit vector of δ.
    np.testing.assert_allclose(weights.columns.history(2).x, x_tilde)


def test_the_implicit_store_never_forms_the_matrix():
    n = 20_000  # the matrix would take 3.2 GB
    tracemalloc.start()
    weights = ImplicitWeights(random_start(n, n, rank=2, rng=0))
    weights.add(-0.1, np.ones((2, n)), np.ones((2, n)))
    for stack in (weights.rows, weights.columns):
        stack.inner(np.ones((2, n))), stack.norms(), stack.history(0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize("store", [ExplicitWeights, ImplicitWeights])
def test_mismatched_terms_are_refused(store):
    with pytest.raises(ValueError, match="shapes"):
        store(random_start(2, 3, rng=0)).add(1.0, np.ones((2, 2)), np.ones((2, 4)))
