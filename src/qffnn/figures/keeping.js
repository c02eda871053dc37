// What the reader has set on this page, kept with its place in the history, for Back and a reload.

/** @type {Record<string, unknown>} Each script has a copy of this module, and writes only its own. */
const keptValues = {};
const isInTheBook = () => document.querySelector(".bd-article") !== null; // JupyterLab's is its own
let keepingTimer = 0;

function writeKept() {
  clearTimeout(keepingTimer);
  if (!isInTheBook() || !Object.keys(keptValues).length) return;
  history.replaceState({ ...history.state, kept: { ...history.state?.kept, ...keptValues } }, "");
}

/** @param {string} name */
export function recallKept(name) {
  return (keptValues[name] ??= history.state?.kept?.[name]);
}

/** @type {(name: string, value: unknown) => void} */
export function keepForBack(name, value) {
  keptValues[name] = value;
  clearTimeout(keepingTimer);
  keepingTimer = window.setTimeout(writeKept, 300); // browsers limit how often the history may change
}

addEventListener("click", ({ target }) => target instanceof Element && target.closest("a") && writeKept());
addEventListener("hashchange", writeKept);
addEventListener("beforeunload", writeKept);
