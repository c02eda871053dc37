// Keeps the playground's settings in the page's address, so that a link or Back returns to them.

import { SEEDS, seedIn } from "./controls.js";

/** @import { Control, Settings } from "./controls.js" */

const NOT_OURS = ["highlight"]; // the search's

/**
 * "ℓ2 sampling" is written l2-sampling.
 * @param {number | string} value
 */
const written = (value) => String(value).normalize("NFKC").trim().toLowerCase().replaceAll(" ", "-");

/** @param {string} text */
const quoted = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;

/**
 * The settings that the address asks for, and a sentence about each that it cannot have.
 * @param {Control[]} controls
 * @param {Settings} usual
 */
export function readAddress(controls, usual) {
  const settings = { ...usual };
  const problems = [];
  for (const [name, text] of new URLSearchParams(location.search)) {
    if (NOT_OURS.includes(name)) continue;
    if (!Object.hasOwn(usual, name)) {
      const names = Object.keys(usual).join(", ");
      problems.push(`The address names ${quoted(name)}, which is ignored. The settings are ${names}.`);
      continue;
    }
    const values = controls.find((control) => control.name === name)?.values;
    const value = values
      ? values.find((it) => it === Number(text) || written(it) === written(text))
      : seedIn(text);
    settings[name] = value ?? usual[name];
    if (value !== undefined) continue;
    const allowed = values ? `one of ${values.map(written).join(", ")}` : SEEDS;
    problems.push(
      `The address gives ${name} as ${quoted(text)}, but it must be ${allowed}. ` +
        `It is ${written(usual[name])} instead.`,
    );
  }
  return { settings, problems };
}

/**
 * All are written, so that the link means the same if the book's opening settings change.
 * @param {Settings} settings
 * @param {boolean} isNewEntry whether Back should return to the address as it was
 */
export function writeAddress(settings, isNewEntry) {
  const address = new URL(location.href);
  const pairs = Object.entries(settings).map(([name, value]) => [name, written(value)]);
  Object.assign(address, { search: new URLSearchParams(pairs), hash: "" });
  history[isNewEntry ? "pushState" : "replaceState"](history.state, "", address);
}
