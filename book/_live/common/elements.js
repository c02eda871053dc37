// Builds the page's parts. Strings become text nodes, so nothing is ever read as HTML.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * A button that is unavailable stays focusable, or the keyboard would lose its place.
 * @param {string} name
 * @param {() => unknown} action
 * @param {Record<string, unknown>} attributes
 */
export function button(name, action, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, name);
  made.addEventListener("click", () => made.getAttribute("aria-disabled") === "true" || action());
  return made;
}

/**
 * @param {Element} control
 * @param {boolean} isAvailable
 */
export function setAvailable(control, isAvailable) {
  control.setAttribute("aria-disabled", String(!isAvailable));
}

export function progressBar() {
  const bar = element("progress", { "aria-label": "Progress", hidden: "" });
  /** @param {number | null} [share] */
  const show = (share) => Object.assign(bar, { hidden: !share, value: share ?? 0 });
  return { bar, show };
}

/** @param {() => void} action */
export function whenReady(action) {
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", action);
  else action();
}
