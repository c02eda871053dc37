// One live cell. It keeps the built page's code and output until the reader asks for more.

import { button, element, progressBar, setAvailable } from "./elements.js";
import { createKeptEditor } from "./kept-editor.js";
import { Stopped } from "./python.js";
import { inWords } from "./session.js";
import * as storage from "./storage.js";

/**
 * @typedef {import("./session.js").Edits} Edits
 *
 * @typedef {object} Cell
 * @property {number} number
 * @property {string} original
 * @property {() => string} read
 * @property {() => Output} begin Clears the output, for a run.
 * @property {(edits: Edits) => void} show Says whether the output belongs to the code.
 * @property {(numbers: number[]) => void} alsoNeeds What it leans on as the code now stands.
 * @property {() => void} restore
 *
 * @typedef {object} Output One run's hold on a cell, which Reset or a later run ends.
 * @property {() => boolean} isOver
 * @property {(why: string, share?: number) => void} wait
 * @property {(text: string) => void} print
 * @property {(reply: { error?: string, notes?: string[] }, used: Edits, first?: number[]) => void} finish
 * @property {(reason: Error) => void} abandon
 */

/**
 * @param {HTMLElement} box
 * @param {{ number: number, name: string, original: string, needs: number[] }} about
 * @param {Pick<import("./session.js").Session, "run" | "stop" | "start" | "changed">} session
 * @returns {Cell}
 */
export function createCell(box, { number, name, original, needs }, session) {
  const input = /** @type {HTMLElement} */ (box.querySelector(".cell_input"));
  const listing = /** @type {HTMLElement} */ (input.firstElementChild);
  const built = [...box.querySelectorAll(".cell_output pre")].map((it) => it.textContent).join("");
  let leansOn = new Set([...needs, number]);
  /** @type {Edits | null} The edits that the output was made with. Null if there is no output. */
  let basis = null;
  /** @type {Output | null} */
  let active = null;
  /** @type {ReturnType<typeof createKeptEditor> | null} */
  let editor = null;

  const status = element("pre", { role: "status" });
  const stale = element("div", { class: "qffnn-stale" });
  const notes = element("div", { class: "qffnn-aside" });
  const label = element("span", { class: "qffnn-number" }, `Cell ${number}`);
  const progress = progressBar();
  const run = () => active || session.run(cell);
  const running = button("Run", run, { class: "qffnn-run" });
  const stopping = button("Stop", session.stop);
  const editing = button("Edit", () => openEditor().focus());
  const resetting = button("Reset", afterReset);
  const bar = element("div", { class: "qffnn-buttons" }, label, stopping, editing, resetting, running);
  const controls = element("div", { class: "qffnn-live" }, bar, progress.bar);

  function openEditor() {
    if (editor) return editor;
    editor = createKeptEditor({
      name,
      original,
      label: `The code of cell ${number}`,
      submit: { name: "Run", action: run },
      changed(how) {
        if (how === "typed") session.start(); // so that the first Run need not wait
        if (how === "reset") afterReset();
        else session.changed();
      },
    });
    listing.remove();
    editing.remove();
    resetting.replaceWith(editor.resetButton);
    bar.before(editor.parts[0]);
    label.after(...editor.parts.slice(1));
    bar.after(editor.notice);
    return editor;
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
    const { length } = before.toString();
    openEditor().focus(length);
  }

  function openIfKept() {
    if (editor || !(storage.recall(name) || storage.recallAside(name).length)) return false;
    return Boolean(openEditor());
  }

  function showBuilt() {
    active = null;
    basis = built ? new Map() : null;
    status.textContent = built;
    notes.textContent = "";
  }

  function afterReset() {
    if (active) session.stop();
    showBuilt();
    session.changed();
  }

  /** @param {string} text */
  const message = (text, kind = "") => element("span", { "data-kind": kind }, text);

  function begin() {
    const [printed, state] = [new Text(), message("")];
    /**
     * @param {Edits | null} used
     * @param {string} ending
     */
    const end = (used, ending, kind = "") => {
      state.replaceWith(ending && message(ending, kind));
      [active, basis] = [null, used];
      session.changed();
    };
    /** @type {Output} */
    const output = {
      isOver: () => active !== output,
      wait(why, share) {
        if (active !== output) return;
        state.textContent = why;
        progress.show(share);
      },
      print: (text) => printed.appendData(text),
      finish({ error, notes: caveats = [] }, used, first = []) {
        if (active !== output) return;
        const ran = first.length ? `Ran here, after ${inWords(first)}.` : "Ran here.";
        notes.textContent = [...(error ? [] : [ran]), ...caveats].join(" ");
        if (error) end(used, error, "wrong");
        else end(used, printed.length ? "" : "Done. This cell prints nothing.");
      },
      abandon(reason) {
        if (active !== output) return;
        if (reason instanceof Stopped) end(null, "Stopped.");
        else end(null, reason.message, "wrong");
      },
    };
    [active, basis] = [output, null];
    status.replaceChildren(printed, state);
    notes.textContent = "";
    session.changed();
    return output;
  }

  /** @param {Edits} edits */
  function show(edits) {
    const used = basis ?? edits;
    const changed = [...leansOn].filter((it) => edits.get(it) !== used.get(it));
    const what = changed.includes(number) ? "the code" : inWords(changed.sort((a, b) => a - b));
    stale.textContent = changed.length ? `Stale: this output is from before ${what} changed.` : "";
    box.parentElement?.toggleAttribute("data-stale", changed.length > 0);
    setAvailable(running, !active);
    if (!active && document.activeElement === stopping) running.focus();
    stopping.hidden = !active;
    if (!active) progress.show(null);
  }

  /** @type {Cell} */
  const cell = {
    number,
    original,
    begin,
    show,
    read: () => editor?.record()?.code ?? original,
    alsoNeeds: (numbers) => (leansOn = new Set([...needs, ...numbers])),
    restore() {
      showBuilt();
      editor?.reset();
    },
  };

  // The built page's own boxes, so that an output looks the same before and after a run.
  const stream = element("div", { class: "output stream" }, element("div", { class: "highlight" }, status));
  box.querySelector(".cell_output")?.remove();
  box.append(stale, element("div", { class: "cell_output docutils container" }, stream), notes);
  input.append(controls);
  listing.addEventListener("click", editAt);
  storage.onChange(() => openIfKept() && session.changed());
  openIfKept();
  showBuilt();
  return cell;
}
