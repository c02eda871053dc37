// Counts the answers of the whole book, and saves and loads them as a file.

import { answersFile } from "./answers.js";
import { button, element, setAvailable, whenReady } from "../common/elements.js";
import book from "../generated.json";
import { NAME, createLoader } from "./loading.js";
import { openShelf } from "./shelf.js";
import { isSolved } from "./storage.js";
import "../exercises/written.js";

const WHERE =
  "Your answers live only in this browser, on this device. Clearing its data or closing a private " +
  "window loses them. So can opening the book at another address or, in Firefox, moving its " +
  "folder. A saved file is safe from all that, and loads into any browser.";

/** @param {Element} place */
function mount(place) {
  const shelf = openShelf(show);
  const count = element("p", { class: "qffnn-count" });
  const name = element("input", { type: "text", autocomplete: "name", maxlength: 200 });
  const saving = button("Save all my answers", save);
  const loader = createLoader(shelf);

  /** @returns {import("./answers.js").Answer[]} */
  function answers() {
    return book.numbers.flatMap((number) => {
      const [record, found] = [shelf.recall(number), book.exercises[number]];
      if (!record) return [];
      if (!found) return { number, words: record.code };
      const exercise = { ...found, given: found.given.map((place) => book.statements[place]) };
      return { number, code: record.code, exercise, isSolved: isSolved(record) };
    });
  }

  function show() {
    const [begun, coding] = [answers(), Object.keys(book.exercises).length];
    const solved = begun.filter((it) => it.isSolved).length;
    const written = begun.filter((it) => !it.exercise).length;
    const inWords = written ? `, and answered ${written} of the ${book.numbers.length - coding} others` : "";
    count.textContent = `You have solved ${solved} of ${coding} coding exercises${inWords}.`;
    setAvailable(saving, begun.length > 0);
    const isTyping = document.hasFocus() && document.activeElement === name;
    if (!isTyping) name.value = shelf.recall(NAME)?.code ?? "";
  }

  function save() {
    const file = answersFile(answers(), { name: name.value.trim(), version: book.version });
    const href = URL.createObjectURL(new Blob([file], { type: "text/x-python" }));
    element("a", { download: "answers.py", href }).click();
  }

  name.addEventListener("input", () => shelf.keep(NAME, { code: name.value }));
  place.classList.add("mathjax_ignore");
  place.append(
    count,
    element("label", {}, "Your name, if you hand them in", name),
    element("div", { class: "qffnn-buttons" }, saving, ...loader.controls),
    loader.report,
    element("p", { class: "qffnn-where" }, WHERE),
  );
  show();
}

whenReady(() => document.querySelectorAll(".qffnn-tally").forEach(mount));
