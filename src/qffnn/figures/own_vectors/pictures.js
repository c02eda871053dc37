// The three pictures, as SVG measured in screen pixels. Only numbers are written into them.

import { clamp, norm } from "./law.js";

/** @import { Answer, Trial } from "./law.js" */
/** @typedef {number[]} Point */

const FAINTEST = 1e-6;
/** @type {(value: number, digits?: number) => string} */
export const shown = (value, digits = 3) => {
  const rounded = Number(value.toPrecision(digits));
  const plain = !rounded || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e6);
  return (plain ? String(rounded) : rounded.toExponential()).replace(/^-/, "−");
};
/** @type {(kind: string, from: Point, to: Point, more?: string) => string} */
const line = (kind, [x1, y1], [x2, y2], more = "") =>
  `<line class="${kind}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" ${more}/>`;
/** @type {(at: Point, words: string, anchor?: string) => string} */
const text = ([x, y], words, anchor = "middle") =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}">${words}</text>`;
/** @type {(centre: Point, r: number, angle: number) => Point} */
const polar = ([x, y], r, angle) => [x + r * Math.cos(angle), y - r * Math.sin(angle)];
/** @type {(kind: string, centre: Point, r: number, from: number, turn: number) => string} */
const arc = (kind, centre, r, from, turn) =>
  `<path class="${kind}" d="M${polar(centre, r, from)}A${r},${r} 0 0 ${+(turn < 0)} ` +
  `${polar(centre, r, from + turn)}"/>`;

// `tips` are the two vectors in the plane, as shares of its half-width `reach`.
/** @type {(size: number, tips: Point[], reach: number) => string[]} */
export const drawPlane = (size, tips, reach) => {
  const centre = [size / 2, size / 2];
  const [from, to] = tips.map(([a, b]) => Math.atan2(b, a));
  const turn = Math.atan2(Math.sin(to - from), Math.cos(to - from));
  /** @param {Point} tip */
  const end = ([a, b]) => [(size / 2) * (1 + a), (size / 2) * (1 - b)];
  return [
    line("axis", end([-1, 0]), end([1, 0])),
    line("axis", end([0, -1]), end([0, 1])),
    text([2, size / 2 + 15], shown(-reach), "start"),
    tips.every(norm) ? arc("angle", centre, size / 11, from, turn) : "",
    ...tips.map((tip, i) => line(`arrow ${"xy"[i]}`, centre, end(tip))),
  ];
};

/** @type {(size: number, trial: Trial) => string[]} */
export const drawTrial = (size, { theta, G, omega }) => {
  const [corner, r] = [[14, size - 20], size - 44];
  const tip = polar(corner, r, theta);
  /** @type {(kind: string, j: number, length: number) => string} */
  const tick = (kind, j, length) => {
    const angle = (Math.PI * j) / G;
    return line(kind, polar(corner, r + 1, angle), polar(corner, r + length, angle));
  };
  const neighbours = [Math.floor(omega + 1e-5), Math.ceil(omega - 1e-5)]; // one, if on a tick
  const ticks = () => Array.from({ length: G / 2 + 1 }, (_, j) => tick("axis", j, 7));
  return [
    line("axis", corner, polar(corner, r, 0)),
    line("axis", corner, polar(corner, r, Math.PI / 2)),
    text([size - 2, size - 4], "bad", "end"),
    text([2, 10], "good", "start"),
    // Ticks under two pixels apart merge into a band.
    ...(G < 1.5 * r ? ticks() : [arc("axis merged", corner, r + 4, 0, Math.PI / 2)]),
    ...neighbours.map((j) => tick("hit", Math.min(j, G - j), 12)),
    line("dashed", tip, [tip[0], corner[1]]),
    arc("angle", corner, size / 5, 0, theta),
    text(polar([corner[0], corner[1] + 4], size / 5 + 10, Math.max(theta / 2, 0.2)), "θ"),
    line("arrow", corner, tip),
    `<circle cx="${tip[0]}" cy="${tip[1]}" r="3.5"/>`,
  ];
};

/** @type {(width: number, height: number, trial: Trial, answers: Answer[]) => string[]} */
export const drawLaw = (width, height, { truth, S, tolerance }, answers) => {
  // The range does not depend on ε, so that a finer grid looks finer.
  const around = 4 * Math.max(1, Math.abs(truth));
  const [low, high] = [Math.max(-S, truth - around), Math.min(S, truth + around)];
  const [left, top, bottom] = [44, 28, height - 22];
  /** @param {number} s */
  const across = (s) =>
    clamp(left + 8 + ((s - low) / (high - low)) * (width - left - 16), left, width);
  /** @param {number} chance */
  const up = (chance) => top + ((bottom - top) * Math.log(chance)) / Math.log(FAINTEST);
  const [from, to, middle] = [truth - tolerance, truth + tolerance, truth].map(across);
  /** @param {Answer} answer */
  const stem = ({ value, chance, missed }) => {
    const [kind, x, y] = [missed ? "miss" : "hit", across(value), up(chance)];
    const data = `data-value="${value}" data-chance="${chance}"`;
    const dotOnTop = missed ? "" : `<circle class="hit" cx="${x}" cy="${y}" r="3"/>`;
    return line(kind, [x, bottom], [x, y], data) + dotOnTop;
  };
  /** @param {Answer} answer */
  const inView = ({ value, chance }) => chance > FAINTEST && value >= low && value <= high;
  return [
    text([0, 13], "the chance of each answer s", "start"),
    `<rect x="${from}" y="${top - 8}" width="${to - from}" height="${bottom - top + 8}"/>`,
    ...["1", "10⁻²", "10⁻⁴", "10⁻⁶"].flatMap((label, i) => [
      line("axis faint", [left, up(100 ** -i)], [width, up(100 ** -i)]),
      text([left - 6, up(100 ** -i) + 4], label, "end"),
    ]),
    line("dashed", [middle, top - 8], [middle, bottom + 5]),
    ...answers.filter(inView).map(stem),
    middle > left + 80 ? text([left, height - 4], shown(low), "start") : "",
    middle < width - 80 ? text([width, height - 4], shown(high), "end") : "",
    text([clamp(middle, left, width - 24), height - 4], shown(truth)),
  ];
};
