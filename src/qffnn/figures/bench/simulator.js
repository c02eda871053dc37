// The bench's simulator. It has no DOM, and tests/figures/test_bench.py holds it to Qiskit.
// Wire 0 is the top one, and the highest bit of an amplitude's index. So the amplitudes are the
// book's psi[branch, i], flattened.

/**
 * @typedef {object} Gate
 * @property {"H" | "X" | "Z" | "P" | "Ry" | "swap" | "load" | "V" | "F"} kind
 * @property {number[]} on Its wires. A gate for one qubit acts on each of them.
 * @property {Record<string, number>} where The bit that each of its controls must hold.
 * @property {number} [angle] In degrees.
 * @property {number[]} [vector]
 * @property {number} [power]
 * @property {string} [name]
 * @property {boolean} [fixed]
 *
 * @typedef {object} Circuit
 * @property {[string, number][]} registers Names and numbers of qubits, from the top.
 * @property {Record<string, string[]>} [labels] The names of the wires of a register that is read as bits.
 * @property {Gate[]} gates
 * @property {Record<string, number>} good The bits that count as a trial's success.
 *
 * @typedef {{ re: Float64Array, im: Float64Array }} State
 */

/** @type {(count: number, from?: number) => number[]} */
export const upTo = (count, from = 0) => Array.from({ length: count }, (_, i) => from + i);
/** @param {Circuit} circuit */
export const wireCount = ({ registers }) => registers.reduce((sum, [, size]) => sum + size, 0);
/** @param {Gate} gate */
export const wiresOf = ({ on, where }) => [...on, ...Object.keys(where).map(Number)];
/** @param {number} size */
const emptyState = (size) => ({ re: new Float64Array(size), im: new Float64Array(size) });
/** @type {(state: State, index: number, wire: number) => number} */
const bitOf = ({ re }, index, wire) => (index & (re.length >> (wire + 1)) ? 1 : 0);
/** @type {(state: State, index: number, wires: number[]) => number} */
export const readingAt = (state, index, wires) => wires.reduce((sum, it) => 2 * sum + bitOf(state, index, it), 0);
/** @type {(state: State, index: number, bits: Record<string, number>) => boolean} */
export const holds = (state, index, bits) => Object.keys(bits).every((it) => bitOf(state, index, +it) === bits[it]);

/**
 * Lets `change` rewrite each slice of the state along the wires `on`, where the controls allow.
 * @type {(state: State, on: number[], where: Gate["where"], change: (slice: State) => void) => void}
 */
function along(state, on, where, change) {
  const masks = on.map((wire) => state.re.length >> (wire + 1));
  const offsets = masks.reduce((all, mask) => all.flatMap((it) => [it, it + mask]), [0]);
  const [slice, used] = [emptyState(offsets.length), offsets[offsets.length - 1]];
  for (let base = 0; base < state.re.length; base++) {
    if (base & used || !holds(state, base, where)) continue;
    offsets.forEach((it, k) => ((slice.re[k] = state.re[base + it]), (slice.im[k] = state.im[base + it])));
    change(slice);
    offsets.forEach((it, k) => ((state.re[base + it] = slice.re[k]), (state.im[base + it] = slice.im[k])));
  }
}

/**
 * Chapter 4's loader, as one rotation for each node of the tree.
 * @type {(load: Gate) => Gate[]}
 */
export function rotationsOf({ on, where, vector = [] }) {
  const leaves = upTo(2 ** on.length).map((i) => vector[i] ?? 0);
  /** @param {number[]} part Only a leaf has a sign. */
  const sizeOf = (part) => (part.length > 1 ? Math.hypot(...part) : part[0]);
  return on.flatMap((wire, level) =>
    upTo(2 ** level).map((place) => {
      const half = leaves.length >> (level + 1);
      const [left, right] = [2 * place, 2 * place + 1].map((it) => sizeOf(leaves.slice(it * half, (it + 1) * half)));
      const path = Object.fromEntries(upTo(level).map((i) => [on[i], (place >> (level - 1 - i)) & 1]));
      return { kind: "Ry", on: [wire], where: { ...where, ...path }, angle: (Math.atan2(right, left) * 360) / Math.PI };
    }),
  );
}

/**
 * The trial that a Grover round turns: the gates before the first round that lie on these wires.
 * @type {(circuit: Circuit, wires: number[]) => Circuit}
 */
export function trialOf({ gates, good }, wires) {
  const first = gates.findIndex((it) => it.kind === "V");
  const own = gates.slice(0, first < 0 ? undefined : first).filter((it) => wiresOf(it).every((wire) => wires.includes(wire)));
  /** @param {Record<string, number>} bits */
  const renamed = (bits) => Object.fromEntries(Object.entries(bits).map(([wire, bit]) => [wires.indexOf(+wire), bit]));
  return {
    registers: [["trial", wires.length]],
    gates: own.map((it) => ({ ...it, on: it.on.map((wire) => wires.indexOf(wire)), where: renamed(it.where) })),
    good: renamed(good),
  };
}

