// Shows the precomputed frame that matches an explorer's controls. It computes nothing itself.

import { keepForBack, recallKept } from "../keeping.js";
import { settingsOf, slider } from "../slider.js";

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

/** @type {(explorer: HTMLElement, place: number) => void} */
function mount(explorer, place) {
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

  const kept = recallKept(`explorer ${place}`);
  if (!Array.isArray(kept)) return;
  controls.forEach((control, i) => (control.value = String(nearest(labels[i], kept[i]) ?? control.value)));
  for (const control of controls) control.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * A live explorer has finer steps than were built.
 * @type {(labels: string[], wanted: string) => number | undefined}
 */
function nearest(labels, wanted) {
  const gaps = labels.map((it) => (it === wanted ? 0 : Math.abs(Number(it) - Number(wanted)) || Infinity));
  return Math.min(...gaps) < Infinity ? gaps.indexOf(Math.min(...gaps)) : undefined;
}

const explorers = () => [...document.querySelectorAll(".qffnn-explorer")];

document.addEventListener("input", ({ target }) => {
  const explorer = target instanceof Element && target.closest(".qffnn-explorer");
  if (explorer) keepForBack(`explorer ${explorers().indexOf(explorer)}`, settingsOf(explorer));
});

document.addEventListener("DOMContentLoaded", () => {
  explorers().forEach((explorer, place) => mount(/** @type {HTMLElement} */ (explorer), place));
});
