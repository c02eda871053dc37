// The one Python of a page's live cells. It is not the checkers', so no cell can change a verdict.
// Python decides what a Run must run first (`_page/cells.py`). This shows it, and tracks the edits.

import { Stopped, createPython } from "./python.js";

/**
 * @typedef {{ cell: number | null, book: string }} Step
 * @typedef {Map<number, string>} Edits The reader's code, by the number of its cell.
 * @typedef {ReturnType<typeof createSession>} Session
 * @typedef {import("./cell.js").Cell} Cell
 * @typedef {import("./cell.js").Output} Output
 */

const SLOW = "If it may never end, press Stop.";

/** @param {number[]} numbers */
export function inWords(numbers) {
  const listed = new Intl.ListFormat("en-GB").format(numbers.map(String));
  return `${numbers.length > 1 ? "cells" : "cell"} ${listed}`;
}

/**
 * @param {Step[]} steps
 * @param {Record<string, string>} absent
 */
export function createSession(steps, absent) {
  /** @type {Map<number, Cell>} */
  const cells = new Map();
  /** @type {Set<number>} The cells that this Python has run with a reader's code in them. */
  const ranEdited = new Set();
  /** @type {(() => void)[]} */
  const listeners = [];
  const python = createPython({ ended: () => ranEdited.clear() });
  let queue = Promise.resolve();
  let stops = 0;
  let hasRun = false;

  /** @returns {Edits} */
  function edits() {
    const edited = [...cells].filter(([, cell]) => cell.read() !== cell.original);
    return new Map(edited.map(([number, cell]) => [number, cell.read()]));
  }

  function changed() {
    const now = edits();
    for (const cell of cells.values()) cell.show(now);
    for (const listener of listeners) listener();
  }

  /**
   * @param {Record<string, unknown>} request
   * @param {string} doing
   * @param {Output} asker The output of the cell whose Run this is.
   * @param {Output} [printer]
   */
  function ask(request, doing, asker, printer = asker) {
    return python.ask(
      { job: "cell", ...request },
      {
        waiting: (why, share) => asker.wait(why ?? doing, share),
        printed: (text) => printer.print(text),
        slow: () => asker.wait(`${doing} ${SLOW}`),
      },
    );
  }

  /**
   * @param {Cell} target
   * @param {Output} output
   */
  async function runNow(target, output) {
    if (output.isOver()) return; // it has just run, for a cell that depends on it
    const used = edits();
    // What an edit did to NumPy or the package must not outlive the edit.
    if ([...ranEdited].some((number) => !used.has(number))) python.discard();
    const code = steps.map((step) => ({ ...step, source: used.get(step.cell ?? 0) ?? step.book }));
    const last = steps.findIndex(({ cell }) => cell === target.number);
    const plan = await ask({ action: "plan", code, target: last, absent }, "Running…", output);
    if (plan.error) throw new Error(plan.error);
    for (const [number, cell] of cells) cell.alsoNeeds(plan.needs[number]);
    /** @type {number[]} */
    const order = plan.order;
    const first = order.flatMap((place) => (place === last ? [] : (steps[place].cell ?? [])));

    for (const place of order) {
      const number = steps[place].cell ?? 0;
      const earlier = place === last ? undefined : cells.get(number);
      const doing = earlier ? `Running ${inWords(first)} first: now cell ${number}…` : "Running…";
      if (used.has(number)) ranEdited.add(number);
      const own = earlier?.begin();
      own?.wait(`Running, for cell ${target.number}…`);
      const reply = await ask({ action: "run", place }, doing, output, own).catch((error) => {
        own?.abandon(error);
        throw error;
      });
      own?.finish(reply, used);
      if (place === last) return output.finish(reply, used, first);
      if (reply.error) {
        const which = earlier ? `cell ${number}, which` : "the book's set-up, which";
        const error = `Not run, because ${which} it depends on, failed.\n${reply.error}`;
        return output.finish({ error }, used);
      }
    }
  }

  /** @param {Cell} cell */
  function run(cell) {
    const [output, stopsBefore] = [cell.begin(), stops];
    output.wait("Waiting for another cell. Stop ends both.");
    hasRun = true;
    queue = queue
      .then(() => (stops === stopsBefore ? runNow(cell, output) : Promise.reject(new Stopped())))
      .catch(output.abandon);
    changed();
  }

  function stop() {
    stops++;
    python.stop();
  }

  function restart() {
    stops++;
    python.discard();
    hasRun = false;
    for (const cell of cells.values()) cell.restore();
    changed();
  }

  return {
    run,
    stop,
    restart,
    changed,
    start: python.start,
    /** @param {Cell} cell */
    add: (cell) => cells.set(cell.number, cell),
    /** @param {() => void} listener */
    onChange: (listener) => listeners.push(listener),
    /** @param {number[]} among */
    edited: (among) => [...edits().keys()].filter((number) => among.includes(number)),
    isInUse: () => hasRun || edits().size > 0,
  };
}
