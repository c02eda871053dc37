"""The direct route and the tapered run: circuit against law, and law against kernel."""

import pickle

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit_aer.primitives import SamplerV2
from scipy import integrate, stats
from scipy.signal.windows import dpss
from sklearn.base import clone

from qffnn import L2Sampling, L2Tree, LimitError, QuantumMLPClassifier, Ripe, TaperedRipe
from qffnn.circuits import (
    CircuitTaperedRipe,
    Trial,
    amplitude_estimation,
    count_queries,
    direct_trial,
    inner_product_trial,
    outcome_distribution,
    simulate,
)
from qffnn.datasets import load_iris
from qffnn.estimators import Products
from qffnn.estimators.l2_sampling import sample_z
from qffnn.estimators.products import MatrixRows
from qffnn.estimators.window import error_density, half_width, miss_rate, sine_window, taper_for
from qffnn.experiments import sweep
from qffnn.weights import ImplicitWeights, random_start

X, Y = np.array([0.5, -1.0, 0.8]), np.array([1.2, 0.3, -0.4])


@pytest.fixture(scope="module")
def weights():
    rng = np.random.default_rng(0)
    store = ImplicitWeights(random_start(3, 3, rank=2, rng=rng))
    store.add(-0.2, rng.normal(size=(3, 3)) * [[1], [0], [1]], rng.normal(size=(3, 3)))
    return store


@pytest.mark.parametrize("side", ["rows", "columns"])
@pytest.mark.parametrize("j", range(3))
def test_the_direct_trial_holds_the_inner_product_on_the_l1_scale(weights, side, j):
    stack = getattr(weights, side)
    x, member = stack.history(j).x, stack.member(j)
    trial, scale = direct_trial(stack.stored(j, True), L2Tree(Y)), abs(x).sum() * np.linalg.norm(Y)
    assert scale * (1 - 2 * trial.probability()) == pytest.approx(member @ Y, abs=1e-12)
    assert np.linalg.norm(member) <= stack.direct_norms()[j] <= stack.spreads()[j]


@pytest.mark.parametrize("grid", [3, 4, 5, 8, 11])
@pytest.mark.parametrize("fused", [False, True])
@pytest.mark.parametrize("centred", [False, True])
def test_the_circuit_has_the_windows_spectrum_for_its_law(grid, fused, centred):
    trial, window, offset = inner_product_trial(X, Y), sine_window(grid, 0.2), 0.37
    measured = outcome_distribution(trial, grid, offset, fused, window, centred)
    readings = (np.arange(len(measured)) - offset) / len(measured)
    turn = np.arcsin(trial.probability() ** 0.5) / np.pi
    density = sum(error_density(window, grid * (readings + s * turn)) for s in (1, -1)) / 2
    np.testing.assert_allclose(measured, density * grid / len(measured), rtol=0, atol=1e-9)


@pytest.mark.parametrize("epsilon", [0.7, 2, 50])
def test_the_bill_is_what_the_circuit_holds(weights, epsilon):
    tapered, products = TaperedRipe(epsilon, smallest_grid=3), Products(weights.rows, Y[None])
    grid = int(tapered.scales_and_grids(products)[1][0, 0])
    trial = direct_trial(weights.rows.stored(0, direct=True), L2Tree(Y))
    circuit = amplitude_estimation(trial, grid, window=sine_window(grid, tapered.taper.third))
    assert sum(gate.label == "V" for gate in circuit.data) == grid - 1
    assert count_queries(circuit) == tapered.costs(products)[0, 0]


