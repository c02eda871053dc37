// Turns each checked exercise of a chapter into an editor with a verdict.

import { button, element, progressBar, setAvailable, whenReady } from "../common/elements.js";
import book from "../generated.json";
import { createKeptEditor } from "../editor/kept-editor.js";
import { createOutputs } from "../python/outputs.js";
import * as python from "../python/python.js";
import { isSolved, withCode } from "../saving/storage.js";
import "../saving/tally.js";
import { check as checked } from "./checking.js";
import { laidOut } from "./verdict.js";

const CHANGED = "The code has changed since it was checked.";
const SLOW = "Still checking… If your code may never end, press Stop.";

/** @param {Element} box */
function mount(box) {
  const number = box.getAttribute("data-exercise") ?? "";
  const exercise = book.exercises[number];
  let isRunning = false;
  let resets = 0;
  /** @type {string | null} The code that the status speaks of. */
  let judged = null;

  const tick = element("span", { class: "qffnn-tick" });
  const status = element("div", { role: "status", class: "qffnn-verdict" });
  const output = element("div");
  const outputs = createOutputs(output);
  const notes = element("p", { class: "qffnn-note" });
  const progress = progressBar();
  const checking = button("Check", check, { class: "qffnn-main" });
  const stopping = button("Stop", python.stop);
  const editor = createKeptEditor({
    name: number,
    label: `Your answer to exercise ${number}`,
    original: exercise.starter,
    submit: { name: "Check", action: check },
    touched: python.start, // so that the first Check need not wait
    changed(how) {
      if (how === "reset") {
        resets++;
        if (isRunning) python.stop();
        clear();
      }
      show();
    },
  });

  function show() {
    const record = editor.record();
    const isOutdated = judged !== null && judged !== (record?.code ?? exercise.starter);
    const hasChanged = !isSolved(record) && (record?.solved === true || isOutdated);
    box.toggleAttribute("data-solved", isSolved(record));
    tick.textContent = isSolved(record) ? "✓ Solved" : hasChanged ? CHANGED : "";
    tick.toggleAttribute("data-stale", hasChanged);
    status.toggleAttribute("data-stale", isOutdated);
    setAvailable(checking, !isRunning);
    setAvailable(stopping, isRunning);
  }

  function clear() {
    judged = null;
    output.textContent = notes.textContent = "";
    say("");
  }

  /** @param {string} text */
  function say(text, kind = "") {
    status.textContent = text;
    status.dataset.kind = kind;
  }

  /** @param {string} code */
  async function judge(code) {
    const resetsBefore = resets;
    let hasBegun = false;
    /** @type {python.Listeners<"check">} */
    const listeners = {
      waiting(why, share) {
        hasBegun = !why;
        say(why ?? "Checking…");
        progress.show(share);
      },
      shown: outputs.put,
      slow: () => say(SLOW),
    };
    try {
      const { verdict, record, ...reply } = await checked(python, number, code, listeners);
      judged = code;
      say("", record.solved ? "right" : "wrong");
      status.replaceChildren(...laidOut(verdict));
      outputs.show(reply.outputs);
      notes.textContent = [...verdict.notes, ...reply.notes].join(" ");
      editor.amend((now) => withCode(record, now.code));
    } catch (error) {
      if (resets !== resetsBefore) return;
      if (error instanceof python.Stopped) say("Stopped.");
      else say(/** @type {Error} */ (error).message, "wrong");
      editor.amend((now) =>
        hasBegun && now.code === code && now.outcome !== "verdict"
          ? { ...now, outcome: "stopped" }
          : now,
      );
    }
  }

  async function check() {
    if (isRunning) return;
    const code = editor.read();
    isRunning = true;
    clear();
    show();
    await judge(code);
    isRunning = false;
    progress.show(null);
    show();
  }

  const names = exercise.defined.join(", ");
  const variables = number.startsWith("B.") ? "" : ", and the variables of the cells above that run here";
  box.replaceChildren(
    ...editor.parts,
    element("p", { class: "qffnn-note" }, names && `Defined already: ${names}${variables}.`),
    element("div", { class: "qffnn-buttons" }, checking, stopping, editor.resetButton, tick),
    ...[editor.notice, progress.bar, output, status, notes],
  );
  box.classList.add("qffnn-live");
  show();
}

whenReady(() => document.querySelectorAll("[data-exercise]").forEach(mount));
