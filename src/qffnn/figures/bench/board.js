// The circuit itself: wires, gates and controls, and the dragging of a gate.

import { KINDS, wireNames } from "./circuit.js";
import { make, pushButton, rounded } from "../parts.js";
import { upTo, wiresOf } from "./simulator.js";

/**
 * @import { Circuit, Gate } from "./simulator.js"
 * @typedef {{ place: number, wire: number }} Spot
 * @typedef {object} Hands What the reader does on the board.
 * @property {(place: number) => void} choose
 * @property {(place: number, spot: Spot | null) => void} move Null removes it.
 * @property {(place: number, wire: number) => void} control
 */

const DRAG_AFTER = 6; // pixels
/** @type {Record<string, number[]>} */
const NUDGES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** @param {Gate} gate */
export function labelOf({ kind, name, angle, power = 1 }) {
  if (angle !== undefined) return `${kind}\n${rounded(angle, 0)}°`;
  if (kind === "V") return power === 1 ? "V" : `V${[...String(power)].map((it) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[+it]).join("")}`;
  return kind === "load" && name ? `load\n${name}` : kind === "swap" ? "⇅" : kind === "F" ? "FT" : kind;
}

/** @type {(gate: Gate, circuit: Circuit) => string} */
export function inWords(gate, circuit) {
  const names = wireNames(circuit);
  const value = gate.vector ? ` of (${gate.vector.map((it) => rounded(it, 3)).join(", ")})` : gate.angle === undefined ? "" : ` by ${rounded(gate.angle, 0)}°`;
  const where = Object.entries(gate.where).map(([wire, bit]) => `${names[+wire]} is ${bit}`);
  const what = gate.kind === "V" && gate.power !== 1 ? `${gate.power} Grover rounds` : KINDS[gate.kind] + value;
  return `${what} on ${gate.on.map((it) => names[it]).join(" ")}${where.length ? `, where ${where.join(" and ")}` : ""}`;
}

/** @type {(gate: Gate, place: number, across: number, down: number) => Spot} */
export const nudged = ({ on }, place, across, down) => ({ place: place + across, wire: (down > 0 ? on[on.length - 1] : on[0]) + down });

