// The pad: its controls, and the questions that it puts to Python, in the page or in a kernel.

import { keepForBack, recallKept } from "../keeping.js";
import { make, pushButton } from "../parts.js";
import { slider } from "../slider.js";
import { createChart, onePicture, votesIn } from "./chart.js";
import { blankCanvas, createSheet, drawPixels } from "./sheet.js";

/**
 * @typedef {{ drawing: import("./sheet.js").Drawing, shades: number[], epsilon: number, gamma: number, seed: number }} Asked
 * @typedef {object} Read As `_digits/reading.py` gives it.
 * @property {number[]} pixels
 * @property {number[]} exact
 * @property {number[]} noisy The outputs of the first reading.
 * @property {number[]} answers Of every reading.
 * @property {number} wanted How many readings make a full vote.
 * @property {number} queries
 * @property {number} multiplications
 * @property {string} whose
 * @typedef {Read | { error: string }} Reading
 * @typedef {{ sliders: Record<"epsilon" | "gamma", number[]>, asked: Asked, reading: Reading, testPixels: string,
 *   testLabels: number[] }} Setup
 */

const EMPTY_PAD = "The pad is empty. Draw one digit.";
const inFull = (/** @type {number} */ count) => count.toLocaleString("en");

/** @param {Read} reading */
function verdictOn({ answers, exact }) {
  const votes = votesIn(answers);
  const [most, exactly] = [Math.max(...votes), exact.indexOf(Math.max(...exact))];
  const winner = answers.find((it) => votes[it] === most);
  const tie = votes.filter((it) => it === most).length > 1 ? ", a tie" : "";
  return `RIPE reads ${winner}, with ${most} of ${answers.length} votes${tie}. Exact arithmetic says ${exactly}.`;
}

/**
 * @param {HTMLElement} host
 * @param {Setup} setup
 * @param {{ read: (asked: Asked, waiting: (why: string) => void) => Promise<Reading>, touched?: () => void }} python
 */
export function mountPad(host, setup, python) {
  /** @type {Reading | null} */
  let shown = null;
  let [turn, isBusy, isDue, nextTest, caption] = [0, false, false, 0, "an example: draw over it"];

  const sheet = createSheet({ begun: () => (python.touched?.(), outdate("your digit", "Drawing…")), ended: ask });
  const [seen, chart] = [blankCanvas(280, 280, "The 28 by 28 picture that the network sees."), createChart()];
  const [status, cost, whose, drawn] = [make("p", { role: "status" }), make("p"), make("p"), make("span")];
  const [epsilon, gamma] = [
    slider({ label: "ε", meaning: "error allowed", values: setup.sliders.epsilon, value: setup.asked.epsilon, changed: ask }),
    slider({ label: "γ", meaning: "failure rate", values: setup.sliders.gamma, value: setup.asked.gamma, changed: ask }),
  ];
  const saving = pushButton("Save picture", save);

  /** @param {Reading | null} reading */
  function show(reading) {
    shown = reading;
    const read = reading && "answers" in reading ? reading : null;
    drawPixels(seen, read?.pixels ?? []);
    chart.draw(read);
    drawn.textContent = caption;
    status.textContent = !reading ? EMPTY_PAD : "error" in reading ? reading.error : verdictOn(reading);
    status.ariaBusy = String(Boolean(read && read.answers.length < read.wanted));
    cost.textContent = read ? `One reading takes ${inFull(read.queries)} queries. Exact arithmetic takes ${inFull(read.multiplications)} multiplications.` : "";
    whose.textContent = read?.whose ?? "";
    saving.ariaDisabled = String(!read);
    host.toggleAttribute("data-waiting", false);
    host.toggleAttribute("data-failed", Boolean(reading) && !read);
  }

  function keep() {
    keepForBack("pad", { sheet: sheet.read(), epsilon: epsilon.read(), gamma: gamma.read(), shown, caption, nextTest });
  }

  /** @type {(about: string, why: string) => void} */
  function outdate(about, why) {
    [turn, isDue] = [turn + 1, false];
    drawn.textContent = caption = about;
    status.textContent = why;
    saving.ariaDisabled = "true";
    host.toggleAttribute("data-waiting", true);
    host.toggleAttribute("data-failed", false);
  }

  /** One question is out at a time, and an answer to any but the latest is dropped. */
  async function ask() {
    outdate(caption, "Reading…");
    if (!sheet.read().drawing.length) return show(null), keep();
    isDue = true;
    if (isBusy) return;
    for (isBusy = true; isDue; ) await vote();
    isBusy = false;
  }

  async function vote() {
    isDue = false;
    const [mine, drawing] = [turn, structuredClone(sheet.read().drawing)];
    const asked = { ...setup.asked, drawing, epsilon: epsilon.read(), gamma: gamma.read() };
    const waiting = (/** @type {string} */ why) => void (host.hasAttribute("data-waiting") && (status.textContent = why));
    /** @type {Read | null} */
    let soFar = null;
    while (mine === turn && (!soFar || soFar.answers.length < soFar.wanted)) {
      const reading = await python.read({ ...asked, seed: Math.floor(Math.random() * 2 ** 31) }, waiting);
      if (mine !== turn) return;
      if ("error" in reading) return show(reading), keep();
      soFar = soFar ? Object.assign(soFar, { answers: [...soFar.answers, ...reading.answers] }) : reading;
      show(soFar);
    }
    keep();
  }

  function clear() {
    sheet.write({ drawing: [], isReaders: true });
    caption = "your digit";
    ask();
  }

  function offerTestDigit() {
    const pixels = [...atob(setup.testPixels).slice(784 * nextTest, 784 * (nextTest + 1))];
    sheet.write({ drawing: pixels.map((it) => it.charCodeAt(0)), isReaders: false });
    caption = `a test digit, labelled ${setup.testLabels[nextTest]}`;
    nextTest = (nextTest + 1) % setup.testLabels.length;
    ask();
  }

  function save() {
    const lines = [`At ε = ${epsilon.read()} and γ = ${gamma.read()}, ${status.textContent}`, cost.textContent, whose.textContent];
    const href = onePicture([sheet.canvas, seen, chart.canvas], lines.flatMap((it) => it || []));
    make("a", { href, download: "my-digit.png" }).click();
  }

  const titled = (/** @type {string} */ name, /** @type {(HTMLElement | string)[]} */ ...parts) => make("div", { class: name }, ...parts);
  host.replaceChildren(
    titled(
      "pad-pictures",
      titled("pad-sheet", sheet.canvas, drawn),
      titled("pad-seen", seen, make("span", {}, "what the network sees")),
      titled("pad-chart", chart.canvas),
    ),
    status,
    titled("pad-sliders", epsilon.box, gamma.box),
    titled("pad-buttons", pushButton("Clear", clear), pushButton("Test digit", offerTestDigit), saving),
    titled("pad-notes", cost, whose),
  );
  Object.assign(host, { role: "group", ariaLabel: "A pad to draw a digit on" }).classList.add("pad-live", "mathjax_ignore");

  const opening = { sheet: { drawing: setup.asked.drawing, isReaders: false }, ...setup.asked, shown: setup.reading, caption, nextTest };
  const kept = /** @type {typeof opening} */ (recallKept("pad") ?? opening);
  ({ caption, nextTest } = kept);
  sheet.write(kept.sheet);
  epsilon.write(kept.epsilon);
  gamma.write(kept.gamma);
  show(kept.shown);
  return { ask };
}
