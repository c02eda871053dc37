"""A qRAM written out as a circuit, and the loader that reads its angles from one."""

import math

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit, QuantumRegister

from qffnn._checks import LimitError, real_array, whole_number
from qffnn.circuits.loading import nonzero_tree, rotation_angles
from qffnn.tree import L2Tree, qubits_for

MAX_CELLS = 2**14
MAX_BITS = 52  # what a double holds exactly


def qram_look_up(words: ArrayLike, bits: int) -> QuantumCircuit:
    """Turn ``|i⟩|0⟩`` into ``|i⟩|words[i]⟩``, in logarithmic depth and with linearly many qubits.

    A marker walks down a tree of controlled swaps to the slot that is addressed, that slot's word
    is read, and the marker walks back. The registers are "address", "word" and "work", which
    starts and ends at zero. Running the circuit again undoes it. Missing slots hold zero.

    >>> from qffnn.circuits import Trial
    >>> circuit = qram_look_up([2, 1], bits=2)
    >>> Trial(circuit, {1: 0, 2: 1}).probability()  # address 0 holds binary 10
    1.0
    """
    stored = _checked_words(words, bits)
    address = QuantumRegister(qubits_for(len(stored)), "address")
    word, work = QuantumRegister(bits, "word"), QuantumRegister(_work_size(address.size), "work")
    slots, blanks = work[: 2**address.size], iter(work[2**address.size :])
    walk = QuantumCircuit(address, word, work, name="look_up")
    walk.x(slots[0])
    for level, qubit in enumerate(address):
        # Each swap gets its own copy of the address bit, so that a level takes one step.
        copies = [qubit]
        while len(copies) < 2**level:
            new = [next(blanks) for _ in copies]
            walk.cx(copies, new)
            copies += new
        walk.cswap(copies, slots[: 2**level], slots[2**level : 2 << level])
    circuit = walk.copy()
    for bit in range(bits):
        if ones := [slot for slot, value in zip(slots, stored, strict=False) if value >> bit & 1]:
            _add_parity(circuit, ones, word[bit])
    return circuit.compose(walk.inverse())


def qram_loader(x: ArrayLike | L2Tree, bits: int) -> QuantumCircuit:
    """`prepare_state` by "look up, rotate, undo", with each angle stored to `bits` bits.

    The first register, "i", gets the state, and the others end at zero. Its distance from
    ``|x⟩`` is at most π / 2^bits for each qubit of i.

    >>> from qffnn.circuits import simulate
    >>> simulate(qram_loader([2, -1, 2], bits=10)).data[:4].real.round(2) + 0
    array([ 0.67, -0.33,  0.67,  0.  ])
    """
    step = 4 * math.pi / 2 ** _checked_bits(bits)  # a rotation repeats after 4π, with its sign
    levels = [
        np.rint(angles / step).astype(np.int64) % 2**bits
        for angles in rotation_angles(nonzero_tree(x))
    ]
    data, word = QuantumRegister(len(levels), "i"), QuantumRegister(bits, "word")
    circuit = QuantumCircuit(data, word, name="load")
    if data.size > 1:
        circuit.add_register(QuantumRegister(_work_size(data.size - 1), "work"))
    circuit.ry(step * levels[0][0], data[-1])  # the root has no address to look up
    for depth, words in enumerate(levels[1:], start=1):
        target, *decided = data[data.size - 1 - depth :]
        look_up = qram_look_up(words, bits)
        wires = [*decided, *circuit.qubits[data.size :]][: look_up.num_qubits]
        circuit.compose(look_up, wires, inplace=True)
        for bit in range(bits):
            circuit.cry(step * 2**bit, word[bit], target)
        circuit.compose(look_up, wires, inplace=True)
    return circuit


def _add_parity(circuit: QuantumCircuit, qubits: list, target: object) -> None:
    """Flip `target` if one of `qubits` holds the marker, by adding them up in pairs."""
    sums: list[tuple] = []
    while len(qubits) > 1:
        sums += zip(qubits[1::2], qubits[0::2], strict=False)
        qubits = qubits[0::2]
    for source, total in [*sums, (qubits[0], target), *reversed(sums)]:
        circuit.cx(source, total)


def _work_size(address_size: int) -> int:
    """One qubit for each slot, and the copies of the address bits."""
    return 2 * 2**address_size - 1 - address_size


def _checked_bits(bits: int) -> int:
    if whole_number(bits, "bits") > MAX_BITS:
        raise ValueError(f"bits must be at most {MAX_BITS}, got {bits}")
    return int(bits)


def _checked_words(words: ArrayLike, bits: int) -> list[int]:
    values, largest = real_array(words, "words", 1), 2 ** _checked_bits(bits) - 1
    if len(values) > MAX_CELLS:
        raise LimitError(f"the qRAM has {len(values):,} slots, and the limit is {MAX_CELLS:,}")
    if (wrong := (values % 1 != 0) | (values < 0) | (values > largest)).any():
        raise ValueError(
            f"words of {bits} bit(s) are integers from 0 to {largest}, got {values[wrong][0]:g}"
        )
    return values.astype(np.int64).tolist()
