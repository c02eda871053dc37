// What the reader has written, kept in the browser if it can be, and in memory in any case.
//
// Version 1: the key "qffnn/1/NAME", where NAME is an exercise's number or names another editor,
// holds the JSON of a Kept. "qffnn/1/NAME/aside" holds a list of those that were replaced, with the
// latest last. For "qffnn/1/shelf", see shelf.js. What a full storage refuses is kept for the tab
// alone, and "qffnn/1/NAME/unkept" tells the other tabs so. The NAME of a cell's edit is
// "cell/NOTEBOOK/ID", so leave a cell's id alone. For "qffnn/1/moved/…", see moving.js.

/**
 * @typedef {object} Kept
 * @property {string} code
 * @property {"verdict" | "stopped" | "draft"} [outcome]
 *   "verdict" if that very code was checked to the end, and "stopped" if it had to be stopped.
 * @property {boolean} [solved] Whether the last verdict was "correct", on this code or an earlier.
 * @property {string} [checked] The earlier code that the last verdict was on.
 */

const PREFIX = "qffnn/1/";
const MOST_ASIDE = 10;
/** @type {Map<string, unknown>} */
const unsaved = new Map();

export const NOT_KEPT = "This browser is not keeping your code: its storage is full or off. Save it before you leave.";

/**
 * @param {any} value
 * @returns {value is Kept}
 */
export const isRecord = (value) => typeof value?.code === "string";

/**
 * Whether the code, as it stands, was found correct.
 * @param {Kept | null} record
 */
export const isSolved = (record) => record?.solved === true && record.outcome === "verdict";

/**
 * `record` with other code. Going back to the code that was checked brings its verdict back.
 * @param {Kept | null} record
 * @param {string} code
 * @returns {Kept}
 */
export function withCode(record, code) {
  if (record?.code === code) return record;
  const { solved, outcome } = record ?? {};
  const checked = outcome === "verdict" ? record?.code : record?.checked;
  if (code === checked) return { code, solved, outcome: "verdict" };
  return { code, solved, outcome: "draft", checked };
}

/** @param {string} name */
export function recall(name) {
  const record = read(name);
  return isRecord(record) ? record : null;
}

/**
 * Returns whether it will survive a reload.
 * @param {string} name
 * @param {Kept | null} record Null forgets.
 */
export const keep = (name, record) => write(name, record);

/** @param {string} name */
export const isOnlyInMemory = (name) => unsaved.has(name) || inThisTab(name) !== null;

/**
 * Whether some other tab had a newer text for it than could be kept.
 * @param {string} name
 */
export const isLost = (name) => !isOnlyInMemory(name) && read(`${name}/unkept`) === true;

export function isFull() {
  const hasRoom = tried(() => localStorage.setItem(`${PREFIX}room`, " ".repeat(1000)));
  tried(() => localStorage.removeItem(`${PREFIX}room`));
  return !hasRoom;
}

/**
 * @param {string} name
 * @returns {Kept[]}
 */
export function recallAside(name) {
  const records = read(`${name}/aside`);
  return Array.isArray(records) ? records.filter(isRecord) : [];
}

/**
 * @param {string} name
 * @param {Kept[]} records
 */
export function keepAside(name, records) {
  write(`${name}/aside`, records.length ? records.slice(-MOST_ASIDE) : null);
}

/**
 * Like `keep`, but what was there is set aside, and its editor offers it back.
 * @param {string} name
 * @param {Kept | null} record
 */
export function replace(name, record) {
  const old = recall(name);
  if (old && old.code !== record?.code) {
    keepAside(name, [...recallAside(name).filter(({ code }) => code !== old.code), old]);
  }
  return keep(name, record);
}

/**
 * Also hears of other tabs, and of what happened while this one slept or before Back led here.
 * @param {() => void} action
 */
export function onChange(action) {
  for (const kind of ["qffnn-kept", "storage", "pageshow", "focus", "visibilitychange"]) {
    addEventListener(kind, action);
  }
}

/** @param {() => unknown} action A storage that is full or forbidden throws. */
function tried(action) {
  try {
    return { result: action() };
  } catch {
    return null;
  }
}

/** @param {string} name */
const inThisTab = (name) => tried(() => sessionStorage.getItem(PREFIX + name))?.result ?? null;

/** @param {string} name */
function read(name) {
  if (unsaved.has(name)) return unsaved.get(name);
  const text = () => inThisTab(name) ?? localStorage.getItem(PREFIX + name);
  return tried(() => JSON.parse(String(text())))?.result ?? null;
}

/**
 * @param {string} name
 * @param {unknown} value
 */
function write(name, value) {
  const [key, text] = [PREFIX + name, JSON.stringify(value)];
  const isKept = tried(() => (value ? localStorage.setItem(key, text) : localStorage.removeItem(key)));
  tried(() => sessionStorage.removeItem(key));
  if (isKept) {
    unsaved.delete(name);
    localStorage.removeItem(`${key}/unkept`);
  } else {
    unsaved.set(name, value);
    tried(() => sessionStorage.setItem(key, text));
    tried(() => localStorage.setItem(`${key}/unkept`, "true"));
  }
  dispatchEvent(new Event("qffnn-kept"));
  return isKept !== null;
}
