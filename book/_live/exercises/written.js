// Gives each question that asks for words a box for them.

import { element, whenReady } from "../common/elements.js";
import { createKeptEditor } from "../editor/kept-editor.js";
import book from "../generated.json";

/**
 * The name under which they are kept. A coding exercise's own number holds its code.
 * @param {string} number
 */
export const wordsTo = (number) => (number in book.exercises ? `${number}/words` : number);

/** @param {Element} box */
function mount(box) {
  const number = box.getAttribute("data-written") ?? "";
  const hasCode = number in book.exercises;
  const label = hasCode ? `In words: the rest of exercise ${number}` : `Your answer to exercise ${number}`;
  const show = () => box.toggleAttribute("data-empty", !editor.record()?.code.trim());
  const editor = createKeptEditor({ name: wordsTo(number), label, original: "", isProse: true, changed: show });
  const what = hasCode ? "The rest of your answer" : "Your answer";
  const note = element("p", { class: "qffnn-note" }, `${what}, in words. No checker marks it.`);
  box.classList.add("qffnn-live", "mathjax_ignore");
  box.append(note, ...editor.parts, editor.notice);
  show();
}

whenReady(() => document.querySelectorAll("[data-written]").forEach(mount));
