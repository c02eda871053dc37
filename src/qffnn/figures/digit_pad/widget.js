// The pad as anywidget shows it: each question goes to the notebook's kernel.

import { mountPad } from "./pad.js";

/**
 * @import { Reading, Setup } from "./pad.js"
 * @typedef {{ id: string, reading: Reading }} Answer
 * @typedef {(event: string, listener: (answer: Answer) => void) => void} Listen
 * @typedef {{ get: (name: "setup") => Setup, send: (message: object) => void, on: Listen, off: Listen }} Model
 */

const NO_KERNEL = "Waiting for the kernel. If it has been restarted, run this cell again.";

/** @param {{ model: Model, el: HTMLElement }} view */
export function render({ model, el }) {
  el.toggleAttribute("data-digit", true);
  el.dataset.lmSuppressShortcuts = "true"; // JupyterLab would otherwise take the keys
  mountPad(el, model.get("setup"), {
    read: (asked, waiting) =>
      new Promise((resolve) => {
        const [id, timer] = [String(Math.random()), setTimeout(() => waiting(NO_KERNEL), 4000)];
        /** @param {Answer} answer */
        function hear(answer) {
          if (answer.id !== id) return;
          clearTimeout(timer);
          model.off("msg:custom", hear);
          resolve(answer.reading);
        }
        model.on("msg:custom", hear);
        model.send({ id, asked });
      }),
  });
}
