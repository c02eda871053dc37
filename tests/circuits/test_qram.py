import numpy as np
import pytest
from qiskit import QuantumCircuit

from qffnn import LimitError
from qffnn.circuits import gate_counts, prepare_state, qram_loader, qram_look_up, simulate


@pytest.mark.parametrize("words", [[3], [0, 0], [1, 2, 3], [2, 0, 3, 3], [1, 3, 0, 2, 3, 3, 1]])
def test_addresses_in_superposition_each_get_their_word(words):
    look_up = qram_look_up(words, bits=2)
    cells = 2 ** look_up.qregs[0].size
    amplitudes = np.random.default_rng(0).normal(size=cells)
    amplitudes /= np.linalg.norm(amplitudes)
    circuit = QuantumCircuit(look_up.num_qubits).compose(prepare_state(amplitudes)).compose(look_up)
    expected = np.zeros(2**circuit.num_qubits)
    expected[np.arange(cells) + cells * np.pad(words, (0, cells - len(words)))] = amplitudes
    np.testing.assert_allclose(simulate(circuit).data, expected, atol=1e-12)
    np.testing.assert_allclose(simulate(circuit.compose(look_up)).data[:cells], amplitudes)


def test_a_memory_too_large_to_simulate_is_right_at_every_address():
    """Its gates only permute basis states, so following the bits is a full check."""
    words, addresses = np.random.default_rng(0).integers(32, size=256), np.arange(256)
    circuit = qram_look_up(words, bits=5)
    wires = np.zeros((circuit.num_qubits, 256), dtype=int)
    wires[:8] = addresses >> np.arange(8)[:, None] & 1
    for step in circuit.data:
        *controls, target = (circuit.find_bit(qubit).index for qubit in step.qubits)
        if step.name == "cswap":
            wires[[controls[1], target]] ^= wires[controls[0]] & (
                wires[controls[1]] ^ wires[target]
            )
        else:
            assert step.name in ("x", "cx")
            wires[target] ^= wires[controls].all(axis=0)
    assert (2 ** np.arange(13) @ wires[:13] == addresses + 256 * words).all()
    assert not wires[13:].any()


def test_depth_is_logarithmic_and_hardware_linear():
    small, middle, large = (gate_counts(qram_look_up(np.full(n, 3), 2)) for n in (16, 64, 256))
    assert large.depth - middle.depth <= 1.1 * (middle.depth - small.depth)
    assert large.qubits == 2 * 256 + 2 - 1
    assert large.gates / middle.gates == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize("bits", [1, 4, 7])
@pytest.mark.parametrize("x", [[-2], [3, -4], [0, 0, -1], [2, -1, 0, 2, -4, 1, -3, -1]])
def test_the_loader_agrees_with_prepare_state_to_its_precision(x, bits):
    exact, state = simulate(prepare_state(x)), simulate(qram_loader(x, bits)).data
    assert np.linalg.norm(state[: exact.dim]) == pytest.approx(1)  # no tag is left
    assert np.linalg.norm(state[: exact.dim] - exact.data) <= exact.num_qubits * np.pi / 2**bits


def test_bad_memories_are_refused():
    for words in ([4], [-1], [0.5]):
        with pytest.raises(ValueError, match="from 0 to 3"):
            qram_look_up(words, 2)
    with pytest.raises(ValueError, match="bits"):
        qram_loader([1, 2], 0)
    with pytest.raises(ValueError, match="zero vector"):
        qram_loader([0, 0], 3)
    with pytest.raises(LimitError, match="slots"):
        qram_look_up(np.zeros(10**6), 1)
