"""The NumPy kernels: each law against the exact one, and each count against the compiled one."""

import itertools
from importlib import import_module

import numpy as np
import pytest
from scipy import stats

from qffnn import Gaussian, LimitError, Ripe, SampledUpdate, TaperedRipe, _kernel
from qffnn._kernel.vectorised.readings import draw_medians
from qffnn._kernel.vectorised.tapered import draw_tapered
from qffnn.estimators import Products
from qffnn.estimators.amplitude import median_law
from qffnn.estimators.products import MatrixRows
from qffnn.estimators.window import error_density, sine_window
from qffnn.weights import ImplicitWeights, random_start

N, UNLIKELY = 40_000, 1e-4
RIPES = [
    Ripe(0.2, states=states, power_of_two=rounded, peek=peek, **more)
    for states, rounded, peek, more in itertools.product(
        ["unit", "weighted"],
        [False, True],
        [False, True],
        [{}, {"norms": "estimated"}, {"nested": True}],
    )
]
TAPERS = [TaperedRipe(0.2, smallest_grid=3), TaperedRipe(0.2, 1e-5, centred=True)]


@pytest.fixture
def in_numpy(monkeypatch):
    """`in_numpy(f, *arguments)` calls `f` with the NumPy kernels in place of the compiled ones."""

    def call(function, *arguments, **options):
        with monkeypatch.context() as patch:
            for name in _kernel.__all__:
                patch.setattr(_kernel, name, import_module(f"qffnn._kernel.vectorised.{name}"))
            return function(*arguments, **options)

    return call


def fits(counts, law):
    """A chi-square test, with the rare outcomes pooled."""
    expected = law * counts.sum()
    is_rare = expected < 10
    counts, expected = (np.append(it[~is_rare], it[is_rare].sum()) for it in (counts, expected))
    statistic = np.sum((counts - expected) ** 2 / np.maximum(expected, 1))
    return stats.chi2.sf(statistic, max(1, len(counts) - 1)) > UNLIKELY


def block(store, dtype=np.float64):
    rng = np.random.default_rng(0)
    weights = ImplicitWeights(random_start(6, 5, rank=3, rng=0))
    weights.add(-0.1, rng.normal(size=(4, 6)), rng.normal(size=(4, 5)))
    rows = weights.rows.inner(np.eye(5)).T * (np.arange(6) > 0)[:, None]
    vectors = (rng.normal(size=(8, 5)) * np.r_[0, np.logspace(-3, 3, 7)][:, None]).astype(dtype)
    return Products(weights.rows if store == "history" else MatrixRows(rows.astype(dtype)), vectors)


@pytest.mark.parametrize("repeats", [1, 7])
@pytest.mark.parametrize("grid", [2, 3, 8, 35, 1001])
@pytest.mark.parametrize("amplitude", [0, 0.003, 0.3, 0.5, 0.98, 1])
def test_a_median_has_the_exact_law(amplitude, grid, repeats):
    centre = np.full(N, grid * np.arcsin(np.sqrt(amplitude)) / np.pi)
    read = draw_medians(centre, grid, repeats, False, np.random.default_rng(0))
    law = median_law(amplitude, grid, repeats)[1]
    assert fits(np.bincount(read.astype(int), minlength=len(law)), law)


def test_a_slightly_wrong_law_would_be_noticed():
    read = draw_medians(np.full(N, 4.32), 16, 1, False, np.random.default_rng(0))
    assert not fits(np.bincount(read.astype(int)), median_law(np.sin(4.3 * np.pi / 16) ** 2, 16)[1])


def folded_distribution(window, centre):
    """Of a dithered run's reading, from the window's power spectrum."""
    edges = np.linspace(0, len(window) / 2, 20_001)
    middles = (edges[1:] + edges[:-1]) / 2
    mass = error_density(window, middles - centre) + error_density(window, -middles - centre)
    return lambda read: np.interp(read, edges[1:], mass.cumsum() / mass.sum())


