// One live cell. It keeps the built page's code until the reader asks for an editor.

import { button, element, setAvailable } from "../common/elements.js";
import { createKeptEditor } from "../editor/kept-editor.js";
import * as storage from "../saving/storage.js";

/** @typedef {ReturnType<typeof createCell>} Cell */

/**
 * @param {import("./box.js").Box} box Its output.
 * @param {{ number: number, name: string, original: string }} about
 * @param {{ run: (box: import("./box.js").Box) => void, stop: () => void, start: () => void,
 *   changed: () => void, settle: () => void }} session
 */
export function createCell(box, { number, name, original }, session) {
  const input = /** @type {HTMLElement} */ (box.holder.querySelector(".cell_input"));
  const listing = /** @type {HTMLElement} */ (input.firstElementChild);
  /** @type {ReturnType<typeof createKeptEditor> | null} */
  let editor = null;

  const label = element("span", { class: "qffnn-number" }, `Cell ${number}`);
  const run = () => box.isActive() || session.run(box);
  const running = button("Run", run, { class: "qffnn-run" });
  const stopping = button("Stop", session.stop);
  const editing = button("Edit", () => edit());
  const resetting = button("Reset", afterReset);
  const bar = element("div", { class: "qffnn-buttons" }, label, stopping, editing, resetting, running);

  function openEditor() {
    if (editor) return editor;
    editor = createKeptEditor({
      name,
      original,
      label: `The code of cell ${number}`,
      submit: { name: "Run", action: run },
      touched: session.start,
      changed: (how) => (how === "reset" ? afterReset() : session.changed()),
    });
    listing.remove();
    editing.remove();
    resetting.replaceWith(editor.resetButton);
    bar.before(editor.parts[0]);
    label.after(...editor.parts.slice(1));
    bar.after(editor.notice);
    return editor;
  }

  /** @param {number} [caret] */
  function edit(caret) {
    openEditor().focus(caret);
    session.start(); // so that the first Run need not wait
  }

  /** @param {MouseEvent} click */
  function editAt({ target }) {
    const [pre, selection] = [listing.querySelector("pre") ?? listing, getSelection()];
    const caret = pre.contains(selection?.focusNode ?? null) ? selection : null;
    const isCopying = caret?.isCollapsed === false || /** @type {Element} */ (target).closest("button");
    if (isCopying) return;
    const before = new Range();
    before.setStart(pre, 0);
    before.setEnd(caret?.focusNode ?? pre, caret?.focusOffset ?? 0);
    edit(before.toString().length);
  }

  function openIfKept() {
    if (editor || !(storage.recall(name) || storage.recallAside(name).length)) return false;
    box.holder.closest("[data-reprint]")?.setAttribute("open", ""); // an edit must not act unseen
    return Boolean(openEditor());
  }

  function afterReset() {
    if (box.isActive()) session.stop();
    box.showBuilt();
    session.settle();
  }

  box.listeners.push(() => {
    setAvailable(running, !box.isActive());
    if (!box.isActive() && document.activeElement === stopping) running.focus();
    stopping.hidden = !box.isActive();
  });
  input.append(element("div", { class: "qffnn-live" }, bar));
  listing.addEventListener("click", editAt);
  storage.onChange(() => openIfKept() && session.changed());
  openIfKept();
  return { original, read: () => editor?.record()?.code ?? original, restore: () => editor?.reset() };
}
