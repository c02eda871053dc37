// The settings of the gate that the reader has chosen.

import { slider } from "../slider.js";
import { typedVector } from "../typed-vector.js";
import { inWords, nudged } from "./board.js";
import { make, pushButton } from "../parts.js";
import { rotationsOf, upTo } from "./simulator.js";

/**
 * @import { Circuit, Gate } from "./simulator.js"
 * @param {object} hands
 * @param {(change: (gate: Gate) => Gate[], burst?: string) => void} hands.rewrite The changes of one burst are undone together.
 * @param {import("./board.js").Hands["move"]} hands.move
 * @param {boolean} opensLoaders
 */
export function createInspector({ rewrite, move }, opensLoaders) {
  const [box, title] = [make("div", { class: "inspector" }), make("p")];
  /** @type {{ gate: Gate, place: number }} */
  let chosen;
  let kind = "";

  const angles = upTo(721, -360).map((it) => `${it}°`);
  const angle = slider({ label: "angle", values: angles, value: "0°", changed: (it) => rewrite((gate) => [{ ...gate, angle: parseInt(it) }], "angle") });
  const power = slider({ label: "rounds", values: upTo(33), value: 1, changed: (it) => rewrite((gate) => [{ ...gate, power: it }], "power") });
  const vector = /** @type {HTMLInputElement} */ (make("input", { type: "text", name: "the vector", autocomplete: "off", spellcheck: "false" }));
  vector.addEventListener("input", () => rewrite((gate) => [{ ...gate, vector: typedVector(vector) }], "vector"));
  const loading = make("label", {}, make("span", {}, "vector"), vector);
  const opening = pushButton("Show its rotations", () => rewrite(rotationsOf));
  /** @type {[string, string, number, number][]} */
  const ways = [["←", "earlier", -1, 0], ["→", "later", 1, 0], ["↑", "up", 0, -1], ["↓", "down", 0, 1]];
  const moves = ways.map(([sign, way, across, down]) =>
    pushButton(sign, () => move(chosen.place, nudged(chosen.gate, chosen.place, across, down)), { "aria-label": `Move it ${way}` }),
  );
  const removing = pushButton("Remove", () => move(chosen.place, null));

  /** @type {(circuit: Circuit, place: number) => void} */
  function draw(circuit, place) {
    const [gate, isAlone] = [circuit.gates[place], circuit.registers.length === 1 && circuit.registers[0][1] === 1];
    chosen = { gate, place };
    const now = !gate || gate.fixed ? "none" : gate.kind;
    if (now !== kind) {
      /** @type {Record<string, HTMLElement[]>} */
      const settings = { Ry: [angle.box], P: [angle.box], V: [power.box], load: [loading] };
      const buttons = [...moves.slice(0, isAlone ? 2 : 4), removing, ...(now === "load" && opensLoaders ? [opening] : [])];
      box.replaceChildren(title, ...(now === "none" ? [] : [...(settings[now] ?? []), make("div", { class: "tools" }, ...buttons)]));
      kind = now;
    }
    if (!gate) return void (title.textContent = circuit.gates.some((it) => !it.fixed) ? "Choose a gate to change it." : "");
    const told = inWords(gate, circuit);
    const advice = gate.fixed ? " It is given." : isAlone || opensLoaders ? "" : " Press a ring in its column to add a control.";
    title.textContent = `${told[0].toUpperCase()}${told.slice(1)}.${advice}`;
    angle.write(`${Math.round(gate.angle ?? 0) + 0}°`);
    power.write(gate.power ?? 1);
    if (document.activeElement !== vector) vector.value = gate.vector?.join(", ") ?? "";
  }

  return { box, draw };
}
