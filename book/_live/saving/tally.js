// Counts the answers of the whole book, and saves and loads them as a file.

import { answersFile } from "./answers.js";
import { button, element, setAvailable, whenReady } from "../common/elements.js";
import book from "../generated.json";
import { NAME, createLoader } from "./loading.js";
import { openShelf } from "./shelf.js";
import { isFull, isLost, isSolved } from "./storage.js";
import { wordsTo } from "../exercises/written.js";

const WHERE =
  "Your answers live only in this browser, on this device. Clearing its data or closing a private " +
  "window loses them. So can opening the book at another address or, in Firefox, moving its " +
  "folder. Safari clears them after seven days of use without a visit, and much sooner if the " +
  "book is in a frame of another site. A saved file is safe from all that, and loads into any browser.";
const FRAMED =
  "This book is shown in a frame of another page, where a browser may soon forget your answers, " +
  "or refuse to save them. ";
const NO_FILE = "If no file has arrived, this frame may not download. Copy this text into a file named answers.py.";
const FULL = "This browser's storage is full or off, so what you typed in another tab or page may be missing from the file.";
const isFramed = window.top !== window;

/** The names in the storage of this page's answers. */
export function ownAnswers() {
  /** @param {string} kind */
  const numbers = (kind) => [...document.querySelectorAll(`[${kind}]`)].map((it) => it.getAttribute(kind) ?? "");
  return [...numbers("data-exercise"), ...numbers("data-written").map(wordsTo)];
}

/** @param {Element} place */
function mount(place) {
  const shelf = openShelf(ownAnswers(), show);
  const count = element("p", { class: "qffnn-count" });
  const name = element("input", { type: "text", autocomplete: "name", maxlength: 200 });
  const saving = button("Save all my answers", save);
  const saved = element("p", { class: "qffnn-saved", "aria-live": "polite" });
  const loader = createLoader(shelf);

  /** @param {string} key */
  const textOf = (key) => (shelf.recall(key)?.code.trim() ? shelf.recall(key)?.code : undefined);

  /** @returns {import("./answers.js").Answer[]} */
  function answers() {
    return book.numbers.flatMap((number) => {
      const found = book.exercises[number];
      const [code, words] = [found && textOf(number), textOf(wordsTo(number))];
      if (!code) return words ? { number, words } : [];
      const exercise = { ...found, given: found.given.map((place) => book.statements[place]) };
      return { number, code, words, exercise, isSolved: isSolved(shelf.recall(number)) };
    });
  }

  function show() {
    const [begun, coding] = [answers(), Object.keys(book.exercises).length];
    const solved = begun.filter((it) => it.isSolved).length;
    const written = begun.filter((it) => it.words).length;
    const inWords = written ? `, and answered ${written} of ${book.written.length} questions in words` : "";
    count.textContent = `You have solved ${solved} of ${coding} coding exercises${inWords}.`;
    setAvailable(saving, begun.length > 0);
    const isTyping = document.hasFocus() && document.activeElement === name;
    if (!isTyping) name.value = shelf.recall(NAME)?.code ?? "";
  }

  function save() {
    const begun = answers();
    const file = answersFile(begun, { name: name.value.trim(), version: book.version });
    const href = URL.createObjectURL(new Blob([file], { type: "text/x-python" }));
    element("a", { download: "answers.py", href }).click();
    const lost = book.numbers.filter((it) => isLost(it) || isLost(wordsTo(it)));
    const told = [`The file answers.py holds ${begun.map((it) => it.number).join(", ")}.`];
    if (lost.length) told.push(`The storage was full, so it lacks your last changes to ${lost.join(", ")}.`);
    else if (isFull()) told.push(FULL);
    saved.textContent = [...told, ...(isFramed ? [NO_FILE] : [])].join(" ");
    if (isFramed) saved.append(element("textarea", { readonly: "", rows: 6, "aria-label": "The file's text" }, file));
  }

  name.addEventListener("input", () => shelf.keep(NAME, { code: name.value }));
  place.classList.add("mathjax_ignore");
  place.append(
    count,
    element("label", {}, "Your name, if you hand them in", name),
    element("div", { class: "qffnn-buttons" }, saving, ...loader.controls),
    saved,
    loader.report,
    element("p", { class: "qffnn-where" }, WHERE),
  );
  if (isFramed) {
    const link = element("a", { href: location.href, target: "_blank" }, "Open it in a tab of its own");
    document.querySelector("article h1")?.after(element("p", { class: "qffnn-framed", role: "note" }, FRAMED, link, "."));
  }
  show();
}

whenReady(() => document.querySelectorAll(".qffnn-tally").forEach(mount));
