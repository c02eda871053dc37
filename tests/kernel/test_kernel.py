"""The compiled samplers, seen through the estimators, against laws computed without them."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from joblib import Parallel, delayed
from scipy import stats
from scipy.special import betainc
from threadpoolctl import threadpool_limits

from qffnn import Gaussian, Ripe, TaperedRipe
from qffnn._checks import LimitError
from qffnn.estimators.amplitude import median_law
from qffnn.estimators.products import MatrixRows, Products
from qffnn.network import Network
from qffnn.training import DivergenceError, train

DRAWS = 200_000
SIGNIFICANCE = 1e-5  # about 200 comparisons share a 0.2% chance of a false alarm
GRIDS = [2, 3, 4, 5, 8, 13, 38, 1001, 10**6]
NOISY = [Ripe(), Ripe(dither=True), Ripe(states="weighted", norms="estimated"), Gaussian()]
NOISY += [TaperedRipe()]


def positions(amplitude, grid, repeats, dither=False):
    """Estimates for unit vectors on the given grid, turned back into grid positions."""
    step = math.pi / (grid - 0.5)
    # Below the tolerance's kink at 1, ε alone sets the grid.
    ripe = Ripe(2 * (step + step**2), repeats=repeats, dither=dither)
    cosine = 1 - 2 * amplitude
    x, y = [1, 0], [cosine, math.sqrt(1 - cosine**2)]
    scale, _, planned = ripe.plan(x, y)
    assert planned == grid
    estimates = ripe.sample(x, y, DRAWS, rng=[grid, repeats, round(1e6 * amplitude)])
    return grid * np.arccos(estimates / scale) / (2 * np.pi)


def assert_follows(cells, law):
    """A chi-squared test whose bins shrink into each tail, down to 10 expected draws."""
    counts = np.bincount(cells, minlength=len(law))
    assert len(counts) == len(law)
    tail = np.geomspace(10 / DRAWS, 0.05, 8)
    levels = np.concatenate([tail, np.linspace(0.1, 0.9, 17), 1 - tail[::-1]])
    cuts = np.searchsorted(law.cumsum(), levels)
    starts, so_far = [0], np.concatenate([[0], law.cumsum()]) * DRAWS
    for cut in np.unique([cuts, cuts + 1]):
        if min(so_far[cut] - so_far[starts[-1]], DRAWS - so_far[cut]) >= 9:
            starts.append(cut)
    seen, expected = np.add.reduceat(counts, starts), np.add.reduceat(law, starts) * DRAWS
    if len(starts) == 1:
        assert stats.poisson.sf(DRAWS - counts.max() - 1, DRAWS * (1 - law.max())) > SIGNIFICANCE
    else:
        assert stats.chisquare(seen, expected).pvalue > SIGNIFICANCE


def dithered_law(amplitude, grid, repeats, parts):
    """The mass in each 1/parts of a cell, from the finite-grid law integrated over the offset."""
    centre = grid * math.asin(math.sqrt(amplitude)) / math.pi
    circle = np.zeros(grid * parts)
    for node, weight in zip(*np.polynomial.legendre.leggauss(5), strict=True):
        distance = (np.arange(grid * parts) + (1 + node) / 2) / parts - centre
        distance -= grid * np.round(distance / grid)
        circle += weight / (2 * parts) * (np.sinc(distance) / np.sinc(distance / grid)) ** 2
    one_run = (circle + circle[::-1])[: len(circle) // 2].cumsum()
    rank = (repeats + 1) // 2
    return np.diff(betainc(rank, rank, one_run / one_run[-1]), prepend=0.0)


def block(dtype=np.float64):
    rng = np.random.default_rng(0)
    return rng.normal(size=(37, 9)).astype(dtype), rng.normal(size=(41, 9)).astype(dtype)


def estimate(estimator, matrix, vectors, seed=0):
    return estimator.estimate(Products(MatrixRows(matrix), vectors), np.random.default_rng(seed))


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("amplitude", [0.003, 0.31, 0.5, 0.96])
@pytest.mark.parametrize("repeats", [1, 7])
def test_medians_follow_the_exact_law(amplitude, grid, repeats):
    readings = positions(amplitude, grid, repeats)
    assert np.abs(readings - readings.round()).max() < 0.01
    assert_follows(readings.round().astype(int), median_law(amplitude, grid, repeats)[1])


@pytest.mark.parametrize("repeats", [3, 25, 2001])
def test_any_number_of_repeats(repeats):
    amplitude = math.sin(math.pi * 6.499 / 38) ** 2  # nearly a tie, so even Q = 2001 is in doubt
    readings = positions(amplitude, 38, repeats)
    assert_follows(readings.round().astype(int), median_law(amplitude, 38, repeats)[1])


@pytest.mark.parametrize(("point", "grid"), [(0, 2), (1, 2), (0, 7), (2, 7), (4, 8), (123, 10**6)])
def test_an_amplitude_on_the_grid_is_read_without_error(point, grid):
    readings = positions(math.sin(math.pi * point / grid) ** 2, grid, 1)
    assert (readings.round() == point).all()


@pytest.mark.parametrize("grid", [3, 7, 1001])
def test_amplitude_one_lies_between_the_points_of_an_odd_grid(grid):
    assert_follows(positions(1, grid, 1).round().astype(int), median_law(1, grid)[1])


@pytest.mark.parametrize("grid", GRIDS[:-1])
@pytest.mark.parametrize("amplitude", [0, 0.31, 0.5, 1])
@pytest.mark.parametrize("repeats", [1, 7])
def test_dithered_medians_follow_the_integrated_law(amplitude, grid, repeats):
    law = dithered_law(amplitude, grid, repeats, parts=16)
    cells = (16 * positions(amplitude, grid, repeats, dither=True)).astype(int)
    assert_follows(np.minimum(cells, len(law) - 1), law)


@pytest.mark.parametrize(("grid", "repeats", "parts"), [(10**6, 1, 1), (5, 3, 16), (9, 25, 32)])
def test_dither_on_a_huge_grid_and_with_other_repeats(grid, repeats, parts):
    cells = (parts * positions(0.31, grid, repeats, dither=True)).astype(int)
    assert_follows(cells, dithered_law(0.31, grid, repeats, parts))


def test_estimated_norms_follow_the_plain_planning():
    ripe, x, y = Ripe(0.9, repeats=1, norms="estimated", states="weighted"), [1, 2.0], [2, -0.5]
    rng = np.random.default_rng(1)
    copies = Products(MatrixRows(np.array([x])), np.tile(y, (4000, 1)))
    plain = []
    for scale, amplitude, grid in np.hstack(ripe.plans(copies, rng)):
        values, law = median_law(amplitude, int(grid))
        plain.append(scale * (1 - 2 * rng.choice(values, p=law)))
    assert stats.ks_2samp(ripe.sample(x, y, DRAWS, rng=2), plain).pvalue > SIGNIFICANCE


def test_gaussian_noise_is_normal_into_the_tails():
    noise = Gaussian(2, deviation="paper").sample([0], [0], DRAWS, rng=0)
    edges = np.linspace(-6, 6, 241)
    assert_follows(np.searchsorted(edges, noise), np.diff([0, *stats.norm.cdf(edges), 1]))


@pytest.mark.parametrize("estimator", NOISY, ids=repr)
def test_draws_are_uncorrelated_at_every_lag_and_between_calls(estimator):
    rng = np.random.default_rng(0)
    draws = np.concatenate([estimator.sample([1, 2], [2, -0.7], 4096, rng) for _ in range(8)])
    for values in (draws, np.abs(draws - draws.mean())):
        ranks = stats.zscore(stats.rankdata(values))
        correlation = np.fft.irfft(np.abs(np.fft.rfft(ranks)) ** 2)[1:] / len(ranks)
        assert np.abs(correlation).max() < 6 / math.sqrt(len(ranks))


@pytest.mark.parametrize("estimator", NOISY, ids=repr)
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_type_is_kept_and_layout_does_not_matter(estimator, dtype):
    matrix, vectors = block(dtype)
    products = Products(MatrixRows(matrix), vectors)
    products.exact = np.asfortranarray(np.repeat(products.exact, 2, axis=0))[::2]
    products.exact.flags.writeable = False
    estimates = estimator.estimate(products, np.random.default_rng(0))
    assert estimates.dtype == dtype
    np.testing.assert_array_equal(estimates, estimate(estimator, matrix, vectors))


@pytest.mark.parametrize("estimator", NOISY, ids=repr)
def test_a_seed_gives_one_result_in_any_thread_or_process(estimator):
    def run(seed):
        return estimator.sample([1, 2], [2, -0.7], 20_000, rng=seed)

    with threadpool_limits(1):
        alone = [run(seed) for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(run, range(8))), alone)
    np.testing.assert_array_equal(Parallel(2)(delayed(run)(seed) for seed in range(8)), alone)
    assert not np.array_equal(alone[0], alone[1])


@pytest.mark.parametrize("dither", [False, True])
def test_a_zero_vector_gives_zero(dither):
    assert not Ripe(dither=dither).sample([0, 0], [1, 2], 100, rng=0).any()
    assert not Ripe(dither=dither, states="weighted").sample([0], [0], 100, rng=0).any()


@pytest.mark.parametrize("estimator", NOISY, ids=repr)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_products_that_are_not_finite_stay_so(estimator, bad):
    matrix, vectors = block()
    vectors[3, 0], matrix[5] = bad, 0
    with np.errstate(invalid="ignore"):
        finite = np.isfinite(estimate(estimator, matrix, vectors))
    assert not finite[3].any()
    assert np.delete(finite, 3, axis=0).all()


@pytest.mark.parametrize("dither", [False, True])
def test_a_grid_past_double_precision_is_refused_with_its_size(dither):
    with pytest.raises(LimitError, match=r"grid of 6\.28e\+16 points.*diverged"):
        Ripe(1e-16, dither=dither).sample([1, 0], [0, 1])
    estimates = Ripe(1e-13, dither=dither).sample([1, 0], [0.6, 0.8], 1000, rng=0)
    assert np.mean(np.abs(estimates - 0.6) <= 1e-13) >= 0.95


def test_diverging_training_names_the_cause():
    network, x = Network([9, 8, 2], "relu", rng=0), block()[1]
    with pytest.raises((DivergenceError, LimitError), match="diverged"):
        train(network, x, x[:, :2], Ripe(), batch_size=8, n_iter=500, learning_rate=1e6, rng=0)
