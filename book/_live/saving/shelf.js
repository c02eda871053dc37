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
 * @param {string[]} own The names of this page's answers.
 * @param {() => void} changed Called when it may answer differently.
 * @returns {Shelf}
 */
export function openShelf(own, changed) {
  storage.onChange(changed);
  if (location.protocol !== "file:") return storage;
  const frame = element("iframe", { src: ADDRESS, hidden: "", title: "Copies of your answers" });
  /** @type {Record<string, unknown>} */
  let copies = {};
  /** @type {Set<string>} */
  let waiting = new Set();
  let [isKept, sent] = [false, 0];

  /** @param {{ published?: object, delivered?: object, withdrawn?: string[] }} message */
  const post = (message) => frame.contentWindow?.postMessage({ ...message, number: ++sent }, "*");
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
    // A shared storage may look apart at first, so a record that waits must give way to a later one.
    if (own.includes(name) || !isKept || isShared()) {
      if (waiting.delete(name)) post({ withdrawn: [name] });
      return write(name, record);
    }
    copies[name] = record;
    waiting.add(name);
    post({ delivered: { [name]: record } });
  };

  /** @param {string} name */
  function take(name) {
    const [present, copy] = [storage.recall(name), copyOf(name)];
    const isOnlyItsDraft = present?.outcome === "verdict" && present.code === copy?.code;
    waiting.delete(name);
    post({ withdrawn: [name] });
    if (isOnlyItsDraft) publish();
    else storage.replace(name, copy);
  }

  addEventListener("message", ({ source, data }) => {
    // An answer to an earlier message knows nothing of those sent since.
    if (source !== frame.contentWindow || data.heard < sent) return;
    [copies, waiting, isKept] = [data.copies, new Set(data.waiting), data.isKept];
    own.filter((name) => waiting.has(name)).forEach(take);
    changed();
  });
  frame.addEventListener("load", publish);
  document.body.append(frame);
  addEventListener("qffnn-kept", publish);
  addEventListener("pageshow", publish);
  return {
    recall(name) {
      if (own.includes(name)) return storage.recall(name);
      return waiting.has(name) ? copyOf(name) : (storage.recall(name) ?? copyOf(name));
    },
    keep: whereItBelongs(storage.keep),
    replace: whereItBelongs(storage.replace),
  };
}

export function isShared() {
  try {
    return localStorage.getItem("qffnn/1/shelf") !== null;
  } catch {
    return false;
  }
}
