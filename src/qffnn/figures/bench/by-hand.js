// RIPE by hand: the reader's last Q shots as estimates, their median, and what they cost.

import { plan } from "../own_vectors/law.js";
import { slider } from "../slider.js";
import { make, rounded } from "../parts.js";
import { upTo } from "./simulator.js";

export function createByHand() {
  /** @type {{ circuit: import("./simulator.js").Circuit, readings: number[] }} */
  let last;
  const changed = () => draw(last.circuit, last.readings);
  const epsilon = slider({ label: "ε", values: [0.1, 0.2, 0.3, 0.5, 1], value: 0.3, changed });
  const gamma = slider({ label: "γ", values: [0.01, 0.05, 0.1, 0.2], value: 0.05, changed });
  const [picture, words] = [make("svg", { viewBox: "0 0 320 96", "aria-hidden": true }), make("p", { "aria-live": "polite" })];

  /** @type {(circuit: typeof last.circuit, readings: number[]) => void} */
  function draw(circuit, readings) {
    last = { circuit, readings };
    const loads = circuit.gates.filter((it) => it.kind === "load");
    picture.replaceChildren();
    if (loads.length !== 2) return void (words.textContent = "RIPE needs two loaders. Press Undo.");
    const [x, y] = loads.map(({ vector = [], on }) => upTo(2 ** on.length).map((i) => vector[i] ?? 0));
    const { truth, S, tolerance, G: needed, Q } = plan(x, y, epsilon.read(), gamma.read(), true);
    const G = 2 ** circuit.registers[0][1];
    const runs = readings.slice(Q * Math.floor((readings.length - 1) / Q));
    const estimates = runs.map((j) => S * Math.cos((2 * Math.PI * j) / G));
    const median = runs.length === Q ? estimates.toSorted((a, b) => a - b)[Q >> 1] : null;

    const at = (/** @type {number} */ value) => 160 + 140 * Math.max(-1.1, Math.min(1.1, value / S));
    const label = (/** @type {number} */ value) => make("text", { x: at(value), y: 92, "text-anchor": "middle" }, rounded(value, 1));
    const below = (/** @type {number} */ k) => estimates.slice(0, k).filter((it) => Math.abs(it - estimates[k]) < S / 100).length;
    picture.append(
      make("rect", { x: at(truth - tolerance), width: at(truth + tolerance) - at(truth - tolerance), y: 0, height: 72, class: "band" }),
      make("path", { d: `M20 72H300${upTo(G / 2 + 1).map((j) => `M${at(S * Math.cos((2 * Math.PI * j) / G))} 72v5`).join("")}`, class: "axis" }),
      make("path", { d: `M${at(truth)} 0V72`, class: "axis dashed" }),
      ...[-S, 0, S].map(label),
      ...estimates.map((it, k) => make("circle", { cx: at(it), cy: 67 - Math.min(8, 62 / Q) * below(k), r: 3.5, class: it === median ? "law" : "run" })),
    );
    const isInside = median !== null && Math.abs(median - truth) <= tolerance;
    words.textContent = [
      `The truth is ${rounded(truth)}, and ε allows ± ${rounded(tolerance)}. That asks for G ≥ ${needed}${G < needed ? ", so this grid is too coarse" : ""}.`,
      `Run ${runs.length} of Q = ${Q}${runs.length ? `: ${estimates.map((it) => rounded(it)).join(", ")}` : ""}.`,
      median === null ? "" : `The median, ${rounded(median)}, is ${isInside ? "inside" : "outside"} the band.`,
      `Queries spent: ${runs.length} × ${2 * G - 1} = ${(runs.length * (2 * G - 1)).toLocaleString("en")}.`,
    ].filter(Boolean).join("\n");
  }

  return { box: make("div", { class: "by-hand" }, make("div", { class: "tools" }, epsilon.box, gamma.box), picture, words), draw };
}
