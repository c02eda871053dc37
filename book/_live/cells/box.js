// The output of a live cell, or of a folded cell that follows one. It knows which edits it shows.

import { settingsOf } from "../../../src/qffnn/figures/slider.js";
import { element, progressBar } from "../common/elements.js";
import { createOutputs } from "../python/outputs.js";
import { Stopped } from "../python/python.js";

/**
 * @import { Output, Shown } from "../python/protocol.js"
 * @typedef {Map<number, string>} Edits The reader's code, by the number of its cell.
 * @typedef {ReturnType<typeof createBox>} Box
 */

const OTHER_DRAWS =
  "The numbers differ from the built page's, though the code is the book's: with no compiler " +
  "here, qffnn draws from the same law in another order, and rounds in other places.";

/** @param {number[]} numbers */
export function inWords(numbers) {
  const listed = new Intl.ListFormat("en-GB").format(numbers.map(String));
  return `${numbers.length > 1 ? "cells" : "cell"} ${listed}`;
}

/**
 * @param {HTMLElement} holder The cell in the built page.
 * @param {{ index: number, number: number | null, needs: number[] }} about
 * @param {{ changed: () => void, run: (box: Box) => void }} session
 */
export function createBox(holder, { index, number, needs }, session) {
  const place = holder.querySelector(".cell_output") ?? element("div", { class: "cell_output docutils container" });
  const built = [...place.children].map(asShown);
  const builtText = built.map((it) => (it.matches("pre") ? it.textContent : "")).join("");
  const hasPicture = built.some((it) => it.matches("img") || it.querySelector("img"));
  const [shown, state] = [element("div"), element("span")];
  const [stale, notes] = ["qffnn-stale", "qffnn-aside"].map((name) => element("div", { class: name }));
  const progress = progressBar();
  const outputs = createOutputs(shown, (chosen) => {
    box.chosen = chosen;
    session.run(box);
  });
  const known = [...needs, ...(number ? [number] : [])];
  let leansOn = known;
  /** @type {Edits | null} Those that the output was made with. Null if there is none. */
  let basis = null;
  let isBuilt = true;
  /** @type {object | null} The run that has it, which Reset or a later run ends. */
  let active = null;

  /** @param {Edits} edits */
  const among = (edits) => new Map([...edits].filter(([it]) => leansOn.includes(it)));

  /** @param {string} text */
  function say(text, kind = "") {
    state.textContent = text;
    state.dataset.kind = kind;
  }

  function showBuilt() {
    [active, isBuilt, box.isSlow] = [null, true, false];
    basis = built.length ? new Map() : null;
    shown.replaceChildren(...built);
    notes.textContent = "";
    say("");
  }

  /**
   * @param {Shown & { failure: string }} reply
   * @param {Edits} used
   * @param {number[]} [first] The cells that ran before it.
   */
  function finish({ outputs: made, failure, notes: caveats }, used, first = []) {
    // A figure that cannot be drawn keeps its last picture, faded, and its controls.
    if (number || !failure) outputs.show(made);
    [active, isBuilt, basis, box.isSlow] = [null, false, among(used), false];
    say(failure || (made.length ? "" : "Done. This cell prints nothing."), failure && "wrong");
    const text = made.map((it) => (it.mime === "text/plain" ? it.data : "")).join("");
    const why = !basis.size && text.trim() !== builtText.trim() ? [OTHER_DRAWS] : [];
    const ran = first.length ? `Ran here, after ${inWords(first)}.` : "Ran here.";
    notes.textContent = [...(failure ? [] : [...(number ? [ran] : []), ...why]), ...caveats].join(" ");
  }

  /** @param {boolean} isQuiet Whether the old output stays until the new one is whole. */
  function begin(isQuiet) {
    if (!isQuiet) {
      [basis, isBuilt] = [null, false];
      outputs.show([]);
      notes.textContent = "";
    }
    const run = {
      isOver: () => active !== run,
      /** @type {(why: string, share?: number) => void} */
      wait(why, share) {
        if (active !== run) return;
        say(why);
        progress.show(share);
      },
      /** @type {(place: number, output: Output) => void} */
      put: (at, output) => void (active === run && !isQuiet && outputs.put(at, output)),
      /** @param {Error | null} reason Null if it is only left as it was. */
      abandon(reason) {
        if (active !== run) return;
        active = null;
        if (reason instanceof Stopped) say(isQuiet ? "" : "Stopped.");
        else say(reason?.message ?? "", reason ? "wrong" : "");
        session.changed();
      },
    };
    active = run;
    return run;
  }

  /** @param {Edits} edits */
  function changedSince(edits) {
    const used = basis ?? among(edits);
    return [...new Set([...leansOn, ...used.keys()])].filter((it) => edits.get(it) !== used.get(it));
  }

  /** @param {Edits} edits */
  function show(edits) {
    const changed = changedSince(edits).sort((a, b) => a - b);
    const [what, cause] = [hasPicture ? "figure" : "output", changed.includes(number ?? 0) ? "the code" : inWords(changed)];
    const waits = box.isSlow ? " It takes a while, so it waits for you." : "";
    stale.textContent = changed.length && !active ? `Stale: this ${what} is from before ${cause} changed.${waits}` : "";
    const marked = holder.closest("[data-cell]") ?? holder;
    marked.toggleAttribute("data-stale", changed.length > 0);
    marked.toggleAttribute("data-failed", !number && state.dataset.kind === "wrong");
    marked.setAttribute("aria-busy", String(active !== null));
    // WebKit does not notice when a `:has(:empty)` stops being true.
    place.toggleAttribute("data-empty", !active && !shown.childElementCount && !state.textContent);
    if (!active) progress.show(null);
    for (const listener of box.listeners) listener();
  }

  const box = {
    index,
    number,
    holder,
    stale,
    notes,
    begin,
    finish,
    show,
    showBuilt,
    /** @type {string[] | null} Where the reader has put a live explorer's controls. */
    chosen: null,
    isSlow: false,
    /** @type {(() => void)[]} */
    listeners: [],
    isActive: () => active !== null,
    isBuilt: () => isBuilt,
    hasExplorer: () => shown.querySelector(".qffnn-explorer") !== null,
    /** @param {Edits} edits */
    isStale: (edits) => changedSince(edits).length > 0,
    /** @param {Edits} edits */
    meets: (edits) => among(edits).size > 0,
    /** @param {number[]} numbers What it leans on as the code now stands. */
    alsoNeeds: (numbers) => (leansOn = [...new Set([...known, ...numbers])]),
    /** The labels of an explorer's controls, be it live or as built. */
    settings: () => settingsOf(shown),
    /** For a random output, which the next seed changes. */
    outdate: () => basis?.forEach((_, it) => basis?.set(it, "\0")),
  };

  const all = element("div", { class: "qffnn-outputs", ...(number && { role: "status" }) }, shown, state);
  if (!number) state.role = "alert";
  place.replaceChildren(all);
  if (!place.isConnected) holder.append(place);
  place.before(stale);
  place.after(progress.bar, notes);
  showBuilt();
  return box;
}

/**
 * Built text is given the box of a run's, so that it looks the same before and after.
 * @param {Element} output
 */
function asShown(output) {
  const text = output.matches(".stream, .text_plain") && output.querySelector("pre")?.textContent;
  return text ? element("pre", { class: "qffnn-printed" }, text) : output;
}
