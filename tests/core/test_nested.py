"""The paper's whole algorithm: rows from the history, measured norms, and no peeking."""

import numpy as np
import pytest
from scipy import stats

from qffnn import L2Sampling, L2Tree, Network, Ripe, TaperedRipe, train
from qffnn.circuits import (
    CircuitRipe,
    CircuitTaperedRipe,
    amplification,
    amplitude_estimation,
    count_queries,
    nested_trial,
    outcome_distribution,
    weight_state_trial,
)
from qffnn.circuits import estimator as circuit_estimators
from qffnn.estimators import Products
from qffnn.estimators.amplitude import outcome_law
from qffnn.weights import ImplicitWeights, Start, TrackedWeights, random_start

Y = np.array([1.0, 0.5])
WHOLE = {"nested": True, "peek": False}


def one_row(terms, store=ImplicitWeights):
    return store(Start(np.ones((len(terms), 1)), np.array(terms, dtype=float)))


def row_that_succeeds_with(p):
    """Four unit terms at ±α from the first axis fill their 2 × 2 table, so p = cos²α."""
    up, down = np.array([[p**0.5, (1 - p) ** 0.5], [p**0.5, -((1 - p) ** 0.5)]])
    weights = one_row([up, down])
    weights.add(1.0, np.ones((2, 1)), np.array([up, down]))
    return weights


def draws(estimator, stack, vector, calls, each=1):
    rng, batch = np.random.default_rng(0), np.tile(vector, (each, 1))
    return np.ravel([estimator.estimate(Products(stack, batch), rng) for _ in range(calls)])


@pytest.mark.parametrize("rounds", [0, 1, 2])
@pytest.mark.parametrize("fused", [False, True])
def test_the_nested_trial_sees_the_cosine_shrunk_by_kappa(rounds, fused):
    row, w = weight_state_trial(one_row([[3, 0], [2.9, 0.8]]).rows.history(0)), np.array([5.9, 0.8])
    kappa = np.sin((2 * rounds + 1) * np.arcsin(row.probability() ** 0.5))
    cosine = w @ Y / np.linalg.norm(w) / np.linalg.norm(Y)
    trial = nested_trial(row, rounds, L2Tree(Y), fused=fused)
    assert trial.probability() == pytest.approx((1 - kappa * cosine) / 2)


def test_one_estimate_gate_by_gate_equals_the_fused_form():
    row = weight_state_trial(one_row([[3, 0], [-1, 0.8]]).rows.history(0))
    gates, fused = (nested_trial(row, 1, L2Tree(Y), fused=f) for f in (False, True))
    by_gates = outcome_distribution(gates, 8, fused=False)
    np.testing.assert_allclose(by_gates, outcome_distribution(fused, 8), rtol=0, atol=1e-9)
    np.testing.assert_allclose(by_gates, outcome_law(gates.probability(), 8), rtol=0, atol=1e-9)


@pytest.mark.parametrize("p", [0, 1e-8, 1e-4, 0.003, 0.03, 0.09, 0.2, 0.26, 0.49, 0.75, 0.95, 1])
@pytest.mark.parametrize("options", [{}, {"peek": True}, {"states": "weighted", "dither": True}])
def test_the_contract_holds_whatever_the_chance_of_success(p, options):
    rows, ripe = row_that_succeeds_with(p).rows, Ripe(0.1, 0.05, **WHOLE | options)
    for vector in (Y, 40 * Y):
        truth = 4 * p**0.5 * vector[0]
        missed = ~(abs(draws(ripe, rows, vector, 100) - truth) <= ripe.tolerance(truth))
        assert missed.sum() <= stats.binom.isf(1e-4, 100, 0.05)


@pytest.mark.parametrize("p", [0, 0.003, 0.09, 0.26, 0.49, 1])
def test_circuits_keep_the_contract_too(p):
    circuit, truth = CircuitRipe(0.3, 0.01, **WHOLE), 4 * p**0.5
    estimates = draws(circuit, row_that_succeeds_with(p).rows, Y, calls=3, each=2)
    assert (abs(estimates - truth) <= circuit.tolerance(truth)).all()


