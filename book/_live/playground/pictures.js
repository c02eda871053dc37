// Draws a frame of the playground. It computes nothing but where things go.

import { keepForBack, recallKept } from "../../../src/qffnn/figures/keeping.js";
import { curves, penFor } from "../common/curves.js";
import { button, element, setAvailable } from "../common/elements.js";

/**
 * @typedef {{ classes: string[], networks: string[], depth: number }} Colours
 * @typedef {{ step: number, loss: number, accuracy: number, bill: number }} Score
 * @typedef {{ name: string, unit: string, map: number[][], scores: Score[] }} Network
 * @typedef {{ summary: string, caption: string, points: number[][], networks: Network[] }} Frame
 */

const STEPS_ON_AN_AXIS = 500;

/**
 * @param {HTMLCanvasElement} canvas
 * @param {number[][]} map
 * @param {number[][]} points
 * @param {Colours} colours
 */
function drawMap(canvas, map, points, colours) {
  const { pen, width } = penFor(canvas);
  /** @param {number} index */
  const edge = (index) => Math.round((index * canvas.width) / map.length) / devicePixelRatio;
  /** @param {number} value */
  const colourOf = (value) => colours.classes[value > 0 ? 1 : 0];
  map.forEach((row, j) =>
    row.forEach((output, i) => {
      pen.fillStyle = colourOf(output);
      pen.globalAlpha = Math.min(1, Math.abs(output)) * colours.depth;
      pen.fillRect(edge(i), edge(j), edge(i + 1) - edge(i), edge(j + 1) - edge(j));
    }),
  );
  Object.assign(pen, { globalAlpha: 1, strokeStyle: "white", lineWidth: 0.6 });
  const radius = Math.max(1.8, width / 110);
  for (const [x, y, label] of points) {
    const [left, top] = [((1 + x) * width) / 2, ((1 - y) * width) / 2];
    pen.beginPath();
    if (label > 0) pen.arc(left, top, radius, 0, 2 * Math.PI);
    else pen.rect(left - 0.9 * radius, top - 0.9 * radius, 1.8 * radius, 1.8 * radius);
    pen.fillStyle = colourOf(label);
    pen.fill();
    pen.stroke();
  }
}

/** @param {Frame} frame */
const stepOf = ({ networks }) => networks[0].scores.at(-1)?.step ?? 0;

/** @param {Colours} colours */
export function createPictures(colours) {
  /** @type {Frame | null} */
  let shown = null;
  /** @type {Frame | null} */
  let pinned = null;

  const keys = () => colours.networks.map((it) => element("span", { style: `--line: ${it}` }));
  const [names, units] = [keys(), keys()];
  const maps = ["noisy", "exact"].map((it) =>
    element("canvas", { class: "qffnn-map", role: "img", "aria-label": `The ${it} network's map` }),
  );
  const loss = curves("Each network's loss against the step");
  const bill = curves("Each network's work against the step");
  const box = element(
    "div",
    { class: "qffnn-pictures" },
    ...maps.map((map, i) => element("div", {}, names[i], map)),
    element("div", {}, "loss", loss.canvas),
    element("div", {}, "work", bill.canvas, element("small", {}, units[0], " ", units[1])),
  );
  const pinButton = button("Pin", () => pin(shown), { title: "Keep these curves, to compare" });
  const unpinButton = button("Unpin", () => (pin(null), pinButton.focus({ preventScroll: true })));
  const caption = element("span");
  const pinNote = element("p", { class: "qffnn-pinned", hidden: "" }, caption, unpinButton);

  function drawMaps() {
    const frame = shown;
    frame?.networks.forEach(({ map }, i) => drawMap(maps[i], map, frame.points, colours));
  }

  function drawCurves() {
    const frames = [pinned, shown].filter((frame) => frame !== null);
    /** @param {"loss" | "bill"} quantity */
    const lines = (quantity) =>
      frames.flatMap(({ networks }, place) =>
        networks.map(({ scores }, i) => ({
          points: scores.map((score) => [score.step, score[quantity]]),
          colour: colours.networks[i],
          dashed: place < frames.length - 1,
        })),
      );
    shown?.networks.forEach(({ unit }, i) => {
      const dashed = pinned?.networks[i].unit ?? unit;
      units[i].textContent = dashed === unit ? unit : `${unit} (dashed: ${dashed})`;
    });
    const furthest = Math.max(1, ...frames.map(stepOf));
    const lastStep = STEPS_ON_AN_AXIS * Math.ceil(furthest / STEPS_ON_AN_AXIS);
    loss.draw(lines("loss"), { lastStep, span: [1e-3, 1] });
    bill.draw(lines("bill"), { lastStep, span: [1e3, 1e9] });
  }

  /** @param {Frame | null} frame */
  function pin(frame) {
    pinned = frame;
    keepForBack("pinned", frame && { ...frame, points: [], networks: frame.networks.map((it) => ({ ...it, map: [] })) });
    pinNote.hidden = !frame;
    caption.textContent = frame && `Dashed: ${frame.caption}. At ${frame.summary}`;
    drawCurves();
  }

  /** @param {Frame} frame */
  function draw(frame) {
    shown = frame;
    frame.networks.forEach(({ name }, i) => (names[i].textContent = name));
    setAvailable(pinButton, stepOf(frame) > 0);
    drawMaps();
    drawCurves();
  }

  new ResizeObserver(drawMaps).observe(box);
  setAvailable(pinButton, false);
  pin(/** @type {Frame | undefined} */ (recallKept("pinned")) ?? null);
  return { parts: [box, pinNote], pinButton, draw };
}
