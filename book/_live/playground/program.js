// The editor of the playground's program.

import { button, element, setAvailable } from "../common/elements.js";
import { createKeptEditor } from "../editor/kept-editor.js";
import { start } from "../python/python.js";

const NOT_APPLIED = "Your changes are not applied yet.";

/**
 * @param {Element} box
 * @param {string} original
 * @param {object} actions
 * @param {(source: string) => void} actions.apply
 * @param {() => void} actions.stop ends a program that never finishes
 */
export function mountProgram(box, original, { apply, stop }) {
  let running = original;
  const [note, reminder] = [0, 1].map(() => element("p", { class: "qffnn-note" }));
  const output = element("pre", { class: "qffnn-printed" });
  const problem = element("div", { role: "alert", class: "qffnn-verdict", "data-kind": "wrong" });
  const applyTyped = () => apply(editor.read());
  const editor = createKeptEditor({
    name: "playground",
    label: "The program",
    original,
    resetName: "Restore",
    submit: { name: "Apply", action: applyTyped },
    touched: start,
    changed(how) {
      if (how !== "typed") problem.textContent = ""; // it was about text that has gone
      if (how === "reset") apply(original);
      compare();
    },
  });

  function compare() {
    const isApplied = (editor.record()?.code ?? original) === running;
    const version = running === original ? "the book's" : "your earlier";
    note.textContent = isApplied ? "" : NOT_APPLIED;
    reminder.textContent = isApplied ? "" : `This runs ${version} program. ${NOT_APPLIED}`;
  }

  const stopping = button("Stop", stop);
  const buttons = [button("Apply", applyTyped, { class: "qffnn-main" }), stopping];
  const bar = element("div", { class: "qffnn-buttons" }, ...buttons, editor.resetButton);
  box.replaceChildren(bar, editor.notice, note, problem, output, ...editor.parts.toReversed());
  box.classList.add("qffnn-live");
  setAvailable(stopping, false);
  compare();
  return {
    output,
    /** For the pictures' box: it says so when they are not of the program in the editor. */
    reminder,
    /** @param {string} text */
    complain: (text) => (problem.textContent = text),
    showComplaint: () => problem.scrollIntoView({ block: "center" }),
    /** @param {boolean} isBusy */
    setBusy: (isBusy) => setAvailable(stopping, isBusy),
    /** @param {string} source */
    nowRunning(source) {
      running = source;
      compare();
    },
  };
}
