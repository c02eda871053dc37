// Gives each exercise that has no checker a box for an answer in words.

import { element, whenReady } from "../common/elements.js";
import { createKeptEditor } from "../editor/kept-editor.js";

/** @param {Element} box */
function mount(box) {
  const number = box.getAttribute("data-written") ?? "";
  const label = `Your answer to exercise ${number}`;
  const show = () => box.toggleAttribute("data-empty", !editor.record());
  const editor = createKeptEditor({ name: number, label, original: "", isProse: true, changed: show });
  const note = element("p", { class: "qffnn-note" }, "Your answer, in words. No checker marks it.");
  box.classList.add("qffnn-live", "mathjax_ignore");
  box.append(note, ...editor.parts, editor.notice);
  show();
}

whenReady(() => document.querySelectorAll("[data-written]").forEach(mount));