@pytest.mark.parametrize(("grid", "queries"), [(3, 3), (4, 3), (5, 5), (6, 5), (8, 7), (11, 11)])
@pytest.mark.parametrize("history", [False, True])
def test_a_centred_run_holds_what_it_is_billed_and_keeps_the_law(weights, history, grid, queries):
    stack = weights.rows if history else MatrixRows(X[None])
    trial = direct_trial(stack.stored(0, True), L2Tree(Y)) if history else inner_product_trial(X, Y)
    window = sine_window(grid, 0.1)
    circuit = amplitude_estimation(trial, grid, 0.37, window=window, centred=True)
    for make in (TaperedRipe, CircuitTaperedRipe):
        bill = make(1e9, smallest_grid=grid, centred=True).costs(Products(stack, Y[None]))
        assert count_queries(circuit) == bill[0, 0] == queries
    state, plain = simulate(circuit), outcome_distribution(trial, grid, 0.37, window=window)
    np.testing.assert_allclose(state.probabilities(range(circuit.qregs[0].size)), plain, atol=1e-9)
    # The fused circuit turns backwards by matrices, and must reach the very same state.
    fused = simulate(amplitude_estimation(trial, grid, 0.37, True, window, centred=True))
    np.testing.assert_allclose(state.data[: len(fused)], fused.data, atol=1e-9)


@pytest.mark.parametrize("good", [{0: 0}, {0: 1, 1: 0}])
@pytest.mark.parametrize("grid", [2, 8])
def test_a_flat_run_of_any_trial_can_be_centred(grid, good):
    circuit = QuantumCircuit(2, name="query")
    circuit.u(0.7, 0.4, 1.1, 0)
    circuit.crx(1.3, 0, 1)
    trial = Trial(circuit, good)
    assert count_queries(amplitude_estimation(trial, grid, centred=True)) == grid - 1
    centred = outcome_distribution(trial, grid, fused=False, centred=True)
    np.testing.assert_allclose(centred, outcome_distribution(trial, grid), atol=1e-9)


@pytest.mark.parametrize("grid", [5, 6])
@pytest.mark.parametrize("history", [False, True])
def test_a_sampler_is_sent_the_centred_circuit_and_returns_the_law(weights, history, grid):
    stack = weights.rows if history else MatrixRows(X[None])
    settings = {"epsilon": 1e9, "smallest_grid": grid, "centred": True}
    circuits = CircuitTaperedRipe(**settings, sampler=SamplerV2(seed=0))
    (requests,) = circuits.requests(Products(stack, Y[None]))
    assert {count_queries(request.circuit()) for request in requests} == {5}
    measured, drawn = (
        estimator.estimate(Products(stack, np.tile(Y, (n, 1))), np.random.default_rng(0))
        for estimator, n in [(circuits, 40 if history else 300), (TaperedRipe(**settings), 20_000)]
    )
    assert stats.ks_2samp(measured.ravel(), drawn.ravel()).pvalue > 1e-3


@pytest.mark.parametrize("make", [TaperedRipe, CircuitTaperedRipe])
def test_centring_changes_the_bill_and_no_estimate(make):
    plain, centred = (make(0.5, smallest_grid=3, centred=flag) for flag in (False, True))
    np.testing.assert_allclose(centred.sample(X, Y, 5, rng=0), plain.sample(X, Y, 5, rng=0))
    assert (plain.plan(X, Y).grid, plain.cost(X, Y), centred.cost(X, Y)) == (21, 41, 21)
    assert centred.cost(X, 0 * Y) == 0
    with pytest.raises(ValueError, match="centred must be True or False"):
        make(centred="yes")
    del plain.centred  # as in a pickle from before the parameter
    assert clone(pickle.loads(pickle.dumps(plain))).cost(X, Y) == plain.cost(X, Y) == 41


