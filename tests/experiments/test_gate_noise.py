"""The quick simulation of gate noise, against Qiskit's own simulators."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator
from scipy import stats

from qffnn import LimitError, Ripe
from qffnn._chapters.ch14.runs import (
    NoisyRipe,
    grover_on_a_line,
    noisy_readings,
    trial_angles,
)
from qffnn.circuits import NoisyLine, grover_operator, inner_product_trial

X, Y = [1.0, -2, 3, 0.5], [0.6, 0.2, 0, -0.3]


def test_the_operator_on_a_line_is_the_controlled_grover_operator():
    circuit = grover_on_a_line().assign_parameters(trial_angles(X, Y))
    assert Operator(circuit) == Operator(grover_operator(inner_product_trial(X, Y), True))
    for cnot in circuit.get_instructions("cx"):
        assert np.ptp([circuit.find_bit(qubit).index for qubit in cnot.qubits]) == 1


@pytest.mark.parametrize("length", [1, 3, 4])
def test_without_noise_it_is_ripe(length):
    measured = NoisyRipe(0.9).sample(X[:length], Y[:length], 100, rng=0)
    drawn = Ripe(0.9, power_of_two=True, peek=False).sample(X[:length], Y[:length], 5000, rng=0)
    assert stats.ks_2samp(measured.round(9), drawn.round(9)).pvalue > 1e-3


@pytest.mark.parametrize("error", [0.002, 0.01])
def test_readings_follow_aers_density_matrix_of_the_same_gates(error):
    aer = pytest.importorskip("qiskit_aer")
    grover = grover_on_a_line().assign_parameters(trial_angles(X, Y))
    circuit = QuantumCircuit(6)
    circuit.unitary(Operator(inner_product_trial(X, Y).circuit), range(3))
    circuit.h([3, 4, 5])
    for switch in (3, 4, 4, 5, 5, 5, 5):
        circuit.compose(grover, [0, 1, 2, switch], inplace=True)
    circuit.unitary(np.fft.fft(np.eye(8), norm="ortho"), [3, 4, 5])
    circuit.save_probabilities([3, 4, 5])
    options = NoisyLine(error).sampler.options.backend_options
    law = aer.AerSimulator(method="density_matrix", **options).run(circuit).result().data()
    counts = np.bincount(noisy_readings(X, Y, 8, error, 3000, rng=0), minlength=8)
    assert stats.chisquare(counts, 3000 * law["probabilities"]).pvalue > 1e-3


def test_what_it_cannot_simulate_is_refused():
    with pytest.raises(LimitError, match="5 entries"):
        NoisyRipe().sample(np.ones(5), np.ones(5))
    with pytest.raises(LimitError, match="grid"):
        NoisyRipe(1e-6).sample(X, Y)
    with pytest.raises(ValueError, match="error must lie"):
        NoisyRipe(error=2).sample(X, Y)
    with pytest.raises(ValueError, match="power of two"):
        noisy_readings(X, Y, 6, 0, 1)
