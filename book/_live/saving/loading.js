// Loads a saved file back into the book. Python reads it, and checks again what it calls solved.

import { LIMIT, isTooLong } from "../editor/editor.js";
import { button, element, setAvailable } from "../common/elements.js";
import { check } from "../exercises/checking.js";
import { wordsTo } from "../exercises/written.js";
import book from "../generated.json";
import { createPython } from "../python/python.js";
import { isOnlyInMemory, isSolved } from "./storage.js";

/** @typedef {{ number: string, code: string, isCode?: boolean, finished?: boolean }} Entry */

/** The reader's name is kept like an answer, under this. */
export const NAME = "name";
const [MOST_BYTES, MOST_LINES] = [1_000_000, 20_000];
const TOO_LARGE = "it is past the limit of 1 MB or 20,000 lines";
const CHECK_MS = 30_000;

/** @param {Entry[]} entries */
const listed = (entries) => entries.map((it) => (it.number === NAME ? "the name" : it.number.replace("/words", " in words"))).join(", ");

/** @param {import("./shelf.js").Shelf} shelf */
export function createLoader(shelf) {
  const python = createPython(); // its own, which no loop elsewhere in the page can hold up
  const input = element("input", { type: "file", hidden: "" });
  const loading = button("Load saved answers", () => input.click());
  const status = element("p", { role: "status" });
  const choice = element("div", { class: "qffnn-buttons" });
  /** @type {string[]} */
  let told = [];

  /** @param {string} [passing] Follows what has been told, until the next call. */
  const say = (passing = "") => (status.textContent = [...told, passing].join(" ").trim());

  /** @param {() => Promise<void>} action */
  async function busily(action) {
    setAvailable(loading, false);
    choice.replaceChildren();
    await action();
    python.discard();
    setAvailable(loading, true);
  }

  /** @param {File} file */
  async function load(file) {
    told = [];
    let entries;
    try {
      entries = await read(file);
    } catch (error) {
      const cause = /** @type {Error} */ (error).message.replace(/\.$/, "");
      told = [];
      return void say(`${file.name} was not loaded: ${cause}. Your answers are as they were.`);
    }
    const isKnown = (/** @type {Entry} */ { number, isCode }) =>
      number === NAME || (isCode ? number in book.exercises : book.written.map(wordsTo).includes(number));
    const unknown = entries.filter((it) => !isKnown(it));
    const tooLong = entries.filter((it) => isKnown(it) && isTooLong(it.code));
    const fit = entries.filter((it) => !unknown.includes(it) && !tooLong.includes(it));
    const clashes = fit.filter(({ number, code }) => {
      const present = shelf.recall(number)?.code;
      return present?.trim() && present !== code;
    });
    const free = fit.filter((it) => !clashes.includes(it));
    const count = free.filter((it) => it.number !== NAME).length;
    told.push(`Loaded ${count} ${count === 1 ? "answer" : "answers"} from ${file.name}.`);
    if (unknown.length) told.push(`Left out, since this book has no box for it: ${listed(unknown)}.`);
    if (tooLong.length) told.push(`Left out, as longer than ${LIMIT}: ${listed(tooLong)}.`);
    await take(free);
    if (clashes.length) ask(clashes);
  }

  /**
   * @param {File} file
   * @returns {Promise<Entry[]>}
   */
  async function read(file) {
    if (file.size > MOST_BYTES) throw new Error(TOO_LARGE);
    const content = [...new Uint8Array(await file.arrayBuffer())];
    if (content.filter((byte) => byte === 10).length > MOST_LINES) throw new Error(TOO_LARGE);
    const reply = await python.ask("read", { content }, { waiting: (why) => say(why ?? "") });
    if ("error" in reply) throw new Error(reply.error);
    told.push(...reply.remarks);
    return [
      ...reply.code.map(({ number, text, finished }) => ({ number, code: text, isCode: true, finished })),
      ...reply.words.map(({ number, text }) => ({ number: wordsTo(number), code: text, isCode: false })),
      ...(reply.name ? [{ number: NAME, code: reply.name }] : []),
    ];
  }

  /** @param {Entry[]} clashes */
  function ask(clashes) {
    say(`The file differs from what you have here in ${listed(clashes)}. Which do you want?`);
    /** @param {boolean} isTaken */
    const settle = (isTaken) => () =>
      busily(async () => {
        loading.focus();
        const aside = clashes.some((it) => it.number !== NAME) ? " Each box offers yours back." : "";
        told.push(isTaken ? `Took ${listed(clashes)} from the file.${aside}` : "Kept your own.");
        await take(isTaken ? clashes : []);
      });
    choice.append(button("Keep mine", settle(false)), button("Use the file's", settle(true)));
  }

  /** @param {Entry[]} entries */
  async function take(entries) {
    for (const { number, code } of entries) {
      if (shelf.recall(number)?.code !== code) shelf.replace(number, { code, outcome: "draft" });
    }
    if (entries.some((it) => isOnlyInMemory(it.number))) {
      told.push("This browser is not keeping them, so load the file again on each page.");
    }
    for (const entry of entries) {
      if (entry.finished && !isSolved(shelf.recall(entry.number))) await checkAgain(entry);
    }
    say();
  }

  /**
   * A file is easily edited, so a tick comes only from the checker.
   * @param {Entry} entry
   */
  async function checkAgain({ number, code }) {
    let timer = 0;
    /** @param {string | null} why */
    const waiting = (why) => (clearTimeout(timer), why || (timer = window.setTimeout(python.discard, CHECK_MS)));
    say(`Checking ${number} again…`);
    const reply = await check(python, number, code, { waiting }).catch(() => null);
    clearTimeout(timer);
    if (reply?.record.outcome !== "verdict") told.push(`${number} did not reach a verdict here.`);
    else if (shelf.recall(number)?.code === code) shelf.keep(number, reply.record);
  }

  input.addEventListener("change", () => {
    const file = input.files?.[0];
    if (file) busily(() => load(file).finally(() => (input.value = ""))); // so it can be chosen again
  });
  return { controls: [loading, input], report: element("div", { class: "qffnn-loaded" }, status, choice) };
}