/** @param {Hands} hands */
export function createBoard(hands) {
  const grid = make("div", { class: "wires" });
  let last = { step: -1, chosen: -1 };
  const marker = make("div", { class: "drop" });
  const box = make("div", { class: "board", role: "group", "aria-label": "The circuit" }, grid);

  /** @type {(event: PointerEvent, lifted: number) => Spot | null} */
  function spotAt({ clientX, clientY }, lifted) {
    const { left, right, top, bottom } = box.getBoundingClientRect();
    if (clientX < left - 20 || clientX > right + 20 || clientY < top - 10 || clientY > bottom + 10) return null;
    const boxesOf = (/** @type {string} */ kind) => [...grid.querySelectorAll(kind)].map((it) => it.getBoundingClientRect());
    const columns = boxesOf(".column");
    const passed = columns.filter((it) => it.left + it.width / 2 < clientX).length;
    const rows = boxesOf(".name");
    const wire = Math.max(0, rows.findLastIndex((it) => it.top < clientY));
    const corner = grid.getBoundingClientRect();
    const x = (columns[passed - 1] ?? rows[0]).right - corner.left;
    marker.style.cssText = `left: ${x}px; top: ${rows[wire].top - corner.top}px; height: ${rows[wire].height}px`;
    return { place: passed - Number(lifted >= 0 && lifted < passed), wire };
  }

  /**
   * Pointer events serve a mouse and a finger alike, and a notebook's output can bring no library.
   * @type {(handle: HTMLElement, dropped: (spot: Spot | null) => void, lifted?: number) => void}
   */
  function makeDraggable(handle, dropped, lifted = -1) {
    let [x, y, isDragged] = [0, 0, false];
    /** @type {HTMLElement | null} */
    let ghost = null;
    const end = () => (ghost?.remove(), marker.remove(), (ghost = null));
    handle.onpointerdown = (event) => {
      [x, y, isDragged] = [event.clientX, event.clientY, false];
      handle.setPointerCapture(event.pointerId);
    };
    handle.onpointermove = (event) => {
      if (!handle.hasPointerCapture(event.pointerId)) return;
      isDragged ||= Math.hypot(event.clientX - x, event.clientY - y) > DRAG_AFTER;
      if (!isDragged) return;
      const corner = /** @type {HTMLElement} */ (box.parentElement).getBoundingClientRect();
      box.after((ghost ??= make("div", { class: "gate ghost" }, handle.textContent)));
      ghost.style.cssText = `left: ${event.clientX - corner.left}px; top: ${event.clientY - corner.top}px`;
      if (spotAt(event, lifted)) grid.append(marker);
      else marker.remove();
    };
    handle.onpointerup = (event) => isDragged && (end(), dropped(spotAt(event, lifted)));
    handle.onpointercancel = end;
    handle.addEventListener("click", (event) => isDragged && event.detail && event.stopImmediatePropagation(), true);
  }

  /** @type {(circuit: Circuit, place: number, step: number, chosen: number) => HTMLElement[]} */
  function columnOf(circuit, place, step, chosen) {
    const [gate, names] = [circuit.gates[place], wireNames(circuit)];
    /** @param {number[]} wires */
    const area = (wires) => `grid-area: ${Math.min(...wires) + 1} / ${place + 2} / ${Math.max(...wires) + 2}`;
    const later = place >= step ? " later" : "";
    const isChosen = place === chosen;
    const boxes = (gate.kind === "swap" ? gate.on.map((it) => [it]) : [gate.on]).map((wires) => {
      const about = { class: `gate${later}${gate.fixed ? " fixed" : ""}`, style: area(wires), "data-key": `gate ${place}` };
      const made = pushButton(labelOf(gate), () => hands.choose(place), { ...about, "aria-label": `Gate ${place + 1}: ${inWords(gate, circuit)}`, "aria-pressed": String(isChosen) });
      if (!gate.fixed) makeDraggable(made, (spot) => hands.move(place, spot), place);
      made.onkeydown = (event) => {
        const [nudge, isRemoval] = [NUDGES[event.key], ["Delete", "Backspace"].includes(event.key)];
        if (!(nudge || isRemoval) || event.altKey || event.metaKey) return;
        event.preventDefault();
        hands.move(place, isRemoval ? null : nudged(gate, place, nudge[0], nudge[1]));
      };
      return made;
    });
    const dots = upTo(names.length).flatMap((wire) => {
      const [bit, isOpen] = [gate.where[wire], isChosen && !gate.fixed];
      if (gate.on.includes(wire) || (bit === undefined && !isOpen)) return [];
      const about = { class: `dot${later}`, style: area([wire]), "data-bit": bit ?? "", "data-key": `dot ${wire}` };
      const label = `Control by ${names[wire]}: ${bit === undefined ? "none" : `where it is ${bit}`}`;
      return isOpen ? pushButton("", () => hands.control(place, wire), { ...about, "aria-label": label }) : make("span", about);
    });
    const column = make("div", { class: `column${place === step - 1 ? " lit" : ""}`, style: area(upTo(names.length)) });
    return [column, make("div", { class: `link${later}`, style: area(wiresOf(gate)) }), ...boxes, ...dots];
  }

  /** @type {(circuit: Circuit, step: number, chosen: number, measured: number[]) => void} */
  function draw(circuit, step, chosen, measured) {
    const focused = grid.contains(document.activeElement) ? (document.activeElement?.getAttribute("data-key") ?? "") : "";
    const [names, n] = [wireNames(circuit), circuit.gates.length];
    grid.style.gridTemplateColumns = `repeat(${n + 1}, max-content) minmax(2.2rem, 1fr)`;
    grid.replaceChildren(
      ...names.flatMap((name, wire) => [
        make("div", { class: "wire", style: `grid-area: ${wire + 1} / 2 / span 1 / -1` }),
        make("div", { class: "name", style: `grid-area: ${wire + 1} / 1` }, `${name} |0⟩`),
      ]),
      ...circuit.gates.flatMap((_, place) => columnOf(circuit, place, step, chosen)),
      ...measured.map((wire) =>
        make("svg", { class: `meter${step < n ? " later" : ""}`, viewBox: "0 0 30 26", "aria-hidden": true, style: `grid-area: ${wire + 1} / ${n + 2}` }, make("path", { d: "M5 20a10 10 0 0 1 20 0M15 20l7-14" })),
      ),
    );
    const key = focused.startsWith("dot") ? `button[data-key="${focused}"]` : `[data-key="gate ${Math.max(0, chosen)}"]`;
    if (focused) /** @type {HTMLElement | null} */ (grid.querySelector(key))?.focus();
    const inView = chosen === last.chosen ? Math.max(0, step - 1) : chosen;
    const hasMoved = last.step >= 0 && (step !== last.step || chosen !== last.chosen);
    last = { step, chosen };
    const lit = hasMoved && /** @type {HTMLElement | undefined} */ (grid.querySelectorAll(".column")[inView]);
    const isHidden = lit && (lit.offsetLeft < box.scrollLeft + 70 || lit.offsetLeft + 90 > box.scrollLeft + box.clientWidth);
    if (isHidden) box.scrollLeft = lit.offsetLeft - box.clientWidth / 2;
  }

  return { box, draw, makeDraggable };
}
