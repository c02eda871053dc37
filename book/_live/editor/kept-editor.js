// An editor whose text is kept. The storage is the truth, and every tab's editor follows it.
// Whatever replaces the reader's text sets it aside first, and a button brings it back.

import { LIMIT, createEditor } from "./editor.js";
import { button, element } from "../common/elements.js";
import * as storage from "../saving/storage.js";

/** @typedef {import("../saving/storage.js").Kept} Kept */

const TOO_LONG = `That was not put in: this editor holds at most ${LIMIT}. Your text is as it was.`;

/**
 * @param {object} options
 * @param {string} options.name Its name in the storage.
 * @param {string} options.label For screen readers.
 * @param {string} options.original The book's own text, which is never stored.
 * @param {(how: "typed" | "reset" | "recalled") => void} [options.changed]
 *   Called when the text or its record has changed. "recalled" is by any other hand or button.
 * @param {() => void} [options.touched] Called when the reader clicks or types in it.
 * @param {import("./editor.js").Submit} [options.submit]
 * @param {boolean} [options.isProse]
 * @param {string} [options.resetName]
 */
export function createKeptEditor({ name, original, changed, touched, resetName = "Reset", ...options }) {
  let record = storage.recall(name); // what the editor shows
  let isWriting = false;

  const warning = element("p", { role: "alert" });
  const undoing = button(`Undo: bring my ${options.isProse ? "text" : "code"} back`, bringBack);
  const forgetting = button("Forget it", () => leaveOffer(() => storage.keepAside(name, [])));
  const offer = element("p", {}, "What you had here is set aside.", undoing, forgetting);
  const resetButton = button(resetName, () => (reset(), resetButton.focus()));
  const editor = createEditor({
    ...options,
    code: record?.code ?? original,
    changed: (code) => isWriting || typed(code),
    refused: () => (warning.textContent = TOO_LONG),
  });

  /** @param {Kept | null} kept */
  const codeOf = (kept) => kept?.code ?? original;

  /** @param {() => void} action Changes the storage or the editor, which need not hear of it. */
  function quietly(action) {
    isWriting = true;
    try {
      action();
    } finally {
      isWriting = false;
    }
  }

  /** @param {"typed" | "reset" | "recalled"} how */
  function show(how) {
    record = storage.recall(name);
    if (editor.read() !== codeOf(record)) quietly(() => editor.write(codeOf(record)));
    showNotice();
    changed?.(how);
  }

  function showNotice() {
    warning.textContent = storage.isOnlyInMemory(name) ? storage.NOT_KEPT : "";
    offer.hidden = !storage.recallAside(name).length;
  }

  function follow() {
    if (isWriting) return;
    if (JSON.stringify(storage.recall(name)) !== JSON.stringify(record)) show("recalled");
    else offer.hidden = !storage.recallAside(name).length;
  }

  /** @param {string} code */
  function typed(code) {
    const aside = storage.recallAside(name);
    const undone = aside.find((it) => it.code === code);
    const next = code === original ? null : (undone ?? storage.withCode(record, code));
    // Another tab may have written since this one last heard.
    const isStale = codeOf(storage.recall(name)) !== codeOf(record);
    quietly(() => {
      if (undone) storage.keepAside(name, aside.filter((it) => it !== undone));
      (isStale ? storage.replace : storage.keep)(name, next);
    });
    show("typed");
    touched?.();
  }

  function reset() {
    quietly(() => storage.replace(name, null));
    show("reset");
  }

  // What is in the editor goes to the back of the queue, so that pressing again loses nothing.
  function bringBack() {
    const [present, aside] = [storage.recall(name), storage.recallAside(name)];
    const latest = aside.pop();
    if (!latest) return;
    leaveOffer(() => {
      storage.keepAside(name, present && present.code !== latest.code ? [present, ...aside] : aside);
      storage.keep(name, latest);
    });
  }

  /** @param {() => void} action May hide the offer, whose button has the keyboard. */
  function leaveOffer(action) {
    action();
    if (offer.hidden) resetButton.focus();
  }

  resetButton.addEventListener("keydown", (event) => {
    if (event.key === "z" && (event.ctrlKey || event.metaKey)) bringBack();
  });
  editor.parts[0].addEventListener("focusin", follow);
  editor.parts[0].addEventListener("pointerup", () => touched?.()); // a scroll ends in no such event
  storage.onChange(follow);
  showNotice();
  return {
    parts: editor.parts,
    /** The way back from Reset, and any warning. It belongs just under the buttons. */
    notice: element("div", { class: "qffnn-notice" }, offer, warning),
    resetButton,
    reset,
    focus: editor.focus,
    read: () => (follow(), codeOf(record)),
    /** Null while the text is the original. */
    record: () => record,
    /** @param {(record: Kept) => Kept} change Adds to the record, and leaves its code alone. */
    amend(change) {
      follow();
      if (record) storage.keep(name, change(record));
    },
  };
}
