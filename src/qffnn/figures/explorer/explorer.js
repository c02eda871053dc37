// Shows the precomputed frame that matches an explorer's controls. It computes nothing itself.

import { slider } from "../slider.js";

/** @typedef {{ image: Record<string, string>, text: string }} Frame */

/**
 * A menu is in the page already. A slider takes the place of its opening value.
 * @param {Element} row
 * @param {string[]} values
 */
function controlIn(row, values) {
  const [name, field] = row.children;
  if (field instanceof HTMLSelectElement) return field;
  const value = values[Number(field.getAttribute("value"))];
  const { box, input } = slider({ label: name.textContent, values, value });
  row.replaceWith(box);
  return input;
}

/** @param {HTMLElement} explorer */
function mount(explorer) {
  const [rows, image, readout, script] = explorer.children;
  /** @type {{ labels: string[][], frames: Record<string, Frame> }} */
  const { labels, frames } = JSON.parse(script.textContent);
  const controls = [...rows.children].map((row, index) => controlIn(row, labels[index]));

  // Room for the longest value, or a slider would change length while it is dragged.
  const onSliders = labels.filter((_, index) => controls[index].type === "range").flat();
  const longest = Math.max(0, ...onSliders.map((label) => label.length));
  explorer.style.setProperty("--value-width", `${longest + 1}ch`);
  explorer.addEventListener("input", () => {
    const frame = frames[controls.map((control) => control.value).join(",")];
    for (const [name, value] of Object.entries(frame.image)) image.setAttribute(name, value);
    readout.textContent = frame.text;
  });
}

document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".qffnn-explorer:has(> script)")) {
    mount(/** @type {HTMLElement} */ (explorer));
  }
});
