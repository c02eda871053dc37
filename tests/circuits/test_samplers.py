"""The estimators on Qiskit's samplers, and on a noisy model of a device."""

import copy
import pickle
import sys
import warnings

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import generate_preset_pass_manager
from qiskit.utils import default_num_processes, should_run_in_parallel
from scipy import stats
from sklearn.base import clone

from qffnn import LimitError, QuantumMLPClassifier, Ripe, TaperedRipe
from qffnn.circuits import (
    CircuitRipe,
    CircuitTaperedRipe,
    HadamardTest,
    NoisyLine,
    amplitude_estimation,
    inner_product_trial,
)
from qffnn.circuits.open_trial import angle_share, open_trial
from qffnn.estimators import Products
from qffnn.estimators.amplitude import outcome_law
from qffnn.estimators.products import MatrixRows
from qffnn.weights import ImplicitWeights, Start

X, Y = np.array([0.6, 0.8]), np.array([1.0, -0.3])


@pytest.fixture
def aer():
    pytest.importorskip("qiskit_aer.primitives")
    return sys.modules["qiskit_aer"]


class Recorder:
    """Nothing but SamplerV2's `run`, around a sampler that does not repeat itself."""

    def __init__(self):
        self.jobs, self._sampler = [], StatevectorSampler(seed=np.random.default_rng(0))

    def run(self, pubs):
        self.jobs.append(pubs)
        return self._sampler.run(pubs)


def block(rows, vectors):
    return Products(MatrixRows(np.array(rows, dtype=float)), np.array(vectors, dtype=float))


def history(vectors):
    weights = ImplicitWeights(Start(np.ones((2, 1)), np.array([[0.5, 0.0], [0.4, 0.2]])))
    return Products(weights.rows, np.array(vectors, dtype=float))


@pytest.mark.parametrize("y", [Y, X, -3 * X, [-0.8, 0.6], 20 * Y])
@pytest.mark.parametrize("epsilon, gamma", [(0.3, 0.05), (0.05, 0.2), (1, 0.001)])
def test_the_hadamard_test_keeps_the_contract(y, epsilon, gamma):
    test, truth = HadamardTest(epsilon, gamma), X @ y
    assert np.mean(abs(test.sample(X, y, 20_000, rng=0) - truth) > test.tolerance(truth)) <= gamma


def test_the_hadamard_test_at_its_edges():
    assert HadamardTest().sample([0, 0], Y, 2).tolist() == [0, 0]
    assert HadamardTest().cost([0, 0], Y) == 0
    assert HadamardTest().cost([5, 0], [3, 4]) == HadamardTest().cost([5, 0], [0, 5])
    with pytest.raises(LimitError, match="shots"):
        HadamardTest(1e-12).sample(X, Y)
    with pytest.raises(LimitError, match="shots"):
        HadamardTest(1e-5, sampler=Recorder()).sample(X, Y)


@pytest.mark.parametrize("length", [1, 2, 3, 8, 11])
def test_the_open_trial_is_the_trial(length):
    (x, y), qubits = (
        np.random.default_rng(0).normal(size=(2, length)),
        max(1, length - 1).bit_length(),
    )
    x[1:2] = 0
    angles = angle_share(x, 0, qubits) + angle_share(y, 1, qubits)
    ours, theirs = open_trial(qubits), inner_product_trial(x, y)
    assert Operator(ours.circuit.assign_parameters(angles)) == Operator(theirs.circuit)
    assert ours.good == theirs.good


@pytest.mark.parametrize("make", [lambda v: block([X], v), history])
def test_measured_counts_follow_the_drawn_law(make):
    products, rng, sampler = make([Y] * 400), np.random.default_rng(0), StatevectorSampler(seed=0)
    measured = HadamardTest(0.6, sampler=sampler).estimate(products, rng)
    drawn = HadamardTest(0.6).estimate(make([Y] * 5000), rng)
    assert stats.ks_2samp(measured.ravel().round(9), drawn.ravel().round(9)).pvalue > 1e-3


@pytest.mark.parametrize(
    "circuit, law, size",
    [
        (CircuitRipe(1, repeats=3), Ripe(1, repeats=3, power_of_two=True), 2000),
        (
            CircuitRipe(2, repeats=1, dither=True),
            Ripe(2, 0.05, "unit", 1, True, "exact", True),
            100,
        ),
        (CircuitTaperedRipe(1.2, smallest_grid=3), TaperedRipe(1.2, smallest_grid=3), 100),
    ],
)
def test_amplitude_estimation_on_a_device_follows_its_law(circuit, law, size, aer):
    line = NoisyLine(0, seed=0)
    circuit = clone(circuit).set_params(sampler=line.sampler, pass_manager=line.pass_manager)
    measured, drawn = circuit.sample(X, Y, size, rng=0), law.sample(X, Y, 20_000, rng=0)
    assert stats.ks_2samp(measured.round(9), drawn.round(9)).pvalue > 1e-3


