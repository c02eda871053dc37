"""The functions printed in chapters 1 to 4, against their twins, on awkward inputs."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import QFTGate, RYGate
from qiskit.quantum_info import Operator, Statevector

from qffnn import Gaussian, L2Tree, Network, train
from qffnn.circuits import Trial, amplify, inner_product_trial, prepare_state, simulate
from qffnn.circuits.loading import rotation_angles
from qffnn.estimators.amplitude import median_law, outcome_law

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CHANCES = [0, 1e-9, 0.25, 0.35, 0.5, 0.75, 1]
GRIDS = [2, 3, 4, 6, 7, 16, 44, 53]
VECTORS = [
    [-3],
    [0, -2],
    [1, 2, 3],
    [0, 0, 0, -1],
    [5, 0, 0, 0],
    [-1, 0, 0, 0, 2, -2],
    [4 * 10**9, -3 * 10**9, 1],  # Squared, these overflow an integer.
    [1e-100, -2e-100],
]


def coin(p):
    circuit = QuantumCircuit(1)
    circuit.ry(2 * np.arcsin(p**0.5), 0)
    return circuit


@pytest.mark.parametrize("sizes", [[1, 1], [3, 2], [2, 1, 3], [4, 5, 1, 3]])
@pytest.mark.parametrize("size_of_input", [0, -1, 1e3])
def test_the_two_passes_and_the_update_make_a_step_of_train(printed, sizes, size_of_input):
    chapter, rng = printed(1), np.random.default_rng(0)
    network = Network(sizes, rng=rng)
    xs, ys = size_of_input * rng.normal(size=(3, sizes[0])), rng.normal(size=(3, sizes[-1]))
    weights = [layer.weights.matrix.copy() for layer in network.layers]
    biases = [layer.bias.copy() for layer in network.layers]
    passes = [chapter.feedforward(weights, biases, x, np.dot) for x in xs]
    errors = [chapter.backpropagate(weights, a, y, np.dot) for a, y in zip(passes, ys, strict=True)]
    assert np.allclose([a[-1] for a in passes], network.evaluate(xs))
    assert chapter.neurons_and_edges(sizes) == (network.n_neurons, network.n_edges)

    train(network, xs, ys, batch_size=3, n_iter=1, learning_rate=0.3, rng=0)
    for at, layer in enumerate(network.layers):
        deltas, below = [delta[at] for delta in errors], [a[at] for a in passes]
        assert np.allclose(chapter.updated(weights[at], deltas, below, 0.3), layer.weights.matrix)


@pytest.mark.parametrize("truth", [0.0, 0.5, 1.0, -1.0, -8.0])
def test_the_edge_of_the_tolerance_is_inside(printed, truth):
    within, allowed = printed(1).within_tolerance, Gaussian(0.25).tolerance(truth)
    for sign in (1, -1):
        assert within(truth + sign * allowed, truth, 0.25)
        assert not within(truth + sign * 1.001 * allowed, truth, 0.25)


@pytest.mark.parametrize("angle", [0, -0.3, np.pi, 2 * np.pi, 7])
def test_ry(printed, angle):
    assert np.allclose(printed(2).ry(angle), RYGate(angle).to_matrix())


@pytest.mark.parametrize("psi", [[[0, -1], [0, 0]], [[0.6, 0], [0, -0.8j]], [[0.5, 0.5j]] * 2])
def test_after_reading(printed, psi):
    whole = Statevector(np.ravel(psi))
    whole.seed(0)
    reading, left = whole.measure([0])
    chance, state = printed(2).after_reading(np.array(psi), int(reading))
    assert np.isclose(chance, whole.probabilities([0])[int(reading)])
    assert np.allclose(state, left.data.reshape(2, 2)[:, int(reading)])


@pytest.mark.parametrize("x", VECTORS)
def test_chance_of_one(printed, x):
    x = np.array(x)
    for y in (x, -x, x[::-1], np.ones(len(x))):
        assert np.isclose(printed(2).chance_of_one(x, y), inner_product_trial(x, y).probability())


@pytest.mark.parametrize("p", CHANCES)
def test_grover_on_a_complex_trial(printed, p):
    circuit = QuantumCircuit(2).compose(coin(p), [1])
    circuit.crx(0.7, 1, 0)
    circuit.s(1)
    A, good = Operator(circuit).data, np.array([False, False, True, True])
    ours = np.linalg.matrix_power(printed(3).grover(A, good), 2) @ A[:, 0]
    assert simulate(amplify(Trial(circuit, {1: 1}), 2).circuit).equiv(Statevector(ours))


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_fourier_is_the_inverse_quantum_fourier_transform(printed, qubits):
    assert np.allclose(printed(3).fourier(np.eye(2**qubits)), Operator(QFTGate(qubits)).adjoint())


@pytest.mark.parametrize("grid", GRIDS)
def test_the_wave_and_the_formula_give_the_packages_law(printed, grid):
    chapter, readings = printed(3), np.arange(grid)
    for p in CHANCES:
        law, A = outcome_law(p, grid), Operator(coin(p)).data.real
        psi = chapter.counting_state(chapter.grover(A, [False, True]), A[:, 0], grid)
        assert np.allclose(np.sum(abs(chapter.fourier(psi)) ** 2, axis=1), law)

        omega = grid * np.arcsin(p**0.5) / np.pi
        peaks = chapter.F(readings - omega, grid) + chapter.F(readings + omega, grid)
        assert np.allclose(peaks / 2, law)

        estimates, chances = median_law(p, grid)
        missed = chances[abs(estimates - p) > 0.123].sum()
        assert np.isclose(chapter.chance_of_missing(p, grid, 0.123), missed)


def test_every_peak_of_f_has_height_one(printed):
    F = printed(3).F
    for grid in range(2, 200):
        distances = grid * np.arange(-2, 4)[:, None] + [-1e-13, 0, 1e-13]
        assert np.allclose(F(distances, grid), 1)


@pytest.mark.parametrize("p", [0.01, 0.25, 0.5, 0.51, 1])
def test_best_rounds_beats_its_neighbours(printed, p):
    best = printed(3).best_rounds(p)
    chances = [amplify(Trial(coin(p), {0: 1}), k).probability() for k in range(best + 2)]
    assert chances[best] >= max(chances) - 1e-9


@pytest.mark.parametrize("x", VECTORS)
def test_tree_holds_the_packages_sums_and_takes_its_walks(printed, x):
    ours, theirs = printed(4).Tree(np.array(x)), L2Tree(x)
    for value in (np.int64(-5 * 10**9), 0.5):
        sums = np.concatenate([theirs.level(depth) for depth in range(theirs.depth + 1)])
        assert np.allclose(ours.nodes[1:], sums, atol=0)
        for seed in range(10):
            assert ours.sample(np.random.default_rng(seed)) == theirs.sample(rng=seed)[0]
        ours.update(len(x) - 1, value)
        theirs[-1] = value


def test_a_zero_vector_cannot_be_sampled(printed):
    with pytest.raises(ValueError, match="zero vector"):
        printed(4).Tree([0, 0, 0]).sample(np.random.default_rng(0))


@pytest.mark.parametrize("x", VECTORS)
def test_rotations(printed, x):
    ours = [2 * theta for _, _, theta in printed(4).rotations(L2Tree(x))]
    assert ours == pytest.approx(np.concatenate(rotation_angles(L2Tree(x))))


@pytest.mark.parametrize("x", [[0, 0, 0, -1], [-5, 0, 0, 0], [1, -2, 0, 0, -3, 0, 0, 1]])
def test_after_first_rotation(printed, x):
    loader = prepare_state(x)
    del loader.data[1:]
    assert np.allclose(printed(4).after_first_rotation(x), simulate(loader).data)


@pytest.mark.parametrize("x", VECTORS)
def test_either_end_of_the_line_lies_on_an_entry_that_is_not_zero(printed, x):
    chapter = printed(4)
    nodes, drawn = chapter.Tree(x).nodes, np.flatnonzero(x)
    assert chapter.leaf_at(nodes, 0) == drawn[0]
    assert chapter.leaf_at(nodes, nodes[1]) == drawn[-1]
