// What a circuit may hold, and the changes that a reader can make to one. It has no DOM.

import { chancesOf, upTo, wireCount, wiresOf } from "./simulator.js";

/**
 * @import { Circuit, Gate, State } from "./simulator.js"
 *
 * @typedef {object} Setup Written by `Bench`, in Python.
 * @property {string} name
 * @property {Circuit} circuit
 * @property {Record<string, Circuit>} grids The same estimation on each grid that is offered.
 * @property {Gate["kind"][]} offer
 * @property {string[]} show
 * @property {number[]} open The wires that a reader's gate may act on.
 * @property {number} tail How many gates stay after a reader's.
 * @property {number} step
 * @property {string} measure
 * @property {{ state: number[] } | { register: string, reads: number, chance: number } | null} goal
 */

const [MOST_GATES, MOST_ROUNDS] = [40, 32];
export const KINDS = {
  H: "Hadamard",
  X: "NOT",
  Z: "sign flip",
  P: "phase",
  Ry: "rotation",
  swap: "swap",
  load: "loader",
  V: "Grover round",
  F: "Fourier transform",
};

/** @type {(circuit: Circuit, name: string) => number[]} All of them, if no register has that name. */
export function wiresIn(circuit, name) {
  let first = 0;
  for (const [each, size] of circuit.registers) {
    if (each === name) return upTo(size, first);
    first += size;
  }
  return upTo(first);
}

/** @param {Circuit} circuit A register's bits are numbered from its lowest. */
export const wireNames = ({ registers, labels }) =>
  registers.flatMap(([name, size]) => labels?.[name] ?? upTo(size).map((i) => (size > 1 ? name + "₀₁₂₃₄₅₆₇₈₉"[size - 1 - i] : name)));

/** @type {(circuit: Circuit, wire: number) => number[]} */
const registerAt = (circuit, wire) => circuit.registers.map(([name]) => wiresIn(circuit, name)).find((it) => it.includes(wire)) ?? [];

/** @type {(circuit: Circuit, setup: Setup) => number[]} An estimation's first register counts. */
export const trialWires = (circuit, { grids }) => upTo(wireCount(circuit)).slice(Object.keys(grids).length && circuit.registers[0][1]);

/** @type {(gate: Gate, wire: number, circuit: Circuit) => Gate} */
export function placedOn(gate, wire, circuit) {
  if (gate.kind === "V" || gate.kind === "swap") return gate;
  const isBlock = gate.kind === "load" || gate.kind === "F" || gate.on.length > 1;
  const on = isBlock ? registerAt(circuit, wire) : [wire];
  return { ...gate, on, where: Object.fromEntries(Object.entries(gate.where).filter(([it]) => !on.includes(+it))) };
}

/** @type {(kind: Gate["kind"], wire: number, circuit: Circuit, setup: Setup) => Gate} */
export function newGate(kind, wire, circuit, setup) {
  if (kind === "V") return { kind, on: trialWires(circuit, setup), where: {}, power: 1 };
  const value = kind === "load" ? { vector: [1, 1] } : kind === "Ry" || kind === "P" ? { angle: 60 } : {};
  return placedOn({ kind, on: [wire], where: {}, ...value }, wire, circuit);
}

// The reader's trial stays, and the gates of the counting register are made anew.
/** @type {(circuit: Circuit, next: Circuit) => Circuit} */
export function onGrid(circuit, next) {
  const [old, now] = [circuit, next].map((it) => it.registers[0][1]);
  const trial = circuit.gates.filter((it) => wiresOf(it).every((wire) => wire >= old));
  const moved = trial.map((it) => ({
    ...it,
    on: it.on.map((wire) => wire + now - old),
    where: Object.fromEntries(Object.entries(it.where).map(([wire, bit]) => [+wire + now - old, bit])),
  }));
  return { ...next, gates: [...moved, ...next.gates.filter((it) => wiresOf(it).some((wire) => wire < now))] };
}

/**
 * Throws a RangeError that says why these gates, which may come from a link, cannot be run.
 * @type {(circuit: Circuit, setup: Setup) => void}
 */
export function checkCircuit(circuit, setup) {
  /** @type {(isFine: unknown, why: string) => void} */
  function need(isFine, why) {
    if (!isFine) throw new RangeError(why);
  }
  const [{ gates }, n] = [circuit, wireCount(circuit)];
  need(Array.isArray(gates), "There is no list of gates.");
  need(gates.length <= MOST_GATES, `The bench holds at most ${MOST_GATES} gates.`);
  for (const gate of gates) {
    const { kind, on, where, angle = 0, power = 1, vector = [], name = "" } = gate ?? {};
    need(typeof kind === "string" && Object.hasOwn(KINDS, kind), `There is no gate “${String(kind).slice(0, 20)}”.`);
    need(Array.isArray(on) && on.length && Object.values(where ?? [2]).every((it) => it === 0 || it === 1), "A gate is damaged.");
    need(typeof name === "string" && name.length <= 12, "A gate's name is damaged.");
    const wires = wiresOf(gate);
    need(wires.every((it) => Number.isInteger(it) && it >= 0 && it < n), `There are only ${n} wires.`);
    need(new Set(wires).size === wires.length && (kind !== "swap" || on.length === 2), "A gate has the wrong wires.");
    need(Number.isFinite(angle) && Math.abs(angle) <= 360, "An angle must lie between −360° and 360°.");
    need(Number.isInteger(power) && power >= 0 && power <= MOST_ROUNDS, `A power must be a whole number up to ${MOST_ROUNDS}.`);
    if (kind === "V") need(Object.keys(circuit.good).length && String(on) === String(trialWires(circuit, setup)), "A Grover round needs a trial.");
    if (kind === "load") {
      need(Array.isArray(vector) && vector.every((it) => Number.isFinite(it) && Math.abs(it) <= 1e50), "A vector must hold numbers.");
      need(vector.length <= 2 ** on.length, `This register holds at most ${2 ** on.length} entries, and that is ${vector.length}.`);
      need(vector.some(Boolean), "A zero vector has no state.");
    }
    const isOpen = gate.fixed || !setup.open.length || on.every((it) => setup.open.includes(it));
    need(isOpen, `Here a gate may act only on ${setup.open.map((it) => wireNames(circuit)[it]).join(" or ")}.`);
  }
  const [ours, theirs] = [setup.circuit.gates, gates].map((all) => JSON.stringify(all.filter((it) => it.fixed)));
  need(ours === theirs, "The grey gates are given, and stay as they are.");
}

/** @type {(circuit: Circuit, state: State, goal: NonNullable<Setup["goal"]>) => boolean} */
export function isSolved(circuit, state, goal) {
  if ("register" in goal) return chancesOf(state, wiresIn(circuit, goal.register))[goal.reads] >= goal.chance;
  // No measurement sees an overall sign. The margin allows for angles in whole degrees.
  const [x, y] = [state.re, state.im].map((part) => goal.state.reduce((sum, it, i) => sum + it * part[i], 0));
  return x ** 2 + y ** 2 > 0.9998;
}

/** @type {(circuit: Circuit) => string} */
export const packed = ({ registers, gates }) => JSON.stringify({ grid: 2 ** registers[0][1], gates });

/** @type {(text: string, setup: Setup) => Circuit} Throws if it is damaged. */
export function unpacked(text, setup) {
  const { grid, gates } = JSON.parse(text);
  const circuit = { ...(Object.hasOwn(setup.grids, grid) ? setup.grids[grid] : setup.circuit), gates };
  checkCircuit(circuit, setup);
  return circuit;
}