def test_a_reading_of_more_than_one_byte(aer):
    ripe = CircuitRipe(0.02, repeats=3, sampler=aer.primitives.SamplerV2(seed=0))
    assert ripe.plan(X, Y).grid == 512
    assert abs(np.median(ripe.sample(X, Y, 5, rng=0)) - X @ Y) <= 0.02


@pytest.mark.parametrize(
    "estimator", [CircuitRipe(1.5), CircuitTaperedRipe(1.5, 0.01, 3), HadamardTest(0.3, 0.001)]
)
def test_a_block_is_one_job_of_measured_circuits_that_fit_the_device(estimator):
    device, sampler = GenericBackendV2(6, coupling_map=[[q, q + 1] for q in range(5)]), Recorder()
    manager = generate_preset_pass_manager(1, device, seed_transpiler=0)
    estimator = clone(estimator).set_params(sampler=sampler, pass_manager=manager)
    products = block([X, -Y], [Y, [0, 0], X / 2])
    estimates = estimator.estimate(products, np.random.default_rng(0))
    assert (abs(estimates - products.exact) <= estimator.tolerance(products.exact)).all()
    ((*pubs,),) = sampler.jobs
    for circuit, _, _ in pubs:
        assert "measure" in circuit.count_ops()
        for step in circuit.data:
            qubits = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
            assert device.target.instruction_supported(step.name, qubits)


def test_the_whole_nested_algorithm_runs_on_a_device(aer):
    line, products = NoisyLine(0, seed=0), history([Y] * 40)
    ripe = CircuitRipe(1, 0.01, "unit", None, False, False, True, line.sampler, line.pass_manager)
    estimates = ripe.estimate(products, np.random.default_rng(0))
    simulated = CircuitRipe(1, 0.01, peek=False, nested=True)
    expected = simulated.estimate(products, np.random.default_rng(0))
    assert np.median(estimates) == pytest.approx(np.median(expected))


SEEDED = {
    "Qiskit's": lambda aer: StatevectorSampler(seed=7),
    "Qiskit's, by sequence": lambda aer: StatevectorSampler(seed=np.random.SeedSequence(7)),
    "Aer's": lambda aer: aer.primitives.SamplerV2(seed=7),
    "Aer's, noisy": lambda aer: NoisyLine(1e-4, seed=7).sampler,
    "Aer's, from a backend": lambda aer: aer.primitives.SamplerV2.from_backend(
        aer.AerSimulator(), seed=7
    ),
    "in Aer's options": lambda aer: aer.primitives.SamplerV2(
        options={"backend_options": {"seed_simulator": 7}}
    ),
    "in Aer's run options": lambda aer: aer.primitives.SamplerV2(
        options={"run_options": {"seed_simulator": 0}}
    ),
    "in a backend": lambda aer: BackendSamplerV2(backend=aer.AerSimulator(seed_simulator=7)),
    "a backend's": lambda aer: BackendSamplerV2(
        backend=aer.AerSimulator(), options={"seed_simulator": 7}
    ),
}


@pytest.mark.parametrize("kind", SEEDED)
def test_a_seed_that_shows_gives_independent_and_repeatable_draws(kind, aer):
    test, rng = HadamardTest(sampler=SEEDED[kind](aer)), np.random.default_rng(0)
    # Nearly the same circuit, with nearly the same number of shots.
    products = block([X], np.linspace(1, 1.15, 25)[:, None] * Y)
    scales, shots = test.scales_and_shots(products)
    deviations = np.sqrt((scales**2 - products.exact**2) / shots)
    first, second = ((test.estimate(products, rng) - products.exact) / deviations for _ in "12")
    assert 0.6 < first.std() < 1.5
    assert abs(np.corrcoef(first.T, second.T)[0, 1]) < 0.6
    np.testing.assert_array_equal(test.sample(X, Y, 5, rng=1), test.sample(X, Y, 5, rng=1))


class Secretive:
    def run(self, pubs):
        return StatevectorSampler(seed=7).run(pubs)


HIDDEN = {
    "in no attribute": lambda aer: Secretive(),
    "in Aer's backend": lambda aer: aer.primitives.SamplerV2.from_backend(
        aer.AerSimulator(seed_simulator=7)
    ),
}


@pytest.mark.parametrize("kind", HIDDEN)
@pytest.mark.parametrize(
    "estimators",
    [
        [HadamardTest(0.3), HadamardTest(0.02)],  # the two jobs' runs differ in length
        [CircuitTaperedRipe(3, smallest_grid=3)] * 2,  # a run is one shot
    ],
)
def test_a_hidden_seed_gives_a_warning_by_the_job_that_repeats(kind, estimators, aer):
    sampler = HIDDEN[kind](aer)
    first, second = (clone(estimator).set_params(sampler=sampler) for estimator in estimators)
    with warnings.catch_warnings(action="ignore"):
        first.sample(X, Y, rng=0)
    with pytest.warns(RuntimeWarning, match="repeats its random draws"):
        second.sample(X, Y, rng=1)


