// The shots that the reader has taken of one state, and what the last has left of it.

import { wiresIn } from "./circuit.js";
import { counted, menu, pushButton, rounded } from "../parts.js";
import { chancesOf, collapsed, shotFrom } from "./simulator.js";
import { asRead, readingsOf } from "./views.js";

const ALL = "all qubits";

/**
 * @param {import("./circuit.js").Setup} setup
 * @param {() => { circuit: import("./simulator.js").Circuit, state: import("./simulator.js").State }} present
 * @param {() => void} changed
 */
export function createMeasuring({ circuit: { registers }, measure, show }, present, changed) {
  const names = registers.map(([name]) => name);
  const meter = {
    register: measure,
    /** @type {number[]} */
    readings: [],
    /** @type {import("./simulator.js").State | null} */
    left: null,
    /** @type {string[]} Those that have been read since the state was last made. */
    read: [],
    told: "",
    forget: () => void Object.assign(meter, { readings: [], left: null, read: [], told: "" }),
    /** @type {HTMLElement[]} */
    controls: [],
  };

  function once() {
    const [{ circuit, state: made }, { register }] = [present(), meter];
    // Another register is read from what is left. The same one needs the state to be made again.
    const isFresh = !meter.left || meter.read.includes(register) || meter.read.includes(ALL);
    const [state, wires] = [(isFresh ? null : meter.left) ?? made, wiresIn(circuit, register)];
    const chances = chancesOf(state, wires);
    const reading = shotFrom(chances);
    if (isFresh) meter.readings.push(reading);
    const what = register === ALL ? `it reads ${readingsOf(circuit, state, reading)}` : `${register} reads ${asRead(circuit, register, reading)}`;
    const opening = isFresh ? `Shot ${meter.readings.length}` : "From what was left";
    meter.told = `${opening}: ${what}, which had the chance ${rounded(chances[reading], 3)}.`;
    [meter.left, meter.read] = [collapsed(state, wires, reading), [...(isFresh ? [] : meter.read), register]];
    changed();
  }

  function many() {
    const { circuit, state } = present();
    const chances = chancesOf(state, wiresIn(circuit, meter.register));
    for (let shot = 0; shot < 100; shot++) meter.readings.push(shotFrom(chances));
    [meter.left, meter.told] = [null, `${counted(meter.readings.length, "shot")}, each of a state made afresh.`];
    changed();
  }

  const choice = menu("register", [...names, ALL], (register) => (Object.assign(meter, { register, readings: [] }), changed()));
  choice.input.value = measure;
  choice.input.ariaLabel = "The register to read";
  meter.controls = [
    pushButton("Measure", once, { class: "main" }),
    ...(show.includes("shots") ? [pushButton("100 shots", many)] : []),
    ...(names.length > 1 && show.includes("amplitudes") ? [choice.box] : []),
  ];
  return meter;
}
