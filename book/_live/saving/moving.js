// From file://, Firefox gives each page a storage of its own, so what a reader wrote stays behind
// when a cell or an exercise moves. The new page opens the old one in a hidden frame, once, and
// asks for it. The old page forgets only what the new one has safely kept.

import { element } from "../common/elements.js";
import { isShared } from "./shelf.js";
import * as storage from "./storage.js";

/** @typedef {{ record: storage.Kept | null, aside: storage.Kept[] }} Held */

/** @param {string[]} names Those of this page's cells and answers, in the storage. */
export function followMoves(names) {
  if (location.protocol !== "file:") return;
  if (parent !== window) return void addEventListener("message", handOver);
  for (const mark of document.querySelectorAll("[data-moved-from]")) {
    const page = mark.getAttribute("data-moved-from") ?? "";
    const note = `moved/${page}/${location.pathname.split("/").at(-1)}`;
    if (!isShared() && !storage.recall(note)) bringFrom(page, names, note);
  }
}

/** @param {MessageEvent} message */
function handOver({ source, data }) {
  if (source !== parent) return;
  if (data?.wanted) {
    /** @type {string[]} */
    const names = data.wanted;
    const held = names.map((name) => [name, { record: storage.recall(name), aside: storage.recallAside(name) }]);
    parent.postMessage({ held: Object.fromEntries(held) }, "*");
  } else if (data?.taken) {
    for (const name of data.taken) {
      storage.keep(name, null);
      storage.keepAside(name, []);
    }
    parent.postMessage({ isForgotten: true }, "*");
  }
}

/**
 * @param {string} page
 * @param {string[]} names
 * @param {string} note The name under which to remember that this is done.
 */
function bringFrom(page, names, note) {
  const frame = element("iframe", { src: page, hidden: "", title: "Your work on an earlier page" });
  addEventListener("message", ({ source, data }) => {
    if (source !== frame.contentWindow) return;
    if (data.isForgotten) return frame.remove();
    if (!data.held) return;
    const taken = names.filter((name) => take(name, data.held[name]));
    if (!names.some(storage.isOnlyInMemory)) storage.keep(note, { code: "" });
    frame.contentWindow?.postMessage({ taken }, "*");
  });
  frame.addEventListener("load", () => frame.contentWindow?.postMessage({ wanted: names }, "*"));
  document.body.append(frame);
}

/**
 * Whether the old page may forget it. If both pages hold the same, they may share one storage.
 * @param {string} name
 * @param {Held} held
 */
function take(name, { record, aside }) {
  const [present, presentAside] = [storage.recall(name), storage.recallAside(name)];
  const isKnown = (/** @type {storage.Kept} */ it) => [present, ...presentAside].some((own) => own?.code === it.code);
  const [latest, older] = [record && !isKnown(record) ? record : null, aside.filter((it) => !isKnown(it))];
  if (!latest && !older.length) return false;
  storage.keepAside(name, [...older, ...(latest && present ? [latest] : []), ...presentAside]);
  if (latest && !present) storage.keep(name, latest);
  return ![name, `${name}/aside`].some(storage.isOnlyInMemory);
}
