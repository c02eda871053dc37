// Lays out what `check` prints, so that it also reads on a phone.

import { element } from "./elements.js";

const ROW = /\n {2}(?=[a-z][a-z ]{2,9}: )/;
const LABEL_WIDTH = 11; // as in exercises/_check.py
const PROSE = ["hint:", "raised:"];

/** @param {string} verdict */
export function laidOut(verdict) {
  const [headline, ...rows] = verdict.split(ROW);
  return [
    rows.length ? headline : headline.replace(/\n {2}/, "\n").replaceAll("\n  ", " "),
    ...rows.map((row) => {
      const label = row.slice(0, LABEL_WIDTH).trim();
      const lines = row.slice(LABEL_WIDTH).split(`\n${" ".repeat(2 + LABEL_WIDTH)}`);
      const text = lines.join(label === "hint:" ? " " : "\n");
      const isProse = PROSE.includes(label) || /^[a-z]+ [a-z]/i.test(text);
      const value = element("span", isProse ? {} : { class: "qffnn-values" }, text);
      return element("div", { class: "qffnn-row" }, element("b", {}, `${label} `), value);
    }),
  ];
}
