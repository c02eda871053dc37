import numpy as np
import pytest
from scipy import stats

from qffnn import L2Sampling, LimitError
from qffnn.estimators import Products
from qffnn.estimators.l2_sampling import sample_z
from qffnn.weights import ImplicitWeights, random_start


@pytest.fixture
def stored():
    """An implicit matrix whose history has zero rows of a and of δ, and its dense twin."""
    rng = np.random.default_rng(0)
    start = random_start(3, 4, rank=2, rng=rng)
    weights, matrix = ImplicitWeights(start), start.delta.T @ start.a
    for t in range(3):
        delta, a = rng.normal(size=(3, 3)) * (t != 1), rng.normal(size=(3, 4))
        a[0], a[1, 2] = 0, 0
        weights.add(-0.2, delta, a)
        matrix -= 0.2 * delta.T @ a
    return weights, matrix


@pytest.mark.parametrize("side", ["rows", "columns"])
def test_z_has_the_right_mean_and_a_bounded_variance(stored, side):
    weights, matrix = stored
    member = matrix[1] if side == "rows" else matrix[:, 1]
    vector, stack = np.linspace(-1, 2, len(member)), getattr(weights, side)
    history = stack.history(1)
    z = sample_z(history, vector, 400_000, np.random.default_rng(1))
    bound = weights.n_terms * np.sum(history.x**2) * (vector @ vector)
    assert stack.spreads()[1] ** 2 * (vector @ vector) == pytest.approx(bound)
    assert abs(z.mean() - member @ vector) < 4 * np.sqrt(bound / len(z))
    assert z.var() <= bound


@pytest.mark.parametrize("side, length", [("rows", 4), ("columns", 3)])
def test_counts_and_walks_have_one_law_on_a_history(stored, side, length):
    vectors = np.tile(np.linspace(-0.5, 0.7, length), (400, 1))
    products = Products(getattr(stored[0], side), vectors)
    walks, counts = (
        L2Sampling(1.0, method=method).estimate(products, np.random.default_rng(seed))
        for seed, method in enumerate(["walk", "counts"])
    )
    for j in range(walks.shape[1]):
        assert stats.ks_2samp(walks[:, j], counts[:, j]).pvalue > 1e-3
    assert np.mean(abs(counts - products.exact) <= np.maximum(1, abs(products.exact))) >= 0.95


@pytest.mark.parametrize("method", ["walk", "counts"])
def test_two_entries_give_a_binomial(method):
    # Z is 5·1/1 with probability 1/5 and 0 otherwise, so one mean is 5/n times a binomial.
    sampler = L2Sampling(2.0, gamma=0.2, method=method)
    n = sampler.cost([1, 2], [1, 0])
    hits = np.rint(sampler.sample([1, 2], [1, 0], 3000, rng=0) * n / 5).astype(int)
    observed = np.bincount(np.minimum(hits, 5))
    expected = np.append(stats.binom.pmf(range(5), n, 0.2), stats.binom.sf(4, n, 0.2))
    assert stats.chisquare(observed, 3000 * expected).pvalue > 1e-3


@pytest.mark.parametrize(
    "sampler", [L2Sampling(1e-8), L2Sampling(1e-4, method="walk"), L2Sampling(max_samples=10)]
)
def test_past_the_budget_it_refuses_and_gives_the_count(sampler):
    with pytest.raises(LimitError, match=f"needs {sampler.cost([1, 1], [1, -1]):,} samples"):
        sampler.sample([1, 1], [1, -1])