/** @type {(trial: Circuit, power: number) => (slice: State) => void} */
function rounds(trial, power) {
  const start = statesOf(trial)[trial.gates.length];
  const signs = upTo(start.re.length).map((i) => (holds(start, i, trial.good) ? -1 : 1));
  return ({ re, im }) => {
    for (let round = 0; round < power; round++) {
      let [x, y] = [0, 0]; // the inner product of the start with the flipped state
      signs.forEach((sign, i) => {
        x += sign * (start.re[i] * re[i] + start.im[i] * im[i]);
        y += sign * (start.re[i] * im[i] - start.im[i] * re[i]);
      });
      signs.forEach((sign, i) => {
        re[i] = 2 * (x * start.re[i] - y * start.im[i]) - sign * re[i];
        im[i] = 2 * (x * start.im[i] + y * start.re[i]) - sign * im[i];
      });
    }
  };
}

/**
 * Chapter 3's transform, which turns back.
 * @type {(size: number) => (slice: State) => void}
 */
function turningBack(size) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => upTo(size).map((k) => f((2 * Math.PI * k) / size) / Math.sqrt(size)));
  return ({ re, im }) => {
    const [x, y] = [re.slice(), im.slice()];
    for (let j = 0; j < size; j++) {
      re[j] = im[j] = 0;
      for (let k = 0; k < size; k++) {
        const turn = (j * k) % size;
        re[j] += x[k] * cos[turn] + y[k] * sin[turn];
        im[j] += y[k] * cos[turn] - x[k] * sin[turn];
      }
    }
  };
}

/** @type {(state: State, gate: Gate, circuit: Circuit) => void} */
function applyGate(state, gate, circuit) {
  const { kind, on, where, angle = 0, power = 1 } = gate;
  if (kind === "load") return rotationsOf(gate).forEach((it) => applyGate(state, it, circuit));
  if (kind === "V") return along(state, on, where, rounds(trialOf(circuit, on), power));
  if (kind === "F") return along(state, on, where, turningBack(2 ** on.length));
  if (kind === "swap") return along(state, on, where, ({ re, im }) => [re, im].forEach((it) => it.set([it[2], it[1]], 1)));
  const turn = (angle * Math.PI) / (kind === "P" ? 180 : 360);
  const [cos, sin, root] = [Math.cos(turn), Math.sin(turn), Math.SQRT1_2];
  const [a, b, c, d] = { H: [root, root, root, -root], X: [0, 1, 1, 0], Z: [1, 0, 0, -1], Ry: [cos, -sin, sin, cos], P: [] }[kind];
  /** @param {State} pair */
  function change({ re, im }) {
    if (kind === "P") [re[1], im[1]] = [re[1] * cos - im[1] * sin, re[1] * sin + im[1] * cos];
    else for (const it of [re, im]) [it[0], it[1]] = [a * it[0] + b * it[1], c * it[0] + d * it[1]];
  }
  for (const wire of on) along(state, [wire], where, change);
}

/**
 * The start, and the state after each gate.
 * @param {Circuit} circuit
 * @returns {State[]}
 */
export function statesOf(circuit) {
  const state = emptyState(2 ** wireCount(circuit));
  state.re[0] = 1;
  const copy = () => ({ re: state.re.slice(), im: state.im.slice() });
  return [copy(), ...circuit.gates.map((gate) => (applyGate(state, gate, circuit), copy()))];
}

/** @type {(state: State, wires: number[]) => number[]} */
export function chancesOf(state, wires) {
  const chances = new Array(2 ** wires.length).fill(0);
  state.re.forEach((re, i) => (chances[readingAt(state, i, wires)] += re ** 2 + state.im[i] ** 2));
  return chances;
}

/**
 * One shot. A chance that is only rounding is never drawn.
 * @type {(chances: number[], random?: () => number) => number}
 */
export function shotFrom(chances, random = Math.random) {
  let left = random();
  const found = chances.findIndex((it) => it > 1e-20 && (left -= it) < 0);
  return found < 0 ? chances.indexOf(Math.max(...chances)) : found;
}

/** @type {(state: State, wires: number[], reading: number) => State} */
export function collapsed(state, wires, reading) {
  const size = Math.sqrt(chancesOf(state, wires)[reading]);
  const [re, im] = [state.re, state.im].map((part) => part.map((it, i) => (readingAt(state, i, wires) === reading ? it / size : 0)));
  return { re, im };
}
