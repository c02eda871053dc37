// Pictures of a state: its array, its arrow, and the shots beside their law.

import { wiresIn } from "./circuit.js";
import { counted, make, rounded } from "../parts.js";
import { holds, readingAt, upTo } from "./simulator.js";

/** @import { Circuit, State } from "./simulator.js" */

const MOST_ROWS = 32;
const TINY = 1e-9;

/** @param {State} state */
const isReal = ({ im }) => im.every((it) => Math.abs(it) < TINY);

/** @type {(circuit: Circuit, name: string, reading: number) => string} */
export const asRead = ({ labels }, name, reading) => (labels?.[name] ? reading.toString(2).padStart(labels[name].length, "0") : `${reading}`);

/** @type {(circuit: Circuit, state: State, index: number, names?: string[]) => string} */
export const readingsOf = (circuit, state, index, names = circuit.registers.map(([name]) => name)) =>
  names.map((name) => `${name} = ${asRead(circuit, name, readingAt(state, index, wiresIn(circuit, name)))}`).join(", ");

/** The array psi, with a column for each value of the last register. Its cells stay, so that the bars glide. */
export function createAmplitudes() {
  const [table, note] = [make("table"), make("p")];
  const box = make("div", { class: "amplitudes" }, table, note);
  let layout = "none";

  /** @type {(circuit: Circuit, state: State, before: State) => void} */
  function draw(circuit, state, before) {
    const names = circuit.registers.map(([name]) => name);
    const width = 2 ** circuit.registers[names.length - 1][1];
    const sizeAt = (/** @type {State} */ of, /** @type {number} */ i) => Math.hypot(of.re[i], of.im[i]);
    const all = upTo(state.re.length / width).map((row) => upTo(width, row * width));
    const filled = all.length > MOST_ROWS ? all.filter((row) => row.some((i) => sizeAt(state, i) > TINY)) : all;
    const rows = filled.slice(0, MOST_ROWS);
    const labels = rows.map(([i]) => readingsOf(circuit, state, i, names.slice(0, -1)));
    if (layout !== (layout = String(labels))) {
      const cell = () => make("td", {}, make("div", { class: "scale" }, make("i", { class: "before" }), make("i", { class: "bar" })), make("span"), make("i", { class: "dial", "aria-hidden": true }, "→"));
      const heads = upTo(width).map((i) => make("th", { scope: "col" }, width > 4 && i ? `${i}` : `${names.at(-1)} = ${i}`));
      table.replaceChildren(
        make("tr", {}, make("th", {}, `psi[${names.join(", ")}]`), ...heads),
        ...rows.map((row, k) => make("tr", {}, make("th", { scope: "row" }, labels[k].replaceAll(", ", "\n")), ...row.map(cell))),
      );
    }
    const real = isReal(state);
    const height = (/** @type {State} */ of, /** @type {number} */ i) => (real && isReal(of) ? of.re[i] : sizeAt(of, i));
    // A long array has small entries, so its bars lie down, and the largest fills its cell.
    const isLong = all.length > 4 && width <= 2;
    const scale = isLong ? Math.max(...[state, before].flatMap((of) => rows.flat().map((i) => sizeAt(of, i)))) : 1;
    table.className = isLong ? "long" : "";
    const cells = table.querySelectorAll("td");
    rows.flat().forEach((i, k) => {
      const [now, old, phase] = [height(state, i), height(before, i), (Math.atan2(state.im[i], state.re[i]) * 180) / Math.PI];
      const hasPhase = !real && now >= 0.005;
      cells[k].style.cssText = `--now: ${now / scale}; --old: ${old / scale}; --phase: ${-phase}deg`;
      cells[k].className = `${now < 0 ? "negative" : ""} ${Math.abs(now - old) > TINY && Math.abs(old) > TINY ? "moved" : ""} ${hasPhase ? "turned" : ""}`;
      cells[k].children[1].textContent = rounded(now) + (hasPhase ? ` at ${rounded(phase, 0)}°` : "");
    });
    const hidden = filled.length - rows.length;
    note.textContent = [
      real ? "" : "These are complex. A bar is a magnitude, and its arrow is the phase.",
      filled === all ? "" : `Rows of zeros are left out${hidden ? `, and so are ${counted(hidden, "more row")}` : ""}.`,
    ].join(" ");
  }
  return { box, draw };
}