@pytest.mark.parametrize("grid", [3, 4, 7, 30, 513, 10**9])
@pytest.mark.parametrize("gamma", [0.9, 0.2, 0.05, 1e-3, 1e-7])
@pytest.mark.parametrize("cosine", [0, 0.8, -1])
def test_the_kernel_draws_from_the_spectrum(grid, gamma, cosine):
    if grid > 1000 and cosine == -1:
        cosine = -0.99  # at the pole a double could not tell the cells apart
    tapered, size = TaperedRipe(1e9, gamma, smallest_grid=grid), 100_000
    estimates = tapered.sample([1, 0], [cosine, (1 - cosine**2) ** 0.5], size, rng=grid)
    centre, seen = (grid * np.arccos(c) / (2 * np.pi) for c in (cosine, estimates))
    # A grid of 10⁹ has the spectrum of a grid of 2000, to far better than these draws can show.
    window = sine_window(min(grid, 2000), tapered.taper.third)
    edges = np.unique(np.clip(centre + np.arange(-6, 6.1, 0.25), 0, grid / 2))
    nodes, masses = np.polynomial.legendre.leggauss(6)
    cells = edges[:-1, None] + np.diff(edges)[:, None] * (1 + nodes) / 2
    density = error_density(window, cells - centre)
    density += error_density(window, cells + centre) if grid < 1000 else 0
    expected, counts = size * density @ masses * np.diff(edges) / 2, np.histogram(seen, edges)[0]
    large = expected > 10
    expected, counts = expected[large], counts[large]
    assert stats.chi2.sf(np.sum((counts - expected) ** 2 / expected), len(counts)) > 1e-5
    assert size - counts.sum() <= stats.poisson.isf(1e-6, max(size - expected.sum(), 1e-3))


def chance_of_reading_at_most(cells, centre, window):
    """In closed form, from the Fourier series of the window's spectrum."""
    grid = len(window)
    lags = np.arange(1, grid)
    overlaps = np.correlate(window, window, "full")[grid:]
    waves = np.sin(2 * np.pi * np.outer(cells, lags) / grid) * np.cos(
        2 * np.pi * centre * lags / grid
    )
    return 2 * cells / grid + waves @ (2 * overlaps / (np.pi * lags))


@pytest.mark.parametrize("gamma", [0.05, 1e-4])
@pytest.mark.parametrize(("smallest_grid", "dtype"), [(3, np.float32), (6, np.float64)])
def test_each_product_of_a_mixed_block_has_the_law_of_its_own_grid(gamma, smallest_grid, dtype):
    tapered, size = TaperedRipe(1.0, gamma, smallest_grid), 60_000
    wanted = np.array([1, 4, 40, 3, 5, 31, 6, 7, 32, 8, 12, 33, 16, 23, 200])
    nearest = 0 if dtype == np.float64 else 1  # at a pole, float32 rounds small errors away
    angles = np.resize([0.3, np.pi / 2, nearest, 2.2], len(wanted))
    lengths = (wanted - 0.5) / (2 * np.pi * tapered.taper.half_width)
    rows = lengths[:, None] * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    products = Products(MatrixRows(rows.astype(dtype)), np.tile(dtype([1, 0]), (size, 1)))
    estimates = tapered.estimate(products, np.random.default_rng(0))
    assert estimates.dtype == dtype
    levels = []
    for j, grid in enumerate(np.maximum(wanted, smallest_grid)):
        window, centre = sine_window(grid, tapered.taper.third), grid * angles[j] / (2 * np.pi)
        cells = np.linspace(0, grid / 2, 40 * grid)
        seen = grid * np.arccos(np.clip(estimates[:, j] / lengths[j], -1, 1)) / (2 * np.pi)
        levels.append(np.interp(seen, cells, chance_of_reading_at_most(cells, centre, window)))
        assert stats.kstest(levels[-1], "uniform").pvalue > 1e-4, grid
    # Pooled, so that the tails are judged too.
    edges = np.array([0, 1e-4, 1e-3, 0.01, 0.1, 0.3, 0.7, 0.9, 0.99, 0.999, 0.9999, 1])
    counts = np.histogram(np.clip(levels, 0, 1), edges)[0]
    assert stats.chisquare(counts, counts.sum() * np.diff(edges)).pvalue > 1e-4
    assert np.abs(np.corrcoef(levels) - np.eye(len(levels))).max() < 5 / size**0.5


def test_the_kernel_matches_measured_circuits(weights):
    settings = {"epsilon": 1.0, "smallest_grid": 3}
    measured, drawn = (
        make(**settings).estimate(
            Products(weights.rows, np.tile(Y, (n, 1))), np.random.default_rng(0)
        )
        for make, n in [(CircuitTaperedRipe, 80), (TaperedRipe, 20_000)]
    )
    for j in range(3):
        assert stats.ks_2samp(measured[:, j], drawn[:, j]).pvalue > 1e-3


