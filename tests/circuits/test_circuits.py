import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator, Statevector
from scipy import stats

from qffnn import L2Tree, LimitError, Network, Ripe, train
from qffnn.circuits import (
    CircuitRipe,
    amplify,
    amplitude_estimation,
    count_queries,
    estimate_norm,
    gate_counts,
    grover_operator,
    inner_product_trial,
    outcome_distribution,
    prepare_state,
    simulate,
    to_qasm3,
    weight_state_trial,
)
from qffnn.datasets import load_iris
from qffnn.estimators import History
from qffnn.estimators.amplitude import outcome_law

X, Y = np.array([0.5, -1.0, 0.8]), np.array([1.2, 0.3, -0.4])
FORMS = ["unit", "weighted"]


def padded_unit(vector, length):
    return np.pad(vector, (0, length - len(vector))) / np.linalg.norm(vector)


@pytest.mark.parametrize(
    "x",
    [[-2.0], [0, -1], [0, 0, 0, 0, -3], [1e-9, -1, 0, 0, 1e3, 0, 0]]
    + [np.random.default_rng(n).normal(size=n) for n in (2, 3, 8, 13, 64)],
)
def test_prepared_amplitudes_are_the_unit_vector(x):
    amplitudes = simulate(prepare_state(x)).data
    np.testing.assert_allclose(amplitudes, padded_unit(x, len(amplitudes)), rtol=0, atol=1e-10)


def test_the_loader_follows_an_updated_tree():
    tree = L2Tree([1, 2, 3, 4])
    tree[1] = -7
    np.testing.assert_allclose(simulate(prepare_state(tree)).data, padded_unit([1, -7, 3, 4], 4))


def test_loader_gates_grow_linearly():
    for n in (8, 32, 128):
        counts = gate_counts(prepare_state(np.random.default_rng(0).normal(size=n)))
        assert counts.qubits == np.log2(n)
        assert n - 1 <= counts.gates <= 2 * n
        assert counts.depth <= counts.gates


@pytest.mark.parametrize(
    "states, scale", [("unit", ((X @ X) * (Y @ Y)) ** 0.5), ("weighted", (X @ X + Y @ Y) / 2)]
)
def test_the_branch_qubit_encodes_the_inner_product(states, scale):
    assert inner_product_trial(X, Y, states).probability() == pytest.approx((1 - X @ Y / scale) / 2)


def test_controlled_grover_is_grover_under_a_switch():
    trial = inner_product_trial(X, Y)
    controlled = Operator(grover_operator(trial, controlled=True)).data
    np.testing.assert_allclose(controlled[:8, :8], np.eye(8), atol=1e-12)
    np.testing.assert_allclose(
        controlled[8:, 8:], Operator(grover_operator(trial)).data, atol=1e-12
    )


@pytest.mark.parametrize("states", FORMS)
@pytest.mark.parametrize("y", [Y, 2 * X, -X])
@pytest.mark.parametrize("fused", [False, True])
def test_circuit_outcomes_equal_the_samplers_law(states, y, fused):
    plan = Ripe(0.6, states=states, power_of_two=True).plan(X, y)
    measured = outcome_distribution(inner_product_trial(X, y, states), plan.grid, fused=fused)
    np.testing.assert_allclose(measured, outcome_law(plan.amplitude, plan.grid), rtol=0, atol=1e-9)


@pytest.mark.parametrize("fused", [False, True])
def test_an_offset_shifts_both_peaks_the_same_way(fused):
    trial, grid, offset = inner_product_trial(X, Y), 8, 0.3
    omega = grid * np.arcsin(trial.probability() ** 0.5) / np.pi
    gaps = np.arange(grid) - offset - np.array([[omega], [-omega]])
    expected = np.mean((np.sin(np.pi * gaps) / (grid * np.sin(np.pi * gaps / grid))) ** 2, axis=0)
    np.testing.assert_allclose(
        outcome_distribution(trial, grid, offset, fused), expected, atol=1e-9
    )


@pytest.mark.parametrize("states", FORMS)
def test_the_dithered_sampler_matches_the_dithered_circuit(states):
    settings = {"epsilon": 1.5, "states": states, "repeats": 1, "dither": True}
    measured = CircuitRipe(**settings).sample(X, Y, size=300, rng=0)
    sampled = Ripe(**settings, power_of_two=True).sample(X, Y, size=50_000, rng=1)
    assert stats.ks_2samp(measured, sampled).pvalue > 1e-3


