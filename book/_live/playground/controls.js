// The playground's sliders, menus and seed.

import { slider } from "../../../src/qffnn/figures/slider.js";
import { button, element } from "../common/elements.js";

/**
 * @typedef {number | string} Value
 * @typedef {Record<string, Value>} Settings
 * @typedef {{ name: string, label: string, meaning: string, values: Value[] }} Control
 * @typedef {{ box: HTMLElement, write: (value: Value) => void }} Field
 */

const N_SEEDS = 1e9;
export const SEEDS = `a whole number from 0 to ${(N_SEEDS - 1).toLocaleString("en")}`;

/** @param {string} text */
export const seedIn = (text) => (/^\s*\d+\s*$/.test(text) && +text < N_SEEDS ? +text : undefined);

/** @param {Control} control */
export const isSlider = ({ values }) => typeof values[0] === "number";

/** @type {(control: Control, changed: (value: Value) => void) => Field} */
function menu({ name, label, values }, changed) {
  const id = `qffnn-${name}`;
  const options = values.map((value) => element("option", {}, String(value)));
  const select = element("select", { id, autocomplete: "off" }, ...options);
  select.addEventListener("change", () => changed(select.value));
  return {
    box: element("div", { class: "qffnn-menu" }, element("label", { for: id }, label), select),
    write: (value) => (select.value = String(value)),
  };
}

/** @type {(changed: (value: Value) => void, refused: (why: string) => void) => Field} */
function seedField(changed, refused) {
  let seed = 0;
  const id = "qffnn-seed";
  const input = element("input", { id, type: "number", min: 0, autocomplete: "off" });
  /** @param {Value} value */
  const write = (value) => (input.value = String((seed = Number(value))));
  /** @param {number} value */
  const choose = (value) => (write(value), changed(value));
  input.addEventListener("change", () => {
    const typed = seedIn(input.value);
    if (typed !== undefined) return choose(typed);
    refused(`A seed must be ${SEEDS}, so it is still ${seed}.`);
    write(seed);
  });
  const next = button("New seed", () => choose((seed + 1) % N_SEEDS));
  const caption = element("label", { for: id }, "seed");
  return { box: element("div", { class: "qffnn-seed" }, caption, input, next), write };
}

/**
 * @param {Control[]} controls
 * @param {(name: string, value: Value) => void} changed
 * @param {(why: string) => void} refused
 */
export function createControls(controls, changed, refused) {
  /** @type {Record<string, Field>} */
  const fields = {};
  for (const control of controls) {
    /** @param {Value} value */
    const moved = (value) => changed(control.name, value);
    fields[control.name] = isSlider(control)
      ? slider({ ...control, value: control.values[0], changed: moved })
      : menu(control, moved);
  }
  fields.seed = seedField((seed) => changed("seed", seed), refused);
  return {
    box: element("div", { class: "qffnn-settings" }, ...Object.values(fields).map(({ box }) => box)),
    /** @param {Settings} settings */
    write: (settings) => Object.entries(fields).forEach(([name, it]) => it.write(settings[name])),
  };
}
