// The workshop's Train: sends the six boxes' code to Python, and shows the run as it goes.

import { slider } from "../../../src/qffnn/figures/slider.js";
import { curves } from "../common/curves.js";
import { button, element, progressBar, setAvailable, whenReady } from "../common/elements.js";
import { mountPads } from "../digit/digit.js";
import { answerTo } from "../exercises/checking.js";
import "../exercises/exercises.js";
import book from "../generated.json";
import { createOutputs } from "../python/outputs.js";
import * as python from "../python/python.js";
import { onChange, recall } from "../saving/storage.js";

/** @import { Training } from "../python/protocol.js" */

const PARTS = Object.keys(book.exercises).filter((number) => number.startsWith("B."));
const CHANGED = "Your code or the settings have changed since this run.";
const STANDS_IN = "The book's will stand in until you change it or check it.";
const SEEDS = Array.from({ length: 20 }, (_, seed) => seed);
const SLIDERS = {
  epsilon: { label: "ε", meaning: "precision", values: [0.1, 0.2, 0.3, 0.5, 1, 2, 3], value: 0.3 },
  gamma: { label: "γ", meaning: "failure rate", values: [0.01, 0.05, 0.1, 0.2, 0.3], value: 0.05 },
  seed: { label: "seed", values: SEEDS, value: 0 },
};

/** @type {Set<string>} Code whose check Train had to stop, and which would hang it again. */
const hanging = new Set();

/** The parts that the reader has touched. */
const answers = () =>
  PARTS.flatMap((number) => {
    const { code, outcome } = recall(number) ?? {};
    if (code === undefined) return [];
    const stopped = outcome === "stopped" || (outcome !== "verdict" && hanging.has(code));
    return { number, ...answerTo(number, code), stopped };
  });

function createResults() {
  const loss = curves("The loss against the step");
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((text) => element(tag, {}, text)));
  const rows = element("tbody");
  const box = element(
    "div",
    { class: "qffnn-results", hidden: "" },
    element("div", { class: "qffnn-loss" }, "loss, over all training flowers", loss.canvas),
    element("table", {}, element("thead", {}, row("th", ["Part", "Calls", "Whose code"])), rows),
  );
  /** @param {Training} picture */
  function draw({ table, losses, steps }) {
    box.hidden = false;
    rows.replaceChildren(...table.map((cells) => row("td", cells)));
    const points = losses.flatMap((value, step) => (value === null ? [] : [[step, value]]));
    loss.draw([{ points, colour: "#0072b2" }], { lastStep: steps });
  }
  return { box, draw };
}

/** @param {Element} box */
function mount(box) {
  let isRunning = false;
  /** @type {string | null} The code and the settings that the results belong to. */
  let shown = null;

  const sliders = Object.values(SLIDERS).map((options) => slider({ ...options, changed: show }));
  const failing = element("input", { type: "checkbox", autocomplete: "off" });
  const status = element("div", { role: "status" });
  const stale = element("span", { class: "qffnn-tick", "data-stale": "" });
  const output = element("div");
  const outputs = createOutputs(output);
  const [progress, results] = [progressBar(), createResults()];
  const training = button("Train", train, { class: "qffnn-main" });
  const stopping = button("Stop", python.stop);

  const parts = () => ({ answers: answers(), failing: failing.checked });
  const pads = mountPads(parts);

  function request() {
    const [epsilon, gamma, seed] = sliders.map(({ read }) => read());
    return { ...parts(), epsilon, gamma, seed };
  }

  const whatIsSet = () => JSON.stringify(request(), (key, it) => (key === "stopped" ? null : it));

  function show() {
    stale.textContent = shown && shown !== whatIsSet() ? CHANGED : "";
    setAvailable(training, !isRunning);
    setAvailable(stopping, isRunning);
  }

  /** @param {string[]} lines */
  function say(lines, kind = "") {
    status.replaceChildren(...lines.map((line) => element("p", {}, `${line} `)));
    status.dataset.kind = kind;
  }

  async function run() {
    /** @type {string[]} */
    let soFar = [];
    let checking = "";
    /** @type {python.Listeners<"train">} */
    const listeners = {
      waiting(why, share) {
        say([why ?? "Joining the parts…"]);
        progress.show(share);
      },
      shown: outputs.put,
      reported(picture) {
        checking = "checking" in picture ? picture.checking : "";
        if ("checking" in picture) return say([`Checking your ${checking}…`]);
        soFar = picture.summary;
        say([...soFar, "Running…"]);
        results.draw(picture);
      },
    };
    const asked = request();
    try {
      const reply = await python.ask("train", asked, listeners);
      outputs.show(reply.outputs);
      if ("error" in reply) return say([...soFar, reply.error], "wrong");
      say(reply.summary, reply.failed ? "wrong" : "done");
      results.draw(reply);
      for (const pad of pads) pad.ask();
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      const culprit = asked.answers.find(({ number }) => number === checking);
      if (culprit) hanging.add(culprit.code);
      const stopped = culprit ? `Stopped in the check of your ${checking}. ${STANDS_IN}` : "Stopped.";
      say([...soFar, error instanceof python.Stopped ? stopped : message], "wrong");
    }
  }

  async function train() {
    isRunning = results.box.hidden = true;
    status.ariaBusy = "true"; // or every step would be read out
    shown = whatIsSet();
    output.textContent = "";
    show();
    await run();
    isRunning = false;
    status.ariaBusy = "false";
    progress.show(null);
    show();
  }

  failing.addEventListener("change", show);
  onChange(show);
  box.replaceChildren(
    element("div", { class: "qffnn-settings" }, ...sliders.map((each) => each.box)),
    element("label", { class: "qffnn-failing" }, failing, "Use my parts even if they fail"),
    element("div", { class: "qffnn-buttons" }, training, stopping, stale),
    ...[progress.bar, status, results.box, output],
  );
  box.classList.add("qffnn-live");
  show();
}

whenReady(() => document.querySelectorAll("[data-workshop]").forEach(mount));
