// A circuit as a program that runs as it is copied. Each leaves the state in `psi`.

import { holds, rotationsOf, statesOf, trialOf, upTo, wireCount } from "./simulator.js";

/** @import { Circuit, Gate } from "./simulator.js" */

/** @param {number[]} numbers */
const listed = (numbers) => `[${numbers.join(", ")}]`;
/** @param {Gate} gate */
const radians = ({ angle = 0 }) => `np.radians(${Number(angle.toFixed(8))})`;
/** @param {Circuit} circuit */
const shapeOf = ({ registers }) => registers.map(([, size]) => 2 ** size).join(", ");
/** @param {Circuit} circuit */
const axesOf = ({ registers }) => `psi[${registers.map(([name]) => name).join(", ")}]`;

/** @param {Circuit} circuit Each loader as its rotations, and a gate on many qubits as one on each. */
const plainGates = ({ gates }) =>
  gates.flatMap((it) => {
    if (it.kind === "load") return rotationsOf(it);
    return ["V", "F", "swap"].includes(it.kind) ? [it] : it.on.map((wire) => ({ ...it, on: [wire] }));
  });

/** @param {Circuit} circuit Its trial and the places of success, if it has a Grover round. */
function groverOf(circuit) {
  const round = circuit.gates.find((it) => it.kind === "V");
  if (!round) return null;
  const trial = trialOf(circuit, round.on);
  const [start] = statesOf(trial);
  const good = upTo(start.re.length).filter((i) => holds(start, i, trial.good));
  return { trial, flips: `flip_good = np.ones(${start.re.length})\nflip_good[${listed(good)}] = -1` };
}

const APPLY = `def apply(psi, U, on, where={}):  # psi has one axis for each wire, from the top
    part = psi[tuple([slice(0, 1), slice(1, 2), slice(2)][where.get(w, 2)] for w in range(psi.ndim))]
    part = np.moveaxis(part, on, range(len(on)))
    part[...] = (U @ part.reshape(len(U), -1)).reshape(part.shape)`;
/** @type {Partial<Record<Gate["kind"], string>>} */
const DEFINITIONS = {
  H: "H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)",
  X: "X = np.array([[0, 1], [1, 0]])",
  Z: "Z = np.diag([1, -1])",
  swap: "swap = np.eye(4)[[0, 2, 1, 3]]",
  P: "def phase(angle):\n    return np.diag([1, np.exp(1j * angle)])",
  Ry: "def ry(angle):\n    cos, sin = np.cos(angle / 2), np.sin(angle / 2)\n    return np.array([[cos, -sin], [sin, cos]])",
  F: 'def fourier(G):\n    return np.fft.fft(np.eye(G), norm="ortho")',
};

/** @param {Circuit} circuit */
export function asNumpy(circuit) {
  /** @type {(of: Circuit, name: string) => string} */
  function lines(of, name) {
    const steps = plainGates(of).map((it) => {
      /** @type {Partial<Record<Gate["kind"], string>>} */
      const calls = { P: `phase(${radians(it)})`, Ry: `ry(${radians(it)})`, F: `fourier(${2 ** it.on.length})`, V: `np.linalg.matrix_power(V, ${it.power ?? 1})` };
      const where = Object.entries(it.where).map((pair) => pair.join(": "));
      return `apply(${name}, ${calls[it.kind] ?? it.kind}, on=${listed(it.on)}${where.length ? `, where={${where.join(", ")}}` : ""})`;
    });
    return [`${name} = np.zeros([2] * ${wireCount(of)}, complex)\n${name}.flat[0] = 1`, ...steps].join("\n");
  }
  const [used, grover] = [new Set(plainGates(circuit).map((it) => it.kind)), groverOf(circuit)];
  const reflection = "V = (2 * np.outer(start, start.conj()) - np.eye(start.size)) @ np.diag(flip_good)";
  return [
    "import numpy as np",
    APPLY,
    ...[...used].flatMap((it) => DEFINITIONS[it] ?? []),
    ...(grover ? [`${lines(grover.trial, "start")}\n${grover.flips}\n${reflection}`] : []),
    `${lines(circuit, "psi")}\npsi = np.real_if_close(psi).reshape(${shapeOf(circuit)})  # ${axesOf(circuit)}\nprint(psi.round(3))`,
  ].join("\n\n");
}

/** @param {Circuit} circuit */
export function asQiskit(circuit) {
  /** @type {(of: Circuit, name: string) => string} */
  function lines(of, name) {
    const n = wireCount(of);
    const steps = plainGates(of).map((it) => {
      const [controls, bits] = [Object.keys(it.where).map(Number), Object.values(it.where)];
      const qubits = listed([...controls, ...it.on.toReversed()].map((wire) => n - 1 - wire));
      /** @type {Partial<Record<Gate["kind"], string>>} */
      const calls = {
        P: `gates.PhaseGate(${radians(it)})`,
        Ry: `gates.RYGate(${radians(it)})`,
        swap: "gates.SwapGate()",
        F: `gates.QFTGate(${it.on.length}).inverse()`,
        V: `V.repeat(${it.power ?? 1}).to_gate()`,
      };
      const control = bits.length ? `.control(${bits.length}, ctrl_state="${bits.toReversed().join("")}", annotated=True)` : "";
      return `${name}.append(${calls[it.kind] ?? `gates.${it.kind}Gate()`}${control}, ${qubits})`;
    });
    return [`${name} = QuantumCircuit(${n})`, ...steps].join("\n");
  }
  const grover = groverOf(circuit);
  const round = `V = QuantumCircuit(A.num_qubits)
V.append(gates.DiagonalGate(flip_good), V.qubits)
V.compose(A.inverse(), inplace=True)
V.append(gates.DiagonalGate([1] + [-1] * (len(flip_good) - 1)), V.qubits)
V.compose(A, inplace=True)`;
  return [
    "import numpy as np\nfrom qiskit import QuantumCircuit\nfrom qiskit.circuit import library as gates\nfrom qiskit.quantum_info import Statevector",
    ...(grover ? [`${lines(grover.trial, "A")}\n${grover.flips}\n${round}`] : []),
    `# Qubit 0 is the bottom wire.\n${lines(circuit, "circuit")}`,
    `psi = np.real_if_close(Statevector(circuit).data).reshape(${shapeOf(circuit)})  # ${axesOf(circuit)}\nprint(psi.round(3))`,
  ].join("\n\n");
}