def test_the_miss_rate_is_the_integral_of_the_density():
    window = sine_window(13, 0.1)
    inside = integrate.quad(lambda e: error_density(window, e), -0.9, 0.9)[0]
    assert miss_rate(window, 0.9) == pytest.approx(1 - inside)


@pytest.mark.parametrize("gamma", [0.9, 0.2, 0.05, 0.01, 1e-3, 1e-5, 1e-9])
def test_the_half_width_holds_on_every_grid(gamma):
    third, width = taper_for(gamma)
    for grid in [*range(3, 300), 1000, 50_000]:
        assert miss_rate(sine_window(grid, third), width) <= gamma


@pytest.mark.parametrize("gamma", [0.2, 0.05, 0.01, 1e-3])
def test_no_window_is_much_better(gamma):
    width = taper_for(gamma).half_width
    assert half_width(dpss(256, width / 1.2), gamma) > width / 1.2  # Slepian's is the optimum


def test_misses_are_mild():
    """A sine window's error has a deviation of half a cell, on any grid."""
    errors = TaperedRipe(1e9, smallest_grid=10**6).sample([1, 0], [0, 1], 200_000, rng=0)
    assert np.std(errors * 10**6 / (2 * np.pi)) == pytest.approx(0.5, rel=0.05)


def test_a_sixth_of_the_queries_once_the_norms_are_large():
    assert 6 * TaperedRipe().cost(9 * X, 9 * Y) <= Ripe(peek=False).cost(9 * X, 9 * Y)
    assert TaperedRipe().cost(X, 0 * Y) == 0


@pytest.mark.parametrize("store", ["explicit", "implicit", "tracked"])
def test_it_trains_with_every_store_in_a_sweep(store):
    model = QuantumMLPClassifier(10, rank=3, batch_size=10, n_iter=400, weights=store)
    runs = sweep(model, load_iris, estimator=[TaperedRipe()], gamma=[0.2, 0.01], n_jobs=1)
    assert (runs.test_accuracy >= 0.85).all()


def test_l1_samples_have_the_right_mean_and_a_smaller_bound(weights):
    history, truth = weights.rows.history(1), weights.rows.member(1) @ Y
    z = sample_z(history, Y, 400_000, np.random.default_rng(1), direct=True)
    bound = abs(history.x).sum() ** 2 * (Y @ Y)
    assert abs(z.mean() - truth) < 4 * np.sqrt(bound / len(z)) and z.var() <= bound
    products = Products(weights.rows, np.tile(Y, (300, 1)))
    walks, counts = (
        L2Sampling(1.0, method=method, direct=True).estimate(products, np.random.default_rng(seed))
        for seed, method in enumerate(["walk", "counts"])
    )
    assert stats.ks_2samp(walks[:, 1], counts[:, 1]).pvalue > 1e-3
    assert (L2Sampling(direct=True).costs(products) <= L2Sampling().costs(products)).all()


def test_bad_requests_name_their_cause(weights):
    with pytest.raises(ValueError, match="direct=True"):
        direct_trial(weights.rows.stored(0), L2Tree(Y))
    with pytest.raises(LimitError, match="grid of inf"):
        TaperedRipe(1e-320).plan(X, Y)
    with pytest.raises(ValueError, match="smallest_grid must be an integer of at least 3"):
        TaperedRipe(smallest_grid=2)
    with pytest.raises(ValueError, match="gamma ≥ 1e-09"):
        TaperedRipe(gamma=1e-12)
    with pytest.raises(LimitError, match="grid of"):
        TaperedRipe(1e-16).sample(X, Y)
    with pytest.raises(LimitError, match="qubits"):
        CircuitTaperedRipe(1e-9).sample(X, Y)
    with pytest.raises(ValueError, match="window must have grid = 5 entries"):
        amplitude_estimation(inner_product_trial(X, Y), 5, window=[1, 1])
