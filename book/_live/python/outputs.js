// Shows a run's outputs: its text, its pictures, and an explorer with its controls.

import { slider } from "../../../src/qffnn/figures/slider.js";
import { element } from "../common/elements.js";

/** @import { Control, Output, Picture } from "./protocol.js" */

/**
 * @param {HTMLElement} box Holds one child for each output, and nothing else.
 * @param {(chosen: string[]) => void} [moved] Hears the labels of an explorer's controls.
 */
export function createOutputs(box, moved = () => {}) {
  /** @type {WeakMap<Element, (picture: Picture) => boolean>} Redraws one, if it has those controls. */
  const explorers = new WeakMap();

  /** @type {(place: number, output: Output) => void} */
  function put(place, output) {
    const old = box.children[place];
    if (output.mime === "image/svg+xml" && old && explorers.get(old)?.(output)) return;
    const made = output.mime === "text/plain" ? textOf(output) : viewOf(output);
    if (old) old.replaceWith(made);
    else box.append(made);
    if (made.scrollHeight > made.clientHeight) Object.assign(made, { tabIndex: 0, scrollTop: made.scrollHeight });
  }

  /** @param {Picture} picture */
  function viewOf(picture) {
    const [image, link] = [element("img", { class: "qffnn-figure" }), element("a", {}, "Save this picture")];
    const readout = element("p", { class: "qffnn-readout", role: "status" });
    const parts = [image, element("div", { class: "qffnn-save" }, link)];
    /** @param {Picture} shown */
    function draw({ data, alt, width, height, explorer }) {
      const src = `data:image/svg+xml,${encodeURIComponent(data.toWellFormed())}`;
      Object.assign(image, { src, alt, width, height });
      Object.assign(link, { href: src, download: "figure.svg" });
      readout.textContent = explorer?.text ?? "";
    }
    draw(picture);
    if (!picture.explorer) return element("div", { class: "qffnn-picture" }, ...parts);

    const { controls } = picture.explorer;
    const inputs = controls.map(inputFor);
    const rows = element("div", { class: "qffnn-controls" }, ...inputs.map((it) => it.box));
    const about = { class: "qffnn-explorer qffnn-picture", role: "group", "aria-label": "Explorer" };
    const view = element("div", about, rows, parts[0], readout, parts[1]);
    const widest = Math.max(0, ...controls.flatMap((it) => (it.isSlider ? it.labels : [])).map((it) => it.length));
    view.style.setProperty("--value-width", `${widest + 1}ch`);
    rows.addEventListener("input", () => moved(inputs.map((it) => it.read())));
    // The controls stay, since the reader may be holding one.
    explorers.set(view, (next) => isAlike(next.explorer?.controls, controls) && (draw(next), true));
    return view;
  }

  return {
    put,
    /** @param {Output[]} outputs */
    show(outputs) {
      outputs.forEach((output, place) => put(place, output));
      while (box.children.length > outputs.length) box.lastElementChild?.remove();
    },
  };
}

/** @param {Exclude<Output, Picture>} output */
function textOf({ data, isWarning }) {
  return element("pre", { class: "qffnn-printed", ...(isWarning && { "data-kind": "wrong" }) }, data);
}

/** @param {Control} control */
function inputFor({ label, labels, isSlider, chosen }) {
  if (isSlider) return slider({ label, values: labels, value: chosen });
  const menu = element("select", { autocomplete: "off" }, ...labels.map((it) => new Option(it, it)));
  menu.value = chosen;
  return { box: element("label", {}, element("span", {}, label), menu), read: () => menu.value };
}

/** @type {(some: Control[] | undefined, others: Control[]) => boolean} */
const isAlike = (some, others) =>
  JSON.stringify(some?.map((it) => [it.label, it.labels])) === JSON.stringify(others.map((it) => [it.label, it.labels]));
