// The script of a chapter: its live cells, the notes on its other cells, and its exercises.

import { createCell } from "./cell.js";
import { button, element, whenReady } from "./elements.js";
import "./exercises.js";
import { createSession, inWords } from "./session.js";

/**
 * Written by `_ext/live_cells.py`.
 * @typedef {object} Page
 * @property {Entry[]} cells
 * @property {import("./session.js").Step[]} steps
 * @property {Record<string, string>} absent Names that the page cannot make, and what they need.
 *
 * @typedef {object} Entry
 * @property {number} index Its place in the notebook.
 * @property {number | null} number Its place among the live cells, if it is one.
 * @property {string} name Its name in the storage.
 * @property {number[]} needs The live cells that it leans on.
 * @property {string | null} lacks Why a visible cell is not live.
 */

/** @param {Page} page */
function mount({ cells, steps, absent }) {
  const session = createSession(steps, absent);
  /** @type {number[]} */
  let above = [];
  for (const { index, number, name, needs, lacks } of cells) {
    const box = /** @type {HTMLElement} */ (document.querySelector(`.qffnn-cell-${index}`));
    if (number) {
      const original = steps.find(({ cell }) => cell === number)?.book ?? "";
      session.add(createCell(box, { number, name, original, needs }, session));
      above = [number];
      continue;
    }
    if (lacks) sayWhyNot(box, lacks);
    if (box.querySelector(".cell_output")) {
      // A reader takes the figure under a cell to be of that cell, even if it uses none of its names.
      sayIfAsBuilt(box, [...needs, ...above], session);
      above = [];
    }
  }
  if (cells.some(({ number }) => number)) offerRestart(session);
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
 * @param {import("./session.js").Session} session
 */
function sayIfAsBuilt(box, needs, session) {
  const what = box.querySelector(".cell_output :is(img, svg, canvas)") ? "figure" : "output";
  const note = element("div", { class: "qffnn-stale" });
  box.querySelector(".cell_output")?.before(note);
  session.onChange(() => {
    const edited = session.edited(needs);
    const text = `This ${what} stays as built, and does not show your change to ${inWords(edited)}.`;
    note.textContent = edited.length ? text : "";
  });
}

/** @param {import("./session.js").Session} session */
function offerRestart(session) {
  const restarting = button("Restart and restore the page", session.restart, {
    title: "Start Python afresh, and bring back the book's cells. Your answers to exercises stay.",
  });
  const article = document.querySelector("article.bd-article");
  article?.append(element("div", { class: "qffnn-restart" }, restarting));
  session.onChange(() => article?.toggleAttribute("data-session", session.isInUse()));
}

whenReady(() => mount(JSON.parse(document.getElementById("qffnn-cells")?.textContent ?? "")));
