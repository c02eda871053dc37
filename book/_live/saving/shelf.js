// From file://, Firefox gives each page a storage of its own. So every page also leaves a copy of
// its answers with one hidden frame, where the count and the saved file find the other pages'.
// An answer that is loaded for another page waits there too, until that page takes it.

import { element } from "../common/elements.js";
import * as storage from "./storage.js";

/**
 * @typedef {import("./storage.js").Kept} Kept
 * @typedef {object} Shelf The answers of the whole book.
 * @property {typeof storage.recall} recall
 * @property {(name: string, record: Kept) => unknown} keep
 * @property {(name: string, record: Kept) => unknown} replace Sets aside what was there.
 */

const ADDRESS = new URL("shelf.html", /** @type {HTMLScriptElement} */ (document.currentScript).src);

/**
 * @param {() => void} changed Called when it may answer differently.
 * @returns {Shelf}
 */
export function openShelf(changed) {
  storage.onChange(changed);
  if (location.protocol !== "file:") return storage;
  const boxes = [...document.querySelectorAll("[data-exercise], [data-written]")];
  const own = boxes.map((it) => it.getAttribute("data-exercise") ?? it.getAttribute("data-written") ?? "");
  const frame = element("iframe", { src: ADDRESS, hidden: "", title: "Copies of your answers" });
  /** @type {Record<string, unknown>} */
  let copies = {};
  let isApart = false;

  /** @param {{ published?: object, delivered?: object }} message */
  const post = (message) => frame.contentWindow?.postMessage(message, "*");
  const publish = () => post({ published: Object.fromEntries(own.map((it) => [it, storage.recall(it)])) });

  /** @param {string} name */
  function copyOf(name) {
    const copy = copies[name];
    return storage.isRecord(copy) ? copy : null;
  }

  /**
   * @param {Shelf["keep"]} write
   * @returns {Shelf["keep"]}
   */
  const whereItBelongs = (write) => (name, record) => {
    if (!isApart || own.includes(name)) return write(name, record);
    copies[name] = record;
    post({ delivered: { [name]: record } });
  };

  addEventListener("message", ({ source, data }) => {
    if (source !== frame.contentWindow) return;
    copies = data.copies;
    isApart = data.isKept && !isShared();
    for (const name of own.filter((it) => data.waiting.includes(it))) {
      storage.replace(name, copyOf(name));
    }
    changed();
  });
  frame.addEventListener("load", publish);
  document.body.append(frame);
  addEventListener("qffnn-kept", publish);
  addEventListener("pageshow", publish);
  return {
    recall: (name) => storage.recall(name) ?? (own.includes(name) ? null : copyOf(name)),
    keep: whereItBelongs(storage.keep),
    replace: whereItBelongs(storage.replace),
  };
}

function isShared() {
  try {
    return localStorage.getItem("qffnn/1/shelf") !== null;
  } catch {
    return false;
  }
}
