// From file://, Firefox gives each page a storage of its own. So every page also leaves a copy of
// its answers with one hidden frame, where the count and the saved file find the other pages'.

import { element } from "./elements.js";
import { isRecord, onChange, recall } from "./storage.js";

const ADDRESS = new URL("shelf.html", /** @type {HTMLScriptElement} */ (document.currentScript).src);

/**
 * Returns a `recall` for the whole book.
 * @param {() => void} changed Called when it may answer differently.
 * @returns {typeof recall}
 */
export function openShelf(changed) {
  onChange(changed);
  if (location.protocol !== "file:") return recall;
  const boxes = [...document.querySelectorAll("[data-exercise]")];
  const own = boxes.map((box) => box.getAttribute("data-exercise") ?? "");
  const frame = element("iframe", { src: ADDRESS, hidden: "", title: "Copies of your answers" });
  const publish = () =>
    frame.contentWindow?.postMessage(Object.fromEntries(own.map((it) => [it, recall(it)])), "*");
  /** @type {Record<string, any>} */
  let copies = {};
  addEventListener("message", ({ source, data }) => {
    if (source !== frame.contentWindow) return;
    copies = data;
    changed();
  });
  frame.addEventListener("load", publish);
  document.body.append(frame);
  addEventListener("qffnn-kept", publish);
  return (name) =>
    recall(name) ?? (!own.includes(name) && isRecord(copies[name]) ? copies[name] : null);
}
