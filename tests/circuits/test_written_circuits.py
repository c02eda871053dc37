"""Circuits as people write them. Each is the same coin, which succeeds one time in four."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Parameter, Qubit
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Clifford, Operator

from qffnn.circuits import (
    Trial,
    amplify,
    amplitude_estimation,
    gate_counts,
    grover_operator,
    inner_product_trial,
    outcome_distribution,
    prepare_state,
    simulate,
    to_qasm3,
)
from qffnn.estimators.amplitude import outcome_law


def coin(*wires, then=None, first=None, name=None):
    circuit = QuantumCircuit(*wires or [2], name=name)
    if first:
        first(circuit)
    circuit.ry(np.pi / 3, 0)
    circuit.cx(0, 1)
    if then:
        then(circuit)
    return circuit


def around(inner):
    circuit = QuantumCircuit(2)
    circuit.append(inner, [0, 1])
    return circuit


def made_by(method):
    circuit = QuantumCircuit(2)
    getattr(circuit, method)([0.75**0.5, 0, 0, 0.5])
    return circuit


def with_registers_out_of_order():
    a, b = QuantumRegister(1, "a"), QuantumRegister(1, "b")
    return coin([a[0], b[0]], b, a)


WAYS = {
    "barrier": coin(then=lambda c: c.barrier()),
    "delay": coin(then=lambda c: c.delay(10, 0)),
    "classical bit": coin(2, 1),
    "classical j": coin(QuantumRegister(2, "q"), ClassicalRegister(1, "j")),
    "measured": coin(then=lambda c: c.measure_all()),
    "no register": coin([Qubit(), Qubit()]),
    "half a register": coin([Qubit()], QuantumRegister(1, "r")),
    "registers out of order": with_registers_out_of_order(),
    "j and switch": coin(QuantumRegister(1, "j"), QuantumRegister(1, "switch")),
    "running and j_": coin(QuantumRegister(1, "running"), QuantumRegister(1, "j_")),
    "appended loader": around(prepare_state([3**0.5, 0, 0, 1])),
    "barrier within": around(around(coin(then=lambda c: c.barrier()))),
    "named swap": coin(name="swap"),
    "gate named swap": around(coin(name="swap").to_gate()),
    "fresh reset": coin(first=lambda c: c.reset([0, 1])),
    "initialize": made_by("initialize"),
    "Qiskit's loader": made_by("prepare_state"),
    "Clifford": coin(first=lambda c: c.append(Clifford.from_label("ZI"), [0, 1])),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_writing_the_coin_works(way):
    trial, before = Trial(WAYS[way], {1: 1}), list(WAYS[way].count_ops().items())
    assert trial.probability() == pytest.approx(0.25)
    np.testing.assert_allclose(abs(trial.state()), [0, 1], atol=1e-9)
    for fused in (False, True):
        assert amplify(trial, 1, fused).probability() == pytest.approx(1)
        for window in (None, np.ones(4)):
            law = outcome_distribution(trial, 4, fused=fused, window=window)
            np.testing.assert_allclose(law, outcome_law(0.25, 4), atol=1e-9)
    exported = simulate(qasm3.loads(to_qasm3(amplitude_estimation(trial, 2))))
    np.testing.assert_allclose(exported.probabilities([0]), outcome_law(0.25, 2), atol=1e-9)
    assert list(trial.circuit.count_ops().items()) == before


def test_every_way_of_naming_a_qubit_works():
    c = coin()
    for good in ({-1: 1}, {1: True}, {c.qubits[1]: 1}, {np.int8(1): np.True_}, {1: 1, -1: 1}):
        assert Trial(c, good).probability() == pytest.approx(0.25)
        assert amplify(Trial(c, good), 1).probability() == pytest.approx(1)
    assert Trial(c, {-2: False}).probability() == pytest.approx(0.75)


@pytest.mark.parametrize(
    "good", [{2: 1}, {-3: 1}, {"1": 1}, {0.5: 1}, {Qubit(): 1}, {1: 2}, {1: -1}, {1: 1, -1: 0}]
)
@pytest.mark.parametrize("use", [Trial.probability, Trial.state, grover_operator])
def test_an_impossible_success_is_refused(good, use):
    with pytest.raises(ValueError, match="good"):
        use(Trial(coin(), good))


def test_a_reset_is_simulated_exactly_or_named():
    trial = Trial(coin(then=lambda c: c.reset(0)), {1: 1})
    assert trial.probability() == pytest.approx(0.25)
    for use in (grover_operator, lambda t: outcome_distribution(t, 4), lambda t: simulate(t[0])):
        with pytest.raises(ValueError, match="reset"):
            use(trial)
    unentangled = coin(first=lambda c: (c.h(0), c.reset(0)))
    np.testing.assert_allclose(simulate(unentangled).data, simulate(coin()).data, atol=1e-12)


def test_what_is_not_a_gate_is_named():
    with pytest.raises(ValueError, match="'measure'"):
        Trial(coin(2, 1, first=lambda c: c.measure(0, 0)), {1: 1}).probability()
    circuit, good = amplify(Trial(coin(then=lambda c: c.rz(Parameter("angle"), 0)), {1: 1}), 1)
    with pytest.raises(ValueError, match="no value for angle"):
        Trial(circuit, good).probability()
    assert Trial(circuit.assign_parameters([0.3]), good).probability() == pytest.approx(1)


def with_idle_qubits():
    circuit = QuantumCircuit(6)
    circuit.mcx([0, 1, 2], 3)
    return circuit


@pytest.mark.parametrize(
    "circuit",
    [
        grover_operator(Trial(coin(), {1: 1}), controlled=True),
        with_idle_qubits(),
        coin(QuantumRegister(1, "r"), [Qubit()]),
        coin(QuantumRegister(1, "case"), QuantumRegister(1, "case_")),
        coin(QuantumRegister(2, "q"), ClassicalRegister(1, "default")),
        around(around(coin(name="swap")).to_instruction()),
        with_registers_out_of_order(),
        *[random_circuit(4, 3, seed=seed) for seed in range(3)],
    ],
)
def test_an_export_loads_back_as_the_same_operator(circuit):
    assert Operator(qasm3.loads(to_qasm3(circuit))) == Operator(circuit)


def test_no_word_of_openqasm_spoils_an_export():
    from openqasm3.parser import qasm3Lexer

    words = {name.strip("'") for name in qasm3Lexer.literalNames if name.strip("'").isalpha()}
    words |= {"true", "false", "pragma", "pi", "tau", "euler", "U", "cx", "sin", "2 words", "μ"}
    assert "switch" in words
    circuit = QuantumCircuit(*[QuantumRegister(1, word) for word in sorted(words)])
    circuit.cx(circuit.qubits[:-1], circuit.qubits[1:])
    loaded = qasm3.loads(to_qasm3(circuit))
    assert [loaded.find_bit(step.qubits[0]).index for step in loaded] == [*range(len(words) - 1)]


def test_an_export_keeps_its_measurements():
    assert qasm3.loads(to_qasm3(WAYS["measured"])).count_ops()["measure"] == 2


def test_idle_qubits_are_not_counted_as_clean():
    alone = QuantumCircuit(4)
    alone.mcx([0, 1, 2], 3)
    assert gate_counts(with_idle_qubits()).cnots >= gate_counts(alone).cnots


def test_a_simulated_state_can_be_loaded_again():
    state = simulate(prepare_state([2, -1, 2]))
    for held in (state, state.data, state.data.astype(np.complex64), state.data + 1e-16j):
        np.testing.assert_allclose(simulate(prepare_state(held)).data, state.data, atol=1e-6)
    assert inner_product_trial(state.data, state.data).probability() == pytest.approx(0)
    for complex_ in ([1, 1j], [1e-20j, 0], [1, complex(0, np.nan)]):
        with pytest.raises(ValueError, match="imaginary part"):
            prepare_state(complex_)