def test_a_sampler_that_repeats_within_a_job_is_found_at_once_and_every_time():
    test = HadamardTest(sampler=Secretive())
    for _ in range(3):
        with pytest.warns(RuntimeWarning, match="fixed seed"):
            test.sample(X, Y)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_honest_sampler_tosses_coins_in_two_jobs_and_no_more():
    sampler = Recorder()
    for _ in range(4):
        HadamardTest(sampler=sampler).sample(X, Y, rng=0)
    assert [[c.name for c, _, _ in job].count("coin") for job in sampler.jobs] == [2, 2, 0, 0]


def test_compiling_forks_no_pool(monkeypatch):
    monkeypatch.setenv("QISKIT_NUM_PROCS", "4")
    monkeypatch.setattr("os.fork", lambda: pytest.fail("a process was forked"), raising=False)
    manager = generate_preset_pass_manager(1, basis_gates=["u", "cx"])
    ripe = CircuitRipe(3, sampler=Recorder(), pass_manager=manager)
    default_num_processes.cache_clear()
    try:
        with should_run_in_parallel.override(True):
            assert should_run_in_parallel()
            assert ripe.estimate(block([X, Y], [Y]), np.random.default_rng(0)).shape == (1, 2)
    finally:
        default_num_processes.cache_clear()


def test_a_classifier_on_a_machine_clones_trains_and_pickles():
    manager = generate_preset_pass_manager(1, basis_gates=["u", "cx"])
    test = HadamardTest(sampler=Recorder(), pass_manager=manager)
    settings = {"batch_size": 2, "n_iter": 6, "learning_rate": 0.5, "random_state": 0}
    x = [[1.0, 0.5], [-1.0, -0.5]]
    model = clone(QuantumMLPClassifier(2, inner_product=test, **settings)).fit(x, [0, 1])
    assert len(test.sampler.jobs) == 6 * 3  # two layers forward, and one back
    for twin in (pickle.loads(pickle.dumps(model)), copy.deepcopy(model)):
        assert type(twin.inner_product.pass_manager) is type(manager)
        assert twin.predict(x).tolist() == [0, 1]
    assert model.inner_product.pass_manager is manager


@pytest.mark.parametrize("seed", [0, None])
def test_the_same_call_gives_the_same_answer_only_if_the_sampler_is_seeded(seed):
    x = np.random.default_rng(0).normal(size=(8, 2)) / 2
    model = QuantumMLPClassifier(2, n_iter=200, random_state=0).fit(x, x[:, 0] > 0)
    model.set_params(inner_product=HadamardTest(1, sampler=StatevectorSampler(seed=seed)))
    assert np.array_equal(model.predict_proba(x), model.predict_proba(x)) == (seed == 0)


def test_an_estimator_pickled_without_a_sampler_has_none():
    old = CircuitRipe(0.5)
    del old.sampler, old.pass_manager
    assert clone(pickle.loads(pickle.dumps(old))).sample(X, Y, rng=0) == pytest.approx(
        X @ Y, abs=0.5
    )


def test_a_wrong_machine_is_named():
    manager = generate_preset_pass_manager(0)
    for wrong in ("aer", StatevectorSampler, GenericBackendV2(2), manager):
        with pytest.raises(TypeError, match="sampler must be"):
            CircuitRipe(sampler=wrong)
    with pytest.raises(TypeError, match="pass_manager must be"):
        HadamardTest(sampler=Recorder(), pass_manager=StatevectorSampler())
    with pytest.raises(ValueError, match="pass sampler too"):
        CircuitTaperedRipe(pass_manager=manager)


def test_the_noisy_law_is_that_of_depolarised_cnots(aer):
    circuit = QuantumCircuit(2)
    circuit.x(0)
    circuit.cx(0, 1)
    np.testing.assert_allclose(NoisyLine(0.2).law(circuit, [0, 1]), [0.05, 0.05, 0.05, 0.85])


def test_the_noisy_law_survives_routing_and_matches_the_sampler(aer):
    ripe, line = CircuitRipe(1, repeats=1), NoisyLine(0.01, seed=0)
    scale, amplitude, grid = ripe.plan(X, Y)
    circuit, counter = amplitude_estimation(inner_product_trial(X, Y), grid), range(4)
    np.testing.assert_allclose(
        NoisyLine(0).law(circuit, counter), outcome_law(amplitude, grid), atol=1e-7
    )
    ripe.set_params(sampler=line.sampler, pass_manager=line.pass_manager)
    values, measured = (
        scale * np.cos(2 * np.pi * np.arange(grid) / grid),
        ripe.sample(X, Y, 4000, 0),
    )
    assert measured.mean() == pytest.approx(values @ line.law(circuit, counter), abs=0.04)


def test_without_aer_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "qiskit_aer", None)
    with pytest.raises(ImportError, match="extra 'aer'"):
        NoisyLine(0.01)