@pytest.mark.parametrize("grid, centre, repeats", [(2, 0.3, 1), (9, 4.5, 3), (40, 7.25, 7)])
def test_a_dithered_median_has_the_exact_law(grid, centre, repeats):
    read = draw_medians(np.full(N, centre), grid, repeats, True, np.random.default_rng(0))
    levels, rank = folded_distribution(np.ones(grid), centre)(read), (repeats + 1) // 2
    assert stats.kstest(levels, stats.beta(rank, rank).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize("third", [0, 0.2, 1 / 3])
@pytest.mark.parametrize("grid, cosine", [(3, 0.4), (4, -1), (5, 0.9), (64, 0.1)])
def test_the_taper_has_the_exact_law(grid, cosine, third):
    arguments = np.full((N, 1), cosine), np.ones(1), np.ones(N), 1, grid, third
    estimates, _ = draw_tapered(*arguments, np.random.default_rng(0))
    read, centre = (grid * np.arccos(it) / (2 * np.pi) for it in (estimates[:, 0], cosine))
    levels = folded_distribution(sine_window(grid, third), centre)(read)
    assert stats.kstest(levels, "uniform").pvalue > UNLIKELY
    tail = np.searchsorted([0.001, 0.01, 0.99, 0.999], levels)
    assert fits(np.bincount(tail, minlength=5), np.array([0.001, 0.009, 0.98, 0.009, 0.001]))


@pytest.mark.parametrize("deviation, expected", [("paper", 0.15), ("contract", 7.2 / 1.959964)])
def test_gaussian_noise_has_its_law(deviation, expected, in_numpy):
    estimates = in_numpy(Gaussian(deviation=deviation).sample, [3, 4], [4, 3], N, rng=0)
    assert stats.kstest(estimates, stats.norm(24, expected).cdf).pvalue > UNLIKELY


@pytest.mark.parametrize("ripe", [it for it in RIPES if it.norms == "exact"][::2], ids=repr)
def test_ripe_has_the_law_that_it_states(ripe, in_numpy):
    values, law = ripe.law([1, 2], [0.5, 0.9])
    estimates = in_numpy(ripe.sample, [1, 2], [0.5, 0.9], N, rng=0)
    nearest = abs(estimates[:, None] - values).argmin(axis=1)
    np.testing.assert_allclose(estimates, values[nearest], atol=1e-12)
    assert fits(np.bincount(nearest, minlength=len(law)), law)


@pytest.mark.parametrize("options", [{"nested": True}, {"norms": "estimated", "dither": True}])
def test_a_noisy_norm_spreads_the_estimates_as_in_the_compiled_kernels(options, in_numpy):
    ripe, stack, rng = Ripe(0.5, **options), block("history").stack, np.random.default_rng(0)

    def draws():
        return np.vstack([ripe.estimate(Products(stack, np.ones((1, 5))), rng) for _ in range(400)])

    assert stats.ks_2samp(in_numpy(draws).round(9), draws().round(9)).pvalue.min() > UNLIKELY


@pytest.mark.parametrize("store", ["matrix", "history"])
@pytest.mark.parametrize("estimator", [*RIPES, *TAPERS], ids=repr)
def test_the_queries_are_those_of_the_compiled_kernels(estimator, store, in_numpy):
    ours = in_numpy(lambda: estimator.costs(block(store)))
    np.testing.assert_array_equal(ours, estimator.costs(block(store)), strict=True)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("estimator", [Gaussian(), Ripe(), Ripe(dither=True), *TAPERS], ids=repr)
def test_zeros_overflow_and_limits_are_treated_alike(estimator, dtype, in_numpy):
    products, rng = block("matrix", dtype), np.random.default_rng(0)
    products.vectors[1, 0] = np.inf
    with np.errstate(invalid="ignore"):
        ours, theirs = (
            in_numpy(estimator.estimate, products, rng),
            estimator.estimate(products, rng),
        )
    np.testing.assert_array_equal(np.isfinite(ours), np.isfinite(theirs))
    assert ours.dtype == theirs.dtype
    if estimator.reads_trees:
        assert not ours[0].any() and not ours[2:, 0].any()
        with pytest.raises(LimitError, match="grid"):
            in_numpy(estimator.sample, [1e9, 0], [0, 1e9])


@pytest.mark.parametrize("scale", [1e-170, 1, 1e150])
def test_thinning_keeps_each_term_with_its_chance_and_leaves_no_bias(scale, in_numpy):
    delta, a = (
        np.array([[3, -0.2, 0], [0.5, -1, 0.1], [1, 1, 1]]),
        np.array([[1, 0], [3, 4], [0, 0]]),
    )
    sizes = abs(delta) * np.linalg.norm(a, axis=1, keepdims=True)
    chances = np.minimum(1, sizes * sizes.sum() / np.sum(sizes**2))
    copies = np.tile(delta, (N, 1)) * scale, np.tile(a, (N, 1)) * scale  # which leave p as it is
    kept = in_numpy(SampledUpdate().thin, *copies, rng=0).reshape(N, 3, 3) / scale
    np.testing.assert_allclose((kept != 0).mean(axis=0), chances, atol=4 * 0.5 / np.sqrt(N))
    enlarged = np.divide(delta, chances, out=np.zeros((3, 3)), where=chances > 0)
    np.testing.assert_allclose(kept, (kept != 0) * enlarged)
