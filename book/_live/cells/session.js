// The one Python of a page's live cells. It is not the checkers', so no cell can change a verdict.
// Python decides what must run for a box (`_page/cells.py`). This decides which box is next: those
// that the reader has asked for, and then those that lean on an edit, with the ones in view first.

import { Stopped, createPython } from "../python/python.js";
import { inWords } from "./box.js";

/**
 * @import { Box, Edits } from "./box.js"
 * @typedef {ReturnType<typeof createSession>} Session
 * @typedef {{ box: Box, run: ReturnType<Box["begin"]>, isAsked: boolean }} Turn
 */

const SLOW = "If it may never end, press Stop.";
/** A box that nobody asked for is given up after this, and waits for a click. */
const SECONDS_TO_FOLLOW = 6;

/** @param {Edits} edits */
const keyOf = (edits) => JSON.stringify([...edits]);

/** @param {Box} box */
function isInView({ holder }) {
  const { top, bottom } = holder.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/**
 * @param {import("../python/protocol.js").Step[]} steps
 * @param {Record<string, string>} absent
 */
export function createSession(steps, absent) {
  /** @type {Map<number, import("./cell.js").Cell>} */
  const cells = new Map();
  /** @type {Box[]} */
  const boxes = [];
  /** @type {(() => void)[]} */
  const listeners = [];
  /** @type {Turn[]} */
  const asked = [];
  /** @type {{ key: string, tried: Set<Box> } | null} The edits that the page is catching up with. */
  let following = null;
  /** @type {Map<number, string | undefined>} The edits with which a library was changed. */
  const patching = new Map();
  /** @type {Set<Box>} Those that drew with no seed, and should draw anew when run again. */
  const random = new Set();
  const python = createPython({ ended: () => patching.clear() });
  const newSeed = () => Math.floor(Math.random() * 2 ** 31);
  let [seed, isBusy, hasRun] = [newSeed(), false, false];

  /** @returns {Edits} */
  function edits() {
    const edited = [...cells].filter(([, cell]) => cell.read() !== cell.original);
    return new Map(edited.map(([number, cell]) => [number, cell.read()]));
  }

  function changed() {
    const now = edits();
    for (const box of boxes) box.show(now);
    for (const listener of listeners) listener();
  }

  /** @returns {Turn | undefined} */
  function nextTurn() {
    if (asked.length) return asked.shift();
    const now = edits();
    if (following?.key !== keyOf(now)) return void (following = null); // the reader is typing again
    const { tried } = following;
    const due = boxes.filter((it) => it.isStale(now) && !tried.has(it));
    const box = due.find(isInView) ?? due[0];
    if (!box) return void (following = null);
    tried.add(box);
    return { box, run: box.begin(true), isAsked: false };
  }

  /** @param {Turn} turn */
  async function take({ box, run, isAsked }) {
    const used = edits();
    if ([...patching].some(([number, code]) => used.get(number) !== code)) python.discard();
    const chosen = box.hasExplorer() ? box.settings() : null;
    const seconds = isAsked ? 0 : SECONDS_TO_FOLLOW;
    const code = steps.map((step) => ({ ...step, source: used.get(step.cell ?? 0) ?? step.book }));
    /** @type {{ first: number[], now: number | null }} */
    let doing = { first: [], now: null };
    let isCounting = false;
    const told = () => (doing.now ? `Running ${inWords(doing.first)} first: now cell ${doing.now}…` : box.number ? "Running…" : "Drawing…");
    const reply = await python.ask("cell", { code, box: box.index, absent, seed, chosen, seconds }, {
      waiting: (why, share) => run.wait(why ?? told(), share),
      shown: run.put,
      reported(value) {
        isCounting = "done" in value;
        if ("done" in value) return run.wait(`${told()} ${value.label}: ${value.done} of ${value.total}`, value.done / value.total);
        doing = value;
        run.wait(told());
      },
      slow: () => isAsked && !isCounting && run.wait(`${told()} ${SLOW}`),
    });
    if ("error" in reply) throw new Error(reply.error);
    for (const number of reply.patching) patching.set(number, used.get(number));
    for (const each of boxes) each.alsoNeeds(reply.needs[each.index] ?? []);
    if (run.isOver()) return;
    for (const { box: index, ...shown } of reply.earlier) {
      const earlier = boxes.find((it) => it.index === index);
      if (earlier && !earlier.isActive()) earlier.finish(shown, used);
    }
    box.isSlow = reply.isSlow;
    if (reply.isSlow) return run.abandon(null);
    box.finish(reply, used, doing.first);
    random[reply.isRandom ? "add" : "delete"](box);
    if (isAsked && !reply.failure) following = { key: keyOf(used), tried: new Set(boxes.filter((it) => it.isSlow)) };
    if (chosen && String(chosen) !== String(box.chosen ?? chosen)) ask(box); // it was moved meanwhile
  }

  async function work() {
    if (isBusy) return;
    isBusy = true;
    for (let turn; (turn = nextTurn()); ) {
      changed();
      if (!turn.run.isOver()) await take(turn).catch(stopFollowing).catch(turn.run.abandon);
    }
    isBusy = false;
    changed();
  }

  /** @param {Error} reason */
  function stopFollowing(reason) {
    following = null;
    throw reason;
  }

  /** @param {Box} box */
  function ask(box) {
    box.chosen = null;
    const run = box.begin(box.hasExplorer() || !box.number);
    if (isBusy) run.wait(box.number ? "Waiting for another cell. Stop ends both." : "Drawing…");
    asked.push({ box, run, isAsked: true });
  }

  /** @param {Box} box */
  function run(box) {
    if (box.isActive()) return;
    if (box.number && random.has(box) && !box.chosen) {
      seed = newSeed();
      for (const each of random) each.outdate();
    }
    for (const each of box.number ? boxes : []) each.isSlow = false;
    hasRun = true;
    ask(box);
    work();
    changed();
  }

  /** After a Reset: what meets no edit any more is as built, and the rest follows. */
  function settle() {
    const now = edits();
    for (const box of boxes.filter((it) => !it.meets(now) && (it.isStale(now) || it.isActive()))) box.showBuilt();
    if (hasRun && following) following.key = keyOf(now);
    else if (hasRun && boxes.some((it) => !it.isBuilt())) following = { key: keyOf(now), tried: new Set() };
    work();
    changed();
  }

  /** @param {() => void} end */
  function abandonAll(end) {
    following = null;
    for (const turn of asked.splice(0)) turn.run.abandon(new Stopped());
    end();
  }

  function restart() {
    abandonAll(python.discard);
    hasRun = false;
    for (const cell of cells.values()) cell.restore();
    for (const box of boxes) box.showBuilt();
    changed();
  }

  return {
    run,
    settle,
    restart,
    changed,
    cells,
    boxes,
    start: python.start,
    stop: () => abandonAll(python.stop),
    /** @param {() => void} listener */
    onChange: (listener) => listeners.push(listener),
    /** @param {number[]} among */
    edited: (among) => [...edits().keys()].filter((number) => among.includes(number)),
    isInUse: () => hasRun || edits().size > 0,
  };
}