def test_the_leftover_of_amplification_is_cured():
    rows = one_row([[3, 0], [2.9, 0.8]]).rows
    row, scale = weight_state_trial(rows.history(0)), np.hypot(5.9, 0.8) * np.linalg.norm(Y)
    rounds = int(np.pi / (4 * np.arcsin(row.probability() ** 0.5)))
    uncured = scale * (1 - 2 * nested_trial(row, rounds, L2Tree(Y)).probability())
    assert uncured / 6.3 == pytest.approx(0.726, abs=1e-3)
    assert (abs(draws(CircuitRipe(0.1, **WHOLE), rows, Y, 5) - 6.3) <= 0.63).all()


@pytest.fixture
def each_circuit_simulated_once(monkeypatch):
    """A simulation draws nothing, so equal circuits may share one. Their shots stay independent."""
    laws = {}

    def remembered(trial, grid, offset, window, centred):
        assert not centred
        steps = trial.circuit.data
        assert window is None and all(
            step.operation.params or step.is_standard_gate() for step in steps
        )
        layout = repr([trial.good, grid, offset, *((step.name, step.qubits) for step in steps)])
        key = (
            layout,
            *(np.asarray(value).tobytes() for step in steps for value in step.operation.params),
        )
        if key not in laws:
            laws[key] = outcome_distribution(trial, grid, offset)
        return laws[key]

    monkeypatch.setattr(amplification, "outcome_distribution", remembered)


@pytest.mark.usefixtures("each_circuit_simulated_once")
@pytest.mark.parametrize("states", ["unit", "weighted"])
def test_the_law_is_that_of_the_circuits(states):
    rows, settings = row_that_succeeds_with(0.03).rows, {"repeats": 1, "states": states} | WHOLE
    measured = draws(CircuitRipe(0.9, **settings), rows, Y, 150)
    drawn = draws(Ripe(0.9, power_of_two=True, **settings), rows, Y, 3000)
    assert stats.ks_2samp(measured.round(6), drawn.round(6)).pvalue > 1e-3


def test_one_measured_norm_serves_the_whole_batch(monkeypatch):
    grids, measure = [], circuit_estimators.measure_amplitude

    def spy(trial, grid, *others, **options):
        grids.append(grid)
        return measure(trial, grid, *others, **options)

    monkeypatch.setattr(circuit_estimators, "measure_amplitude", spy)
    draws(CircuitRipe(**WHOLE), row_that_succeeds_with(0.03).rows, Y, calls=1, each=5)
    assert grids[:-1] == [64, 128, 256]  # the last circuit is that of the five equal vectors


def short_run(estimator, n_iter=3):
    x, network = np.array([[1.0, 0.5], [-1.0, -0.4]]), Network([2, 2, 2], "tanh", 2, "implicit", 0)
    settings = {"batch_size": 2, "n_iter": n_iter, "learning_rate": 0.5, "rng": 0}
    losses = train(network, x, network.targets([0, 1]), estimator, **settings)
    return losses, network.classify(x, estimator, rng=0)


BLIND = [
    CircuitRipe(**WHOLE),
    CircuitTaperedRipe(smallest_grid=16),
    L2Sampling(0.5, method="walk", peek=False),
]


@pytest.mark.parametrize("estimator", BLIND, ids=repr)
def test_it_learns_and_false_truths_change_nothing(estimator, monkeypatch):
    honest, labels = short_run(estimator, n_iter=12)
    assert honest[-1] < honest[0] / 3 and labels.tolist() == [0, 1]
    stack = type(one_row([[1]]).rows)
    monkeypatch.setattr(stack, "inner", lambda self, v: np.full((len(v), len(self.spreads())), 7.0))
    monkeypatch.setattr(stack, "norms", lambda self: np.full(len(self.spreads()), 0.123))
    monkeypatch.setattr(stack, "history", None)  # nor may it add the terms up
    np.testing.assert_array_equal(short_run(estimator)[0], honest[:3])


def test_false_truths_do_reach_an_estimator_that_peeks(monkeypatch):
    honest = short_run(CircuitRipe(nested=True), n_iter=1)[0]
    monkeypatch.setattr(Products, "exact", property(lambda self: np.full(self.shape, 70.0)))
    assert short_run(CircuitRipe(nested=True), n_iter=1)[0] != honest


