// A folded cell's figure, which follows the edits above it. Its buttons ask for what does not.

import { button, element } from "../common/elements.js";

/**
 * @param {import("./box.js").Box} box
 * @param {string} id
 * @param {import("./session.js").Session} session
 */
export function mountFigure(box, id, session) {
  const isPicture = box.holder.querySelector(".cell_output img") !== null;
  if (isPicture) box.holder.dataset.figure = id;
  const redrawing = button(isPicture ? "Redraw" : "Run it again", () => session.run(box));
  const refining = button("Make it live, for finer steps", () => session.run(box));
  const stopping = button("Stop", session.stop);
  const bar = element("div", { class: "qffnn-buttons" }, redrawing, refining, stopping);
  box.notes.after(element("div", { class: "qffnn-live qffnn-follower" }, bar));
  box.listeners.push(() => {
    const hadKeyboard = bar.contains(document.activeElement);
    const isStale = box.stale.textContent !== "";
    redrawing.hidden = !isStale;
    refining.hidden = isStale || box.isActive() || !box.holder.querySelector("[data-finer]");
    stopping.hidden = !box.isActive();
    if (!hadKeyboard) return;
    const next = box.holder.querySelector(".qffnn-follower button:not([hidden])") ?? box.holder.querySelector(".qffnn-controls input, .qffnn-save a");
    /** @type {HTMLElement | null} */ (next)?.focus({ preventScroll: true });
  });
}
