// Turns each checked exercise of a chapter into an editor with a verdict.

import { button, element, progressBar, setAvailable, whenReady } from "./elements.js";
import book from "./generated.json";
import { createKeptEditor } from "./kept-editor.js";
import * as python from "./python.js";
import { isSolved, withCode } from "./storage.js";
import "./tally.js";
import { laidOut } from "./verdict.js";

const CHANGED = "The code has changed since it was checked.";
const SLOW = "Still checking… If your code may never end, press Stop.";

/**
 * All of its chapter that an exercise may lean on, as Python.
 * @param {string} number
 */
export const givenTo = (number) => book.exercises[number].given.map((it) => it.source).join("\n");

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
  const output = element("pre", { class: "qffnn-printed" });
  const notes = element("p", { class: "qffnn-note" });
  const progress = progressBar();
  const checking = button("Check", check, { class: "qffnn-main" });
  const stopping = button("Stop", python.stop);
  const editor = createKeptEditor({
    name: number,
    label: `Your answer to exercise ${number}`,
    original: exercise.starter,
    submit: { name: "Check", action: check },
    changed(how) {
      if (how === "typed") python.start(); // so that the first Check need not wait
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
    const request = { job: "check", exercise: number, name: exercise.name, code };
    const resetsBefore = resets;
    let hasBegun = false;
    /** @type {python.Listeners} */
    const listeners = {
      waiting(why, share) {
        hasBegun = !why;
        say(why ?? "Checking…");
        progress.show(share);
      },
      printed: (text) => output.append(text),
      slow: () => say(SLOW),
    };
    try {
      const reply = await python.ask({ ...request, given: givenTo(number) }, listeners);
      const solved = reply.solved === true;
      judged = code;
      say(reply.verdict ?? reply.error, solved ? "right" : "wrong");
      if (reply.verdict) status.replaceChildren(...laidOut(reply.verdict));
      notes.textContent = reply.notes?.join(" ") ?? "";
      const outcome = reply.verdict ? "verdict" : "draft";
      editor.amend((now) => withCode({ code, solved, outcome }, now.code));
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

  const names = exercise.given.map(({ name }) => name).join(", ");
  box.replaceChildren(
    ...editor.parts,
    element("p", { class: "qffnn-note" }, names && `Defined already: ${names}.`),
    element("div", { class: "qffnn-buttons" }, checking, stopping, editor.resetButton, tick),
    ...[editor.notice, progress.bar, output, status, notes],
  );
  box.classList.add("qffnn-live");
  show();
}

whenReady(() => document.querySelectorAll("[data-exercise]").forEach(mount));
