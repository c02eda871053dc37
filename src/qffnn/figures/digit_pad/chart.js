// The network's ten outputs and the votes, and the one picture that the reader can save.

import { PAD_INK, blankCanvas, wiped } from "./sheet.js";

const [CHART_WIDTH, CHART_HEIGHT, SHARPNESS] = [320, 200, 3];
const [OUTPUT_COLOUR, VOTE_COLOUR, RULE_COLOUR] = ["#56b4e9", "#e69f00", "#8a8f98"];

/** @param {number[]} answers */
export const votesIn = (answers) => Array.from({ length: 10 }, (_, digit) => answers.filter((it) => it === digit).length);

export function createChart() {
  const canvas = blankCanvas(CHART_WIDTH * SHARPNESS, CHART_HEIGHT * SHARPNESS, "");

  /** @param {{ noisy: number[], exact: number[], answers: number[] } | null} reading */
  function draw(reading) {
    const pen = wiped(canvas);
    pen.scale(SHARPNESS, SHARPNESS);
    Object.assign(pen, { font: "13px sans-serif", textBaseline: "middle" });
    /** @type {(text: string, x: number, y: number, textAlign?: string) => void} */
    const write = (text, x, y, textAlign = "center") => Object.assign(pen, { fillStyle: PAD_INK, textAlign }).fillText(text, x, y);
    /** @type {(fillStyle: string, x: number, y: number, width: number, height: number) => void} */
    const block = (fillStyle, ...place) => Object.assign(pen, { fillStyle }).fillRect(...place);
    /** @type {(x: number, y: number) => void} */
    const dot = (x, y) => (pen.beginPath(), pen.arc(x, y, 3.2, 0, 7), Object.assign(pen, { fillStyle: PAD_INK }).fill());
    const across = (/** @type {number} */ digit) => 60 + 27 * digit;
    const up = (/** @type {number} */ output) => 72 - 42 * Math.max(-1, Math.min(1, output));

    block(OUTPUT_COLOUR, 47, 6, 12, 12);
    write("outputs of one reading", 64, 12, "left");
    dot(250, 12);
    write("exact", 259, 12, "left");
    for (const level of [-1, 0, 1]) write(String(level).replace("-", "−"), 38, up(level), "right");
    write("digit", 40, 131, "right");
    write("votes", 40, 186, "right");
    for (const y of [up(-1), 194]) block(RULE_COLOUR, 45, y, 272, 1);
    const votes = votesIn(reading?.answers ?? []);
    votes.forEach((count, digit) => {
      const x = across(digit);
      write(String(digit), x, 131);
      if (!reading) return;
      const [top, height] = [up(reading.noisy[digit]), (36 * count) / reading.answers.length];
      block(OUTPUT_COLOUR, x - 10, top, 20, up(-1) - top);
      dot(x, up(reading.exact[digit]));
      block(VOTE_COLOUR, x - 10, 194 - height, 20, height);
      if (count) write(String(count), x, 186 - height);
    });
    const told = votes.flatMap((count, digit) => (count ? `${count} for ${digit}` : []));
    canvas.ariaLabel = reading ? `The ten outputs, by RIPE and exactly. The votes: ${told.join(", ")}.` : "No outputs yet.";
  }

  return { canvas, draw };
}

/**
 * The three canvases side by side, above some lines of text.
 * @param {HTMLCanvasElement[]} canvases
 * @param {string[]} lines
 */
export function onePicture(canvases, lines) {
  const [height, gap] = [400, 24];
  const widths = canvases.map((it) => (height * it.width) / it.height);
  const whole = blankCanvas(widths.reduce((sum, it) => sum + it + gap, gap), height + 2 * gap + 44 * lines.length, "");
  const pen = Object.assign(wiped(whole), { fillStyle: PAD_INK, strokeStyle: RULE_COLOUR, font: "30px sans-serif" });
  let left = gap;
  canvases.forEach((canvas, i) => {
    pen.drawImage(canvas, left, gap, widths[i], height);
    pen.strokeRect(left, gap, widths[i], height);
    left += widths[i] + gap;
  });
  lines.forEach((line, i) => pen.fillText(line, gap, height + gap + 44 * (i + 1), whole.width - 2 * gap));
  return whole.toDataURL("image/png");
}
