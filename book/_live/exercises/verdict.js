// A verdict as HTML, which also reads on a phone. `exercises/_verdict.py` has it as text.

import { element } from "../common/elements.js";

/** @param {import("../python/protocol.js").Verdict} verdict */
export function laidOut({ exercise, mark, headline, rows, hint, remark }) {
  const all = [...rows, ...(hint ? [{ label: "hint", text: hint, is_prose: true }] : [])];
  return [
    (mark === "error" ? headline : `Exercise ${exercise}: ${headline}`) + (remark && `\n${remark}`),
    ...all.map(({ label, text, is_prose }) => {
      const value = element("span", is_prose ? {} : { class: "qffnn-values" }, text);
      return element("div", { class: "qffnn-row" }, element("b", {}, `${label}: `), value);
    }),
  ];
}
