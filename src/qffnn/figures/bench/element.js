// The bench: it holds the circuit and its past, and keeps the parts in step.

import { keepForBack, recallKept } from "../keeping.js";
import { createBoard, inWords, labelOf } from "./board.js";
import { createByHand } from "./by-hand.js";
import { KINDS, checkCircuit, isSolved, newGate, onGrid, packed, placedOn, unpacked, wiresIn } from "./circuit.js";
import { asNumpy, asQiskit } from "./export.js";
import { createInspector } from "./inspector.js";
import { createMeasuring } from "./measuring.js";
import { make, menu, pushButton } from "../parts.js";
import { chancesOf, statesOf, wireCount } from "./simulator.js";
import { arrowOf, createAmplitudes, shotsOf } from "./views.js";

/**
 * @import { Circuit, Gate } from "./simulator.js"
 * @import { Setup } from "./circuit.js"
 * @import { Spot } from "./board.js"
 */

const TURN = 15; // degrees

/** @type {(host: HTMLElement, setup: Setup) => void} */
function mountBench(host, setup) {
  const shows = (/** @type {string} */ view) => setup.show.includes(view);
  const firstChoice = setup.circuit.gates.findIndex((it) => !it.fixed && (it.vector || it.angle !== undefined));
  let [circuit, step, chosen, problem, burst] = [setup.circuit, setup.step, firstChoice, "", ""];
  let states = statesOf(circuit);
  /** @type {Circuit[]} */
  const past = [];

  /**
   * Makes the change if it can be run, and otherwise says why not.
   * @type {(next: () => Circuit, choice: number, group?: string) => void}
   */
  function change(next, choice, group = "") {
    try {
      const made = next();
      checkCircuit(made, setup);
      if (packed(made) !== packed(circuit) && !(group && group === burst)) past.push(circuit);
      show(made, choice);
      burst = group;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      problem = error.message;
      draw();
    }
  }

  /** @type {(next: Circuit, choice: number) => void} */
  function show(next, choice) {
    const behind = circuit.gates.length - step;
    [circuit, states, chosen, burst] = [next, statesOf(next), Math.min(choice, next.gates.length - 1), ""];
    keepForBack(`bench ${setup.name}`, packed(circuit));
    goTo(Math.max(chosen + 1, next.gates.length - behind));
  }

  /** @param {number} next */
  function goTo(next) {
    [step, problem] = [next, ""];
    meter.forget();
    draw();
  }

  /** @type {(place: number, count: number, ...gates: Gate[]) => Circuit} */
  const spliced = (place, count, ...gates) => ({ ...circuit, gates: circuit.gates.toSpliced(place, count, ...gates) });

  /** @type {(kind: Gate["kind"], spot?: Spot) => void} */
  function add(kind, spot) {
    const near = kind === "load" ? wireCount(circuit) - 1 : (circuit.gates[chosen]?.on[0] ?? 0);
    const { place, wire } = spot ?? {
      place: Math.min(step, Math.max(0, circuit.gates.length - setup.tail)),
      wire: !setup.open.length || setup.open.includes(near) ? near : setup.open[0],
    };
    change(() => spliced(place, 0, newGate(kind, wire, circuit, setup)), place);
  }

  /** @type {(place: number, spot: Spot | null) => void} */
  function move(place, spot) {
    const hadKeyboard = host.contains(document.activeElement);
    if (!spot) change(() => spliced(place, 1), Math.max(0, place - 1));
    else if (circuit.gates[spot.place] && spot.wire >= 0 && spot.wire < wireCount(circuit)) {
      const gate = placedOn(circuit.gates[place], spot.wire, circuit);
      change(() => ({ ...circuit, gates: spliced(place, 1).gates.toSpliced(spot.place, 0, gate) }), spot.place);
    }
    if (hadKeyboard && !host.contains(document.activeElement)) undoing.focus();
  }

  /** @type {(gates: (gate: Gate) => Gate[], group?: string) => void} */
  const rewrite = (gates, group) => change(() => spliced(chosen, 1, ...gates(circuit.gates[chosen])), chosen, group && `${group} ${chosen}`);

  /** @type {(place: number, wire: number) => void} None, then 1, then 0. */
  function control(_, wire) {
    const { [wire]: bit, ...others } = circuit.gates[chosen].where;
    rewrite((gate) => [{ ...gate, where: bit === 0 ? others : { ...others, [wire]: bit ? 0 : 1 } }]);
  }

  /** @param {number} place */
  function choose(place) {
    chosen = place;
    if (place >= step) goTo(place + 1);
    else ((problem = ""), draw());
  }

  /** From where the arrow now points, which a measurement may have changed. */
  function turn() {
    const { re } = meter.left ?? states[step];
    const angle = 2 * Math.round((Math.atan2(re[1], re[0]) * 180) / Math.PI + TURN);
    change(() => ({ ...circuit, gates: [{ kind: "Ry", on: [0], where: {}, angle: angle > 360 ? angle - 720 : angle }] }), 0);
  }

  const meter = createMeasuring(setup, () => ({ circuit, state: states[step] }), draw);
  const board = createBoard({ choose, move, control });
  const inspector = createInspector({ rewrite, move }, shows("rotations"));
  const [amplitudes, byHand] = [createAmplitudes(), createByHand()];
  const [arrow, shots] = [make("div", { class: "plane" }), make("div", { class: "shots" })];
  const [status, alert] = [make("p", { role: "status" }), make("p", { role: "alert" })];
  const [verdict, where] = ["verdict", "where"].map((it) => make("p", { class: it, "aria-live": "polite" }));
  const palette = setup.offer.map((kind) => {
    const made = pushButton(labelOf({ kind, on: [], where: {} }), () => add(kind), { class: "gate", "aria-label": `Add a ${KINDS[kind]}`, title: KINDS[kind] });
    board.makeDraggable(made, (spot) => spot && add(kind, spot));
    return made;
  });
  const grid = menu("G", Object.keys(setup.grids), (it) => change(() => onGrid(circuit, setup.grids[it]), firstChoice));
  const undoing = pushButton("Undo", () => show(past.pop() ?? circuit, chosen));
  const editing = [undoing, pushButton("Start over", () => change(() => setup.circuit, firstChoice))];
  const stepping = [
    pushButton("|◀", () => goTo(0), { "aria-label": "To the start" }),
    pushButton("◀", () => goTo(step - 1), { "aria-label": "Step back" }),
    pushButton("▶", () => goTo(step + 1), { "aria-label": "Step on" }),
    pushButton("▶|", () => goTo(circuit.gates.length), { "aria-label": "To the end" }),
  ];
  const programs = ["NumPy", "Qiskit"].map((it) => make("textarea", { readonly: "", rows: 7, wrap: "off", "aria-label": `The circuit in ${it}` }));
  const link = make("a", {}, "A link to this circuit");
  const fold = make("details", {}, make("summary", {}, "Take it away"), "In NumPy", programs[0], "In Qiskit", programs[1], host.closest(".bd-article") ? link : "");
  fold.addEventListener("toggle", draw);

  function draw() {
    const [state, n] = [meter.left ?? states[step], circuit.gates.length];
    const measured = wiresIn(circuit, meter.register);
    board.draw(circuit, step, chosen, measured);
    inspector.draw(circuit, chosen);
    const isRound = (/** @type {Gate} */ it) => it.kind === "V";
    const start = states[Math.min(step, circuit.gates.some(isRound) ? circuit.gates.findIndex(isRound) : n)];
    if (shows("arrow")) arrow.replaceChildren(arrowOf(circuit, state, start));
    if (shows("amplitudes")) amplitudes.draw(circuit, state, states[meter.left ? step : Math.max(0, step - 1)]);
    if (shows("shots")) shots.replaceChildren(shotsOf(meter.register, chancesOf(states[step], measured), meter.readings));
    if (shows("ripe")) byHand.draw(circuit, step === n ? meter.readings : []);
    const isDone = setup.goal && isSolved(circuit, states[n], setup.goal);
    /** @type {[HTMLElement, string][]} */
    const texts = [
      [status, meter.told],
      [alert, problem],
      [verdict, isDone ? "✓ Solved." : "Not solved yet."],
      [where, step ? `Step ${step} of ${n}: ${inWords(circuit.gates[step - 1], circuit)}.` : "The start: every qubit is 0."],
    ];
    for (const [part, text] of texts) if (part.textContent !== text) part.textContent = text;
    verdict.classList.toggle("solved", Boolean(isDone));
    stepping.forEach((it, i) => (it.ariaDisabled = String(step === (i < 2 ? 0 : n))));
    undoing.ariaDisabled = String(!past.length);
    grid.input.value = String(2 ** circuit.registers[0][1]);
    if (!fold.hasAttribute("open")) return;
    [programs[0].textContent, programs[1].textContent] = [asNumpy(circuit), asQiskit(circuit)];
    link.setAttribute("href", `?${new URLSearchParams({ [host.id]: packed(circuit) })}#${host.id}`);
  }

  const row = (/** @type {(HTMLElement | string)[]} */ ...parts) => make("div", { class: "tools" }, ...parts);
  const views = { arrow, amplitudes: amplitudes.box };
  const tools = [...(palette.length ? ["Add", ...palette] : []), ...(Object.keys(setup.grids).length ? [grid.box] : [])];
  host.append(
    make(
      "div",
      { class: "live" },
      ...(shows("circuit") ? [row(...tools, make("span", { class: "editing" }, ...editing)), board.box, inspector.box] : []),
      alert,
      ...(shows("circuit") ? [row(...stepping, where)] : []),
      make("div", { class: "views" }, ...Object.entries(views).flatMap(([name, it]) => (shows(name) ? it : []))),
      ...(setup.goal ? [verdict] : []),
      row(...(shows("circuit") ? [] : [pushButton(`Turn by ${TURN}°`, turn)]), ...meter.controls),
      status,
      ...(shows("shots") ? [shots] : []),
      ...(shows("ripe") ? [byHand.box] : []),
      ...(shows("circuit") && !setup.goal ? [fold] : []),
    ),
  );
  host.addEventListener("change", ({ target }) => target instanceof HTMLInputElement && (burst = ""));

  const carried = recallKept(`bench ${setup.name}`) ?? new URLSearchParams(location.search).get(host.id);
  try {
    if (typeof carried === "string" && carried !== packed(circuit)) {
      const next = unpacked(carried, setup);
      past.push(circuit);
      step = circuit.gates.length;
      show(next, firstChoice);
    }
  } catch (error) {
    problem = `The link is damaged, so this is the opening circuit. ${error instanceof RangeError ? error.message : ""}`;
  }
  draw();
}

customElements.define(
  "qffnn-bench",
  class extends HTMLElement {
    connectedCallback() {
      // A notebook takes cells out of the page and puts them back.
      if (!this.querySelector(".live")) mountBench(this, JSON.parse(this.dataset.setup ?? ""));
    }
  },
);
