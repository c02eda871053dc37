// Curves against the step, on a logarithmic axis that fits them.

import { element } from "./elements.js";

/** @typedef {{ points: number[][], colour: string, dashed?: boolean }} Line of [step, value] */

const MARGIN = { left: 40, right: 14, top: 8, bottom: 20 };
const [INK, RULE] = ["#22262b", "#e3e5e8"];
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MOST_GAPS = 4; // between the axis's ticks

/**
 * Clears a canvas, and gives it the screen's resolution.
 * @param {HTMLCanvasElement} canvas
 */
export function penFor(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}

/**
 * Evenly spaced powers of 10 that span the lines, and `span` at least, from the top down.
 * @param {Line[]} lines
 * @param {number[]} span
 */
function ticksFor(lines, span) {
  const values = [...span, ...lines.flatMap(({ points }) => points.map(([, value]) => value))];
  const powers = values.map(Math.log10).filter(Number.isFinite);
  const high = powers.length ? Math.ceil(Math.max(...powers)) : 0;
  const decades = Math.max(1, high - Math.min(...powers));
  const spacing = Math.ceil(decades / MOST_GAPS);
  const length = Math.ceil(decades / spacing) + 1;
  return Array.from({ length }, (_, tick) => high - spacing * tick);
}

/** @param {number} power */
function tenTo(power) {
  const raised = [...String(Math.abs(power))].map((digit) => SUPERSCRIPTS[Number(digit)]).join("");
  return power ? `10${power < 0 ? "⁻" : ""}${raised}` : "1";
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Line[]} lines
 * @param {number} last
 * @param {number[]} ticks
 */
function paint(canvas, lines, last, ticks) {
  const { pen, width, height } = penFor(canvas);
  const [high, low] = [Math.max(...ticks), Math.min(...ticks)];
  /** @param {number} step */
  const across = (step) => MARGIN.left + ((width - MARGIN.left - MARGIN.right) * step) / last;
  /** @param {number} power */
  const up = (power) =>
    MARGIN.top + ((height - MARGIN.top - MARGIN.bottom) * (high - power)) / (high - low);
  Object.assign(pen, { font: "12px sans-serif", textAlign: "right", textBaseline: "middle" });
  for (const power of ticks) {
    pen.fillStyle = RULE;
    pen.fillRect(across(0), up(power), across(last) - across(0), 1);
    pen.fillStyle = INK;
    pen.fillText(tenTo(power), MARGIN.left - 5, up(power));
  }
  pen.fillText(`${last.toLocaleString("en")} steps`, across(last), height - 8);
  pen.fillText("0", across(0) + 3, height - 8);
  pen.lineJoin = "round";
  for (const { points, colour, dashed } of lines) {
    pen.beginPath();
    for (const [step, value] of points) {
      pen.lineTo(across(step), up(Math.log10(Math.max(value, 10 ** low))));
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: dashed ? 1.2 : 1.8 });
    pen.setLineDash(dashed ? [4, 3] : []);
    pen.stroke();
  }
}

/**
 * A chart on white, which draws itself again when its size changes.
 * @param {string} description for a reader who cannot see it
 */
export function curves(description) {
  const attributes = { class: "qffnn-curves", role: "img", "aria-label": description };
  const canvas = /** @type {HTMLCanvasElement} */ (element("canvas", attributes));
  let redraw = () => {};
  new ResizeObserver(() => redraw()).observe(canvas);
  /**
   * @param {Line[]} lines
   * @param {{ lastStep: number, span?: number[] }} axes `span` is values to keep in view
   */
  function draw(lines, { lastStep, span = [] }) {
    redraw = () => paint(canvas, lines, lastStep, ticksFor(lines, span));
    redraw();
  }
  return { canvas, draw };
}