/**
 * One qubit, or a trial's bad and good parts. `start` gives those their directions, and so their signs.
 * @type {(circuit: Circuit, state: State, start: State) => HTMLElement}
 */
export function arrowOf({ good }, state, start) {
  const isTrial = Object.keys(good).length > 0;
  const [x, y] = [false, true].map((side) => {
    const part = upTo(state.re.length).filter((i) => holds(state, i, isTrial ? good : { 0: 1 }) === side);
    const size = Math.hypot(...part.flatMap((i) => [state.re[i], state.im[i]]));
    const along = part.reduce((sum, i) => sum + state.re[i] * (part.length > 1 ? start.re[i] : 1), 0);
    return isReal(state) && along < -TINY ? -size : size;
  });
  const [across, up] = isTrial ? ["bad", "good"] : ["|0⟩", "|1⟩"];
  const degrees = (Math.atan2(y, x) * 180) / Math.PI;
  const told = `${rounded(x)} ${across} ${y < -0.005 ? "−" : "+"} ${rounded(Math.abs(y))} ${up}, at ${rounded(degrees, 0)}°`;
  const chance = `${isTrial ? "Success" : "Reading 1"} has the chance ${rounded(y ** 2, 3)}.`;
  const picture = make(
    "svg",
    { viewBox: "-105 -108 245 203", "aria-hidden": true },
    make("circle", { r: 85, class: "axis" }),
    make("path", { d: "M-92 0H92M0 92V-92", class: "axis" }),
    make("path", { d: `M${85 * x} 0V${-85 * y}H0`, class: "axis dashed" }),
    make("text", { x: 96, y: 5 }, across),
    make("text", { x: 0, y: -96, "text-anchor": "middle" }, up),
    make("path", { d: "M0 0H83M73 -6L84 0L73 6", class: "arrow", transform: `rotate(${-degrees})` }),
  );
  return make("div", {}, picture, make("p", {}, `${told}.\n${chance}${isReal(state) ? "" : " Phases are not drawn."}`));
}

/** @type {(name: string, chances: number[], readings: number[]) => HTMLElement} */
export function shotsOf(name, chances, readings) {
  const counts = chances.map(() => 0);
  for (const it of readings) counts[it]++;
  const shares = counts.map((it) => it / Math.max(1, readings.length));
  const [top, width] = [Math.max(...chances, ...shares), Math.min(60, 300 / chances.length)];
  const [left, high] = [(/** @type {number} */ i) => 160 + (i - chances.length / 2) * width, (/** @type {number} */ share) => 100 - (82 * share) / top];
  const marks = chances.flatMap((chance, i) => {
    const middle = { x: left(i + 0.5), "text-anchor": "middle" };
    return [
      make("rect", { x: left(i + 0.15), width: 0.7 * width, y: high(shares[i]), height: 100 - high(shares[i]) }),
      make("circle", { cx: middle.x, cy: high(chance), r: Math.min(3.5, Math.max(1, width / 3)), class: "law" }),
      ...(i % Math.ceil(chances.length / 16) ? [] : [make("text", { ...middle, y: 116 }, `${i}`)]),
      ...(counts[i] && width > 30 ? [make("text", { ...middle, y: high(Math.max(chance, shares[i])) - 7 }, `${counts[i]}`)] : []),
    ];
  });
  const likely = upTo(chances.length).filter((i) => counts[i] || chances[i] > 0.02).slice(0, 16);
  const label = likely.map((i) => `${i}: ${counted(counts[i], "shot")}, chance ${rounded(chances[i], 3)}`).join("; ");
  const caption = `Readings of ${name}. Dots: the exact chances, up to ${rounded(Math.max(...chances))}. Bars: ${counted(readings.length, "shot")}.`;
  return make("div", {}, make("svg", { viewBox: "0 0 320 120", role: "img", "aria-label": label }, make("path", { d: `M${left(0)} 100H${left(chances.length)}`, class: "axis" }), ...marks), make("p", {}, caption));
}