def test_measured_medians_follow_the_exact_law():
    values, law = Ripe(repeats=3, power_of_two=True).law(X, Y)
    measured = CircuitRipe(repeats=3).sample(X, Y, size=20_000, rng=0)
    frequencies = np.isclose(measured[:, None], values).mean(axis=0)
    assert frequencies.sum() == pytest.approx(1)
    assert np.all(abs(frequencies - law) <= 5 * np.sqrt(law / 20_000) + 1e-4)


@pytest.fixture(scope="module")
def twins():
    """The first layer of one short run, in both stores: t = 3 rows of M = 3, so both are padded."""
    x, labels, *_ = load_iris()
    networks = [Network([4, 3, 3], rank=2, weights=w, rng=0) for w in ("explicit", "implicit")]
    for net in networks:
        train(net, x, net.targets(labels), batch_size=3, n_iter=2, learning_rate=0.3, rng=0)
    return networks[0].layers[0].weights.matrix, networks[1].layers[0].weights


@pytest.mark.parametrize("side", ["rows", "columns"])
@pytest.mark.parametrize("j", range(3))
def test_the_history_yields_the_weight_state(twins, side, j):
    matrix, weights = twins
    vector = matrix[j] if side == "rows" else matrix[:, j]
    history = getattr(weights, side).history(j)
    trial = weight_state_trial(history)
    np.testing.assert_allclose(trial.state(), padded_unit(vector, 4), atol=1e-10)
    assert trial.probability() == pytest.approx(vector @ vector / (np.sum(history.x**2) * 4 * 4))


def test_amplification_follows_the_sine_and_keeps_the_state(twins):
    trial = weight_state_trial(twins[1].rows.history(0))
    theta = np.arcsin(trial.probability() ** 0.5)
    for rounds in range(3):
        amplified = amplify(trial, rounds)
        assert amplified.probability() == pytest.approx(np.sin((2 * rounds + 1) * theta) ** 2)
        assert abs(np.vdot(amplified.state(), trial.state())) == pytest.approx(1)


@pytest.mark.parametrize("xi", [0.2, 0.05])
def test_amplitude_estimation_recovers_the_norm(twins, xi):
    matrix, weights = twins
    for j, row in enumerate(matrix):
        estimate = estimate_norm(weights.rows.history(j), xi, rng=j)
        assert estimate == pytest.approx(np.linalg.norm(row), rel=xi)


@pytest.mark.parametrize("weights", ["explicit", "implicit"])
def test_a_network_learns_from_circuits(weights):
    x, labels = [[1.0, 0.5], [-1.0, -0.5]], [0, 1]
    network = Network([2, 2, 2], rank=2, weights=weights, rng=0)
    targets, circuit = network.targets(labels), CircuitRipe(0.3)
    losses = train(network, x, targets, circuit, batch_size=2, n_iter=12, learning_rate=0.5, rng=0)
    assert losses[-1] < losses[0] / 4
    assert network.classify(x, circuit, rng=0).tolist() == labels


def test_a_plain_trial_is_one_query():
    assert count_queries(amplitude_estimation(inner_product_trial(X, Y), 8)) == 2 * 8 - 1


def test_exported_qasm_gives_the_same_state():
    circuit = amplitude_estimation(inner_product_trial(X, Y), grid=4)
    assert Statevector(qasm3.loads(to_qasm3(circuit))).equiv(simulate(circuit))


@pytest.mark.parametrize(
    "request_, size",
    [
        (lambda: simulate(QuantumCircuit(40)), "40 qubits"),
        (lambda: simulate(prepare_state(np.ones(2**16))), "16 qubits"),
        (lambda: amplitude_estimation(inner_product_trial(X, Y), 2**30), "33 qubits"),
        (lambda: amplitude_estimation(inner_product_trial(X, Y), 2**16), "19 qubits"),
        (lambda: amplify(inner_product_trial(X, Y), 10**9), "3 qubits"),
        (lambda: weight_state_trial(History(np.ones((999, 9)), np.ones((999, 9, 4)))), "16 qubits"),
        (lambda: CircuitRipe(1e-9).sample(X, Y), "qubits"),
        (lambda: Network([784, 3], rng=0).evaluate(np.ones((1, 784)), CircuitRipe()), "qubits"),
    ],
)
def test_too_large_a_circuit_is_refused_with_its_size(request_, size):
    with pytest.raises(LimitError, match=size):
        request_()


def test_bad_requests_name_their_cause():
    with pytest.raises(ValueError, match="zero vector"):
        prepare_state([0, 0])
    with pytest.raises(ValueError, match="zero vector"):
        inner_product_trial([0, 0], [1, 2])
    with pytest.raises(ValueError, match="round 38 up to 64"):
        amplitude_estimation(inner_product_trial(X, Y), 38)
    with pytest.raises(ValueError, match="never succeeds"):
        inner_product_trial(X, X).state()
