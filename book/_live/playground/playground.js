// Asks Python for the playground's frames, one at a time, for as long as anything has changed.
// A picture that is not of the settings and the program now chosen is faded.

import { readAddress, writeAddress } from "./address.js";
import { createControls, isSlider } from "./controls.js";
import { button, element, progressBar, whenReady } from "../common/elements.js";
import { createPictures } from "./pictures.js";
import { mountProgram } from "./program.js";
import * as python from "../python/python.js";

/**
 * @import { Control, Settings, Value } from "./controls.js"
 * @import { Colours, Frame } from "./pictures.js"
 * @typedef {import("../python/protocol.js").Jobs["frame"]} Job An empty `failure` is the reader's Stop.
 */

const STEPS_IN_A_FRAME = 8;
const SHORTEST_FRAME_MS = 50; // a quick machine would otherwise finish before anyone has looked
const SLOW = "The program is taking long. Stop, above its editor, ends it.";

/**
 * @param {HTMLElement} box
 * @param {Element} programBox
 */
function mount(box, programBox) {
  /** @type {{ settings: Settings, controls: Control[], colours: Colours, source: string }} */
  const opening = JSON.parse(box.dataset.playground ?? "");
  const state = {
    settings: opening.settings,
    source: opening.source,
    candidate: /** @type {string | null} */ (null), // a source that waits to be tried
    run: 0,
    steps: 0,
    playing: false,
  };
  /** @param {{ settings: Settings, source: string }} chosen */
  const keyOf = ({ settings, source }) => JSON.stringify([settings, source]);
  let pictured = keyOf(state); // what the pictures are of, or "" once that run has ended
  let [isDue, isBusy, isSlow] = [false, false, false];
  let lastSlid = "";

  const status = element("p", { role: "status" }, "This is a finished run. Press Play for your own.");
  const wrong = { role: "alert", class: "qffnn-verdict", "data-kind": "wrong" };
  const [badSetting, problem] = [element("div", wrong), element("div", wrong)];
  const progress = progressBar();
  const pictures = createPictures(opening.colours);
  const controls = createControls(opening.controls, set, (why) => (badSetting.textContent = why));
  const play = button("Play", () => change({ playing: !state.playing }), { class: "qffnn-main" });
  const program = mountProgram(programBox, opening.source, { apply, stop });

  /** @param {Partial<typeof state>} changes */
  function change(changes) {
    Object.assign(state, changes);
    isDue = true;
    showState();
    if (!isBusy) drawFrames();
  }

  function showState() {
    play.textContent = state.playing ? "Pause" : "Play";
    // A screen reader hears where a run paused, and not every frame.
    status.setAttribute("aria-live", state.playing && box.dataset.frames ? "off" : "polite");
    box.toggleAttribute("data-stale", pictured !== keyOf(state));
    box.toggleAttribute("data-ended", !pictured);
  }

  /** @type {(name: string, value: Value) => void} */
  function set(name, value) {
    badSetting.textContent = "";
    change({ settings: { ...state.settings, [name]: value } });
    // Back undoes a whole slide, and not each stop on the way.
    writeAddress(state.settings, name !== lastSlid);
    lastSlid = opening.controls.some((it) => it.name === name && isSlider(it)) ? name : "";
  }

  function followAddress() {
    const { settings, problems } = readAddress(opening.controls, opening.settings);
    badSetting.textContent = problems.join("\n");
    controls.write(settings);
    lastSlid = "";
    if (keyOf({ ...state, settings }) !== keyOf(state)) change({ settings });
  }

  /** @param {string} candidate */
  function apply(candidate) {
    change({ candidate });
    if (isSlow) python.stop();
  }

  function stop() {
    Object.assign(state, { playing: false, candidate: null, steps: 0 });
    isDue = false;
    python.stop();
  }

  /** @type {(request: Job["arguments"]) => Promise<Job["result"]>} */
  async function askForFrame(request) {
    /** @type {import("../python/python.js").Listeners<"frame">} */
    const listeners = {
      waiting(why, share) {
        progress.show(share);
        if (why) status.textContent = why;
      },
      shown: (_, output) => (program.output.textContent = output.data),
      slow() {
        isSlow = true;
        if (state.candidate !== null) python.stop(); // another program is waiting for its place
        else program.complain((status.textContent = SLOW));
      },
    };
    try {
      const reply = await python.ask("frame", request, listeners);
      return "error" in reply ? { failure: reply.error, applied: false } : reply;
    } catch (error) {
      pictured = ""; // the run went with the worker
      const failure = error instanceof python.Stopped ? "" : /** @type {Error} */ (error).message;
      return { failure, applied: false };
    } finally {
      if (isSlow) program.complain("");
      isSlow = false;
      progress.show(null);
    }
  }

  async function drawFrame() {
    const { settings, candidate, playing } = state;
    const isTrial = candidate !== null;
    const request = {
      settings,
      source: candidate ?? state.source,
      run: state.run + Number(isTrial),
      steps: playing ? STEPS_IN_A_FRAME : state.steps,
      hurry: playing,
    };
    Object.assign(state, { steps: 0, candidate: null });
    isDue = false;
    if (isTrial) program.output.textContent = "";
    const reply = await askForFrame(request);
    if (isTrial && reply.applied) begin(request.source, "warning" in reply ? reply.warning : "");
    if (!("failure" in reply)) show(reply, keyOf(request));
    else if (isTrial && !reply.applied && reply.failure) refuse(reply.failure);
    else end(reply.failure);
  }

  /** @type {(source: string, warning: string) => void} */
  function begin(source, warning) {
    Object.assign(state, { source, run: state.run + 1, playing: true });
    program.nowRunning(source);
    program.complain(warning);
    if (warning) return program.showComplaint();
    play.focus({ preventScroll: true });
    box.scrollIntoView({ block: "center" });
  }

  /** @type {(frame: Frame, key: string) => void} */
  function show(frame, key) {
    pictured = key;
    box.dataset.frames = String(Number(box.dataset.frames ?? 0) + 1);
    status.textContent = frame.summary;
    problem.textContent = "";
    pictures.draw(frame);
  }

  /** @param {string} why */
  function refuse(why) {
    program.complain(`${why}\nThe change was not applied.`);
    program.showComplaint();
    state.playing = false;
    isDue = true; // the settings may have changed too, and the status may still be of the start
  }

  /** @param {string} why */
  function end(why) {
    pictured = "";
    state.playing = false;
    problem.textContent = why;
    const next = why ? "Change the program or a setting, or press Restart" : "Press Play to start again";
    status.textContent = `Stopped. ${next}. The faded pictures are from before.`;
  }

  async function drawFrames() {
    program.setBusy((isBusy = true));
    while (state.playing || isDue) {
      const pause = new Promise((resolve) => setTimeout(resolve, SHORTEST_FRAME_MS));
      await drawFrame();
      showState();
      await pause;
    }
    program.setBusy((isBusy = false));
  }

  const buttons = [
    play,
    button("Step", () => change({ playing: false, steps: state.steps + 1 })),
    button("Restart", () => change({ run: state.run + 1, steps: 0 })),
    pictures.pinButton,
  ];
  box.prepend(
    element("div", { class: "qffnn-buttons" }, ...buttons),
    ...[controls.box, badSetting, status, progress.bar, problem, ...pictures.parts],
  );
  box.append(program.reminder);
  box.classList.add("qffnn-live");
  addEventListener("popstate", followAddress);
  followAddress();
}

whenReady(() => {
  const [box, programBox] = document.querySelectorAll("[data-playground], .qffnn-program");
  mount(/** @type {HTMLElement} */ (box), programBox);
});
