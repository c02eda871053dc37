// The square that is drawn on. A stroke is a list of points, each coordinate between 0 and 1.

import { make } from "../parts.js";

/**
 * @typedef {number[][][]} Strokes
 * @typedef {Strokes | number[]} Drawing Or else the pixels of a test digit.
 */

export const PAD_INK = "#22262b";
const [SHEET_SIZE, FIELD] = [480, 28];
const SHORTEST_STEP = 0.012;

/** @type {(width: number, height: number, label: string) => HTMLCanvasElement} */
export const blankCanvas = (width, height, label) =>
  /** @type {HTMLCanvasElement} */ (make("canvas", { width, height, role: "img", "aria-label": label }));

/** @param {HTMLCanvasElement} canvas */
export function wiped(canvas) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.resetTransform();
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  return pen;
}

/** @type {(canvas: HTMLCanvasElement, pixels: number[]) => void} */
export function drawPixels(canvas, pixels) {
  const [pen, side] = [wiped(canvas), canvas.width / FIELD];
  pixels.forEach((ink, i) => {
    const [left, top] = [i % FIELD, Math.floor(i / FIELD)].map((it) => Math.floor(it * side));
    pen.fillStyle = `rgb(${255 - ink} ${255 - ink} ${255 - ink})`;
    pen.fillRect(left, top, Math.ceil(side), Math.ceil(side));
  });
}

/**
 * @param {Drawing} drawing
 * @returns {drawing is number[]}
 */
const isPixels = (drawing) => typeof drawing[0] === "number";

/** @param {{ begun: () => void, ended: () => void }} listeners */
export function createSheet({ begun, ended }) {
  const canvas = blankCanvas(SHEET_SIZE, SHEET_SIZE, "The pad. Draw one digit on it, or press Test digit.");
  /** @type {Drawing} */
  let drawing = [];
  /** @type {{ pointer: number, points: number[][] } | null} */
  let stroke = null;
  let isReaders = false; // a stroke adds to the reader's own drawing, and replaces any other

  function redraw() {
    if (isPixels(drawing)) return drawPixels(canvas, drawing);
    const pen = wiped(canvas);
    pen.scale(SHEET_SIZE, SHEET_SIZE);
    Object.assign(pen, { strokeStyle: PAD_INK, lineWidth: 0.055, lineCap: "round", lineJoin: "round" });
    for (const points of drawing) {
      pen.beginPath();
      pen.moveTo(points[0][0] - 0.001, points[0][1]); // so that a tap leaves a dot
      for (const [x, y] of points) pen.lineTo(x, y);
      pen.stroke();
    }
  }

  /** @param {PointerEvent} event */
  function extend({ pointerId, clientX, clientY }) {
    if (stroke?.pointer !== pointerId) return;
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const shares = [(clientX - left) / width, (clientY - top) / height];
    const [x, y] = shares.map((it) => Number(Math.min(1, Math.max(0, it)).toFixed(3)));
    const last = stroke.points.at(-1);
    if (!last || Math.hypot(x - last[0], y - last[1]) >= SHORTEST_STEP) stroke.points.push([x, y]);
    redraw();
  }

  /** @param {PointerEvent} event */
  function finish({ pointerId }) {
    if (stroke?.pointer !== pointerId) return;
    stroke = null;
    ended();
  }

  canvas.addEventListener("pointerdown", (event) => {
    if (stroke || event.button !== 0) return;
    event.preventDefault();
    canvas.setPointerCapture(event.pointerId);
    stroke = { pointer: event.pointerId, points: [] };
    drawing = [...(isReaders && !isPixels(drawing) ? drawing : []), stroke.points];
    isReaders = true;
    extend(event);
    begun();
  });
  canvas.addEventListener("pointermove", extend);
  canvas.addEventListener("pointerup", finish);
  canvas.addEventListener("pointercancel", finish);

  return {
    canvas,
    read: () => ({ drawing, isReaders }),
    /** @param {{ drawing: Drawing, isReaders: boolean }} next */
    write(next) {
      ({ drawing, isReaders } = next);
      stroke = null;
      redraw();
    },
  };
}