@pytest.mark.parametrize("p", [0.02, 0.15, 0.7])
def test_the_bill_is_the_loads_in_the_circuits_that_ran(p, monkeypatch):
    """Leave every circuit unfused, and count the history's gate in each shot of each."""
    loads, measure = [], amplification.measure_amplitude

    def counting(trial, grid, shots, *others, **options):
        loads.append(shots * count_queries(amplitude_estimation(trial, grid)))
        return measure(trial, grid, shots, *others, **options)

    monkeypatch.setattr(circuit_estimators, "fuse", lambda trial: trial)
    monkeypatch.setattr(circuit_estimators, "nested_trial", lambda *a: nested_trial(*a[:-1]))
    monkeypatch.setattr(circuit_estimators, "measure_amplitude", counting)
    circuit = CircuitRipe(1.5, **WHOLE)
    products = Products(row_that_succeeds_with(p).rows, np.array([Y / 2, Y / 5]))
    circuit.estimate(products, np.random.default_rng(0))
    assert sum(loads) == circuit.costs(products).sum()


@pytest.mark.parametrize("make", [Ripe, CircuitRipe, L2Sampling])
def test_without_peeking_the_work_depends_on_the_norms_alone(make):
    blind, peeking = make(peek=False), make()
    assert blind.cost([5, 0], [3, 4]) == blind.cost([5, 0], [0, 5]) == peeking.cost([5, 0], [0, 5])
    assert peeking.cost([5, 0], [3, 4]) < blind.cost([5, 0], [3, 4]) / 7
    assert np.mean(abs(blind.sample([2, 0], [1.2, 1.6], 1000, rng=0) - 2.4) <= 0.3) >= 0.95


def test_the_kernel_does_not_peek_either():
    values, law = Ripe(peek=False).law([5, 0], [3, 4])
    estimates = Ripe(peek=False).sample([5, 0], [3, 4], 5000, rng=0)
    assert np.allclose(np.isclose(estimates[:, None], values).mean(axis=0), law, atol=0.03)


@pytest.mark.parametrize("rank", [None, 2, 9])
@pytest.mark.parametrize(
    "estimator",
    [Ripe(), Ripe(norms="estimated"), Ripe(**WHOLE), TaperedRipe(), L2Sampling(direct=True)],
    ids=repr,
)
def test_tracked_weights_have_the_laws_and_bills_of_implicit_ones(estimator, rank):
    rng = np.random.default_rng(0)
    start = random_start(4, 5, rank, rng)
    stores = ImplicitWeights(start), TrackedWeights(start)
    for size in (3, 3, 2):
        terms = rng.normal(size=(size, 4)), rng.normal(size=(size, 5))
        for store in stores:
            store.add(-0.1, *terms)
    for side, length in (("rows", 5), ("columns", 4)):
        vectors = rng.normal(size=(6, length))
        implicit, tracked = (Products(getattr(store, side), vectors) for store in stores)
        np.testing.assert_array_equal(estimator.costs(implicit), estimator.costs(tracked))
        if isinstance(estimator, L2Sampling):
            with pytest.raises(ValueError, match="Use weights='implicit'"):
                estimator.estimate(tracked, rng)
        else:
            same_seed = [
                estimator.estimate(p, np.random.default_rng(1)) for p in (implicit, tracked)
            ]
            np.testing.assert_allclose(*same_seed, atol=1e-9)


@pytest.mark.parametrize("states", ["unit", "weighted"])
@pytest.mark.parametrize("make", [Ripe, CircuitRipe])
def test_an_empty_history_or_a_zero_input_is_answered(make, states):
    weights = ImplicitWeights(Start([[1.0, 0]], [[0.6, 0.8]]))
    products = Products(weights.rows, np.array([[0, 0], Y]))
    estimates = make(states=states, **WHOLE).estimate(products, np.random.default_rng(0))
    np.testing.assert_allclose(estimates, [[0, 0], [1, 0]], atol=0.3)


def test_bad_options_name_their_cause():
    with pytest.raises(ValueError, match="measures the norms"):
        Ripe(nested=True, norms="estimated")
    with pytest.raises(ValueError, match="peek must be True or False"):
        L2Sampling(peek="no")
    with pytest.raises(ValueError, match="Use weights='implicit'"):
        draws(CircuitRipe(**WHOLE), one_row([[1, 2]], TrackedWeights).rows, Y, 1)
    with pytest.raises(ValueError, match="length 5"):
        nested_trial(weight_state_trial(one_row([[1, 2]]).rows.history(0)), 0, L2Tree(np.ones(5)))
