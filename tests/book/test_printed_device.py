"""Chapter 14's printed memories and loader, against their twins in the package."""

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qffnn.circuits import qram_loader, qram_look_up, simulate


def looked_up(circuit, n, bits):
    """psi[word, address] with every address asked at once, and all other qubits back at zero."""
    start = QuantumCircuit(circuit.num_qubits)
    start.h(range(n))
    return simulate(start.compose(circuit)).data[: 2 ** (n + bits)].reshape(2**bits, 2**n)


@pytest.mark.parametrize("name", ["scan", "qram"])
@pytest.mark.parametrize(
    "words, bits, n", [([1], 1, 1), ([0, 0], 1, 1), ([7, 0, 5], 3, 2), ([1, 0, 1, 1, 1], 1, 3)]
)
def test_a_printed_memory_is_the_packages(printed, name, words, bits, n):
    found = looked_up(getattr(printed(14), name)(words, bits), n, bits)
    np.testing.assert_allclose(found[words, range(len(words))], 2 ** (-n / 2))
    np.testing.assert_allclose(found, looked_up(qram_look_up(words, bits), n, bits), atol=1e-12)


@pytest.mark.parametrize("v", [[-1, 0, 0, 0], [0, 0, 0, -2], [1, -2, 3], [-3, -4], [5]])
def test_the_printed_loader_is_the_packages(printed, v):
    ours, theirs = (simulate(load(v, 5)).data for load in (printed("deeper").load, qram_loader))
    np.testing.assert_allclose(ours[: len(v)], theirs[: len(v)], atol=1e-12)
    np.testing.assert_allclose(ours[: len(v)], v / np.linalg.norm(v), atol=2 * np.pi / 2**5)
