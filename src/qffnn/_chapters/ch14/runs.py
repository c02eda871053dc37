"""RIPE on four entries under gate noise, quickly enough to sweep the error rate.

qiskit-aer compiles and simulates each circuit whole, which takes most of a second. But nearly all
of that circuit is one Grover operator on four qubits. Here that operator is compiled once for a
line, with its angles left open, and each run draws its own errors at each of its CNOTs. The gates
outside the Grover operators are taken to be perfect.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, ParameterVector
from qiskit.circuit.library import RYGate
from qiskit.quantum_info import Operator, pauli_basis
from qiskit.transpiler import CouplingMap

from qffnn._checks import Array, LimitError, Seed, finite_number, vector_pair, whole_number
from qffnn.circuits import Trial, grover_operator
from qffnn.circuits.amplification import amplitudes_read
from qffnn.circuits.open_trial import angle_share
from qffnn.circuits.open_trial import open_trial as open_trial_of_any_size
from qffnn.estimators import Products, Ripe

ENTRIES, LARGEST_GRID = 4, 2**12
ANGLES = ParameterVector("angle", 6)
# The switch, which is the highest of the four qubits, joins in an equal superposition.
_JOIN = np.vstack([np.eye(8), np.eye(8)]) / 2**0.5


class _Gate(NamedTuple):
    """A gate on all four qubits. A rotation by an open angle has its matrix at the angle π."""

    matrix: Array
    open_angle: int | None
    is_cnot: bool


class NoisyRipe(Ripe):
    """``CircuitRipe(peek=False)`` on a `NoisyLine` with this `error`, for up to four entries."""

    def __init__(self, epsilon: float = 0.3, gamma: float = 0.05, error: float = 0.0) -> None:
        self.error = error
        super().__init__(epsilon, gamma, power_of_two=True, peek=False)

    def estimate(self, products: Products, rng: np.random.Generator) -> Array:
        scales, _, grids = self.plans(products)
        estimates = np.zeros(scales.shape, products.dtype)
        for m, j in np.argwhere(scales):
            x, grid = products.stack.member(j), int(grids[m, j])
            readings = noisy_readings(x, products.vectors[m], grid, self.error, self.n_repeats, rng)
            estimates[m, j] = scales[m, j] * (1 - 2 * np.median(amplitudes_read(readings, 0, grid)))
        return estimates


def noisy_readings(
    x: ArrayLike, y: ArrayLike, grid: int, error: float, runs: int, rng: Seed = None
) -> Array:
    """What the counter reads in each of `runs` noisy amplitude estimations of ⟨x, y⟩."""
    if not 0 <= finite_number(error, "error") <= 1:
        raise ValueError(f"error must lie in [0, 1], got {error!r}")
    if whole_number(grid, "grid", 2) > LARGEST_GRID:
        raise LimitError(f"the grid has {grid:,} points, and the limit is {LARGEST_GRID:,}")
    if grid & (grid - 1):
        raise ValueError(f"grid must be a power of two, got {grid}")
    angles, generator = trial_angles(x, y), np.random.default_rng(rng)
    trial, grover = _gates()
    start = _multiplied_out(trial, angles)[-1][:8, 0]
    *so_far, turn = _multiplied_out(grover, angles)
    powers, paulis = [np.eye(16)], _paulis_after_cnots()
    for _ in range(grid // 2):
        powers.append(turn @ powers[-1])

    def turned(psi: Array, errors: list[tuple[int, int, int]]) -> Array:
        """As many Grover operators as `psi` has rows, and the errors that strike them."""
        matrix, done = _JOIN, 0
        for step, cnot, kind in errors:
            # Go forward to the CNOT, strike, and go back to the start of this operator.
            matrix = paulis[cnot][kind] @ (so_far[cnot] @ (powers[step - done] @ matrix))
            matrix, done = so_far[cnot].conj().T @ matrix, step
        return psi @ (powers[len(psi) - done] @ matrix).T

    def cumulative_law(n_errors: int) -> Array:
        struck = np.sort(generator.choice(slots, n_errors, replace=False))
        kinds = generator.integers(16, size=n_errors)
        errors = np.transpose([*np.divmod(struck, len(so_far)), kinds]).tolist()
        psi = start[None]  # psi[counter, work]. Each qubit of the counter joins for its own block
        while len(psi) < grid:
            first = len(psi) - 1
            own = [(step - first, *rest) for step, *rest in errors if first <= step <= 2 * first]
            joined = turned(psi, own)
            psi = np.concatenate([joined[:, :8], joined[:, 8:]])
        return (abs(np.fft.fft(psi, axis=0)) ** 2).sum(axis=1).cumsum()

    slots = (grid - 1) * len(so_far)
    counts = generator.binomial(slots, error, whole_number(runs, "runs"))
    unharmed = cumulative_law(0)  # at a low rate, most runs share it
    laws = (cumulative_law(n) if n else unharmed for n in counts)
    return np.array([np.searchsorted(law, generator.random() * law[-1], "right") for law in laws])


def trial_angles(x: ArrayLike, y: ArrayLike) -> Array:
    """The `ANGLES` that make `open_trial` the `inner_product_trial` of x and y."""
    x, y = vector_pair(x, y)
    if len(x) > ENTRIES:
        raise LimitError(f"the vectors have {len(x)} entries, and the limit is {ENTRIES}")
    return angle_share(x, 0, 2) + angle_share(y, 1, 2)


def open_trial() -> Trial:
    """The trial for four entries in elementary gates, with its `ANGLES` left open."""
    return open_trial_of_any_size(2, ANGLES)


@cache
def grover_on_a_line() -> QuantumCircuit:
    """The controlled Grover operator with CNOTs between neighbours, and every qubit put back."""
    routed = transpile(
        grover_operator(open_trial(), controlled=True),
        basis_gates=["u", "ry", "cx"],
        coupling_map=CouplingMap.from_line(4),
        initial_layout=[0, 1, 2, 3],
        optimization_level=0,
        seed_transpiler=0,
    )
    circuit = QuantumCircuit(4).compose(routed)
    held = np.argsort(routed.layout.final_index_layout())
    while (unsorted := np.flatnonzero(held[:-1] > held[1:])).size:
        a, b = int(unsorted[0]), int(unsorted[0]) + 1
        circuit.cx([a, b, a], [b, a, b])
        held[[a, b]] = held[[b, a]]
    return circuit


def _multiplied_out(gates: list[_Gate], angles: Array) -> list[Array]:
    """The product of the gates up to each CNOT, and then that of them all."""
    product, found = np.eye(16), []
    for matrix, index, is_cnot in gates:
        if index is None:
            product = matrix @ product
        else:
            half = angles[index] / 2
            product = np.cos(half) * product + np.sin(half) * (matrix @ product)
        if is_cnot:
            found.append(product)
    return [*found, product]


@cache
def _gates() -> list[list[_Gate]]:
    """Those of the trial, and those of the Grover operator."""

    def gate(operation: Gate, qubits: list[int]) -> _Gate:
        if not operation.is_parameterized():
            return _Gate(_on_four(operation, qubits), None, operation.name == "cx")
        (angle,) = operation.params[0].parameters
        half_turn = RYGate(float(operation.params[0].assign(angle, np.pi)))
        return _Gate(_on_four(half_turn, qubits), angle.index, False)

    return [
        [gate(step.operation, [circuit.find_bit(q).index for q in step.qubits]) for step in circuit]
        for circuit in (open_trial().circuit, grover_on_a_line())
    ]


@cache
def _paulis_after_cnots() -> list[list[Array]]:
    """Leaving two qubits in a random state is applying one of these 16, chosen at random."""
    circuit = grover_on_a_line()
    on_pair = [[_on_four(pauli, [q, q + 1]) for pauli in pauli_basis(2)] for q in range(3)]
    cnots = circuit.get_instructions("cx")
    return [on_pair[min(circuit.find_bit(q).index for q in cnot.qubits)] for cnot in cnots]


def _on_four(gate: object, qubits: list[int]) -> Array:
    return Operator(np.eye(16)).compose(Operator(gate), qubits).data
