// An editor, for Python or for prose.

import { defaultKeymap, history, historyKeymap, indentLess, indentMore, isolateHistory } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

import { element } from "../common/elements.js";

/** @typedef {{ name: string, action: () => unknown }} Submit The button that Ctrl+Enter presses. */

// Every line is drawn, so a much longer text would freeze the tab.
export const MOST_LINES = 2000;
export const MOST_CHARACTERS = 100_000;
export const LIMIT = `${MOST_LINES.toLocaleString("en")} lines or ${MOST_CHARACTERS.toLocaleString("en")} characters`;

/** @param {string} text */
export const isTooLong = (text) =>
  text.length > MOST_CHARACTERS || text.split("\n").length > MOST_LINES;

/** @param {import("@codemirror/state").Text} doc */
const fits = (doc) => doc.length <= MOST_CHARACTERS && doc.lines <= MOST_LINES;

let count = 0;

/**
 * @param {object} options
 * @param {string} options.label
 * @param {string} options.code
 * @param {(code: string) => void} options.changed
 * @param {() => void} [options.refused] Hears of a change that would have passed the limit.
 * @param {Submit} [options.submit]
 * @param {boolean} [options.isProse]
 */
export function createEditor({ label, code, changed, refused, submit, isProse = false }) {
  const id = `qffnn-keys-${count++}`;
  const shortcut = submit ? `Ctrl+Enter: ${submit.name}. ` : "";
  const keys = isProse ? shortcut : `${shortcut}Once you type, Tab indents; Esc, then Tab, leaves the editor.`;
  const submitKeys = submit ? ["Mod-Enter", "Ctrl-Enter"] : [];
  const view = new EditorView({
    doc: code,
    extensions: [
      keymap.of(submitKeys.map((key) => ({ key, run: () => (submit?.action(), true) }))),
      isProse ? forProse() : forPython(),
      history(),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      sizeLimit(() => refused?.()),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, "aria-describedby": id }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) changed(update.state.doc.toString());
      }),
    ],
  });
  // CodeMirror draws only the lines near the screen unless it is printing, and has no public switch.
  // Find-in-page and screen readers need them all. It would clear the flag after a real printing.
  // A browser test guards this.
  const { viewState } = /** @type {any} */ (view);
  Object.defineProperty(viewState, "printing", { get: () => fits(viewState.state.doc), set() {} });
  // The theme would take "/" and the arrows for its own shortcuts.
  view.dom.addEventListener("keydown", (event) => event.stopPropagation());
  const read = () => view.state.doc.toString();
  return {
    parts: [view.dom, element("p", { class: "qffnn-note qffnn-keys", id }, keys)],
    read,
    /** @param {number} [caret] How many characters into the text. */
    focus(caret) {
      const anchor = Math.min(caret ?? 0, view.state.doc.length);
      if (caret !== undefined) view.dispatch({ selection: { anchor } });
      view.focus();
    },
    /**
     * One step of the history, so that Ctrl+Z brings the reader's code back. No limit applies.
     * @param {string} text
     */
    write(text) {
      const changes = difference(read(), text.replace(/\r\n?/g, "\n"));
      view.dispatch({ changes, annotations: isolateHistory.of("full"), filter: false });
    },
  };
}

function forPython() {
  return [
    lineNumbers(),
    python(),
    indentUnit.of("    "),
    indentOnInput(),
    bracketMatching(),
    syntaxHighlighting(classHighlighter),
    tabbing(),
  ];
}

/** Tab indents only for a reader who is at work here, and not for one who is passing through. */
function tabbing() {
  let isAtWork = false;
  const NO_WORK = ["Tab", "Shift", "Control", "Alt", "Meta", "Escape"];
  /** @type {(indent: import("@codemirror/state").StateCommand) => import("@codemirror/view").Command} */
  const ifAtWork = (indent) => (view) => isAtWork && indent(view);
  return [
    keymap.of([{ key: "Tab", run: ifAtWork(indentMore), shift: ifAtWork(indentLess) }]),
    EditorView.domEventObservers({
      keydown: ({ key }) => void (isAtWork = key !== "Escape" && (isAtWork || !NO_WORK.includes(key))),
      pointerup: () => void (isAtWork = true),
      beforeinput: () => void (isAtWork = true),
      blur: () => void (isAtWork = false),
    }),
  ];
}

function forProse() {
  return [
    EditorView.editorAttributes.of({ class: "qffnn-prose" }),
    EditorView.contentAttributes.of({ spellcheck: "true" }),
  ];
}

/** @param {() => void} refused */
function sizeLimit(refused) {
  return [
    EditorState.transactionFilter.of((change) => {
      if (fits(change.newDoc) || change.newDoc.length <= change.startState.doc.length) return change;
      queueMicrotask(refused);
      return [];
    }),
    // Text that is not pasted would be laid out by the browser before the filter saw it.
    EditorView.domEventHandlers({
      beforeinput: ({ data }) => isTooLong(data ?? "") && (refused(), true),
    }),
  ];
}

/**
 * The one change that spares what both texts begin and end with, and so leaves the caret alone.
 * @param {string} old
 * @param {string} text
 */
function difference(old, text) {
  const most = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < most && old[from] === text[from]) from++;
  while (from + tail < most && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  return { from, to: old.length - tail, insert: text.slice(from, text.length - tail) };
}
