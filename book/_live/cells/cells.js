// The script of a chapter: its live cells, the notes on its other cells, and its exercises.

import { button, element, whenReady } from "../common/elements.js";
import { mountPads } from "../digit/digit.js";
import "../exercises/exercises.js";
import { followMoves } from "../saving/moving.js";
import { ownAnswers } from "../saving/tally.js";
import { createBox, inWords } from "./box.js";
import { createCell } from "./cell.js";
import { mountFigure } from "./figure.js";
import { createSession } from "./session.js";

/**
 * Written by `_ext/live/marks.py`.
 * @typedef {object} Page
 * @property {Entry[]} cells
 * @property {import("../python/protocol.js").Step[]} steps
 * @property {Record<string, string>} absent Names that the page cannot make, and what they need.
 *
 * @typedef {object} Entry
 * @property {number} index Its place in the notebook.
 * @property {number | null} number Its place among the live cells, if it is one.
 * @property {string} id
 * @property {string} name Its name in the storage.
 * @property {number[]} needs The live cells that it leans on.
 * @property {boolean} isFolded
 * @property {boolean} follows Whether it is folded, and the page can make its output again.
 * @property {string | null} lacks Why the page cannot.
 */

/** @param {Page} page */
function mount({ cells, steps, absent }) {
  const session = createSession(steps, absent);
  for (const entry of cells) {
    const { index, number, name, lacks } = entry;
    const holder = /** @type {HTMLElement} */ (document.querySelector(`.qffnn-cell-${index}`));
    if (number || entry.follows) {
      const box = createBox(holder, entry, session);
      const original = steps.find((it) => it.box === index)?.book ?? "";
      session.boxes.push(box);
      if (number) session.cells.set(number, createCell(box, { number, name, original }, session));
      else mountFigure(box, entry.id, session);
    } else if (lacks) {
      if (!entry.isFolded) sayWhyNot(holder, lacks);
      sayIfAsBuilt(holder, entry.needs, lacks, session);
    }
  }
  offerRestart(session);
  followMoves([...cells.map((it) => it.name), ...ownAnswers()]);
  session.changed();
}

/**
 * @param {HTMLElement} box
 * @param {string} lacks
 */
function sayWhyNot(box, lacks) {
  const notebook = document.querySelector('.notebook-download a[download$=".ipynb"]');
  const link = /** @type {HTMLElement} */ (notebook?.cloneNode() ?? element("span"));
  link.textContent = "the notebook";
  const note = element("div", { class: "qffnn-why-not" }, `Needs ${lacks}, so it runs in `, link);
  box.querySelector(".cell_input")?.append(note);
}

/**
 * @param {HTMLElement} box
 * @param {number[]} needs
 * @param {string} lacks
 * @param {import("./session.js").Session} session
 */
function sayIfAsBuilt(box, needs, lacks, session) {
  const what = box.querySelector(".cell_output :is(img, svg, canvas)") ? "figure" : "output";
  const note = element("div", { class: "qffnn-stale" });
  box.querySelector(".cell_output")?.before(note);
  session.onChange(() => {
    const edited = session.edited(needs);
    const why = lacks === "Jupyter" ? "has controls of its own, and" : `stays as built: it needs ${lacks}, so it`;
    const text = `This ${what} ${why} does not show your change to ${inWords(edited)}.`;
    note.textContent = edited.length ? text : "";
  });
}

/** @param {import("./session.js").Session} session */
function offerRestart(session) {
  const restarting = button("Restart and restore", session.restart, {
    class: "qffnn-restart",
    title: "Start Python afresh, and bring back the book's cells. Your answers to exercises stay.",
  });
  // The bar at the top follows the reader down the page, and covers no text.
  const bar = document.querySelector(".header-article-items__end") ?? document.querySelector("article");
  bar?.prepend(restarting);
  session.onChange(() => document.body.toggleAttribute("data-session", session.isInUse()));
}

whenReady(() => mountPads());
whenReady(() => mount(JSON.parse(document.getElementById("qffnn-cells")?.textContent ?? "")));
