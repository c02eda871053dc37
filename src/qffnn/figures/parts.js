// Small parts of a figure's DOM. Every text becomes a text node, and never markup.

/** @type {(tag: string, attributes?: Record<string, unknown>, ...children: (Node | string)[]) => HTMLElement} */
export function make(tag, attributes = {}, ...children) {
  const isDrawn = ["svg", "path", "circle", "rect", "text"].includes(tag);
  const made = document.createElementNS(`http://www.w3.org/${isDrawn ? "2000/svg" : "1999/xhtml"}`, tag);
  for (const [name, value] of Object.entries(attributes)) if (value !== false) made.setAttribute(name, String(value));
  made.append(...children);
  return /** @type {HTMLElement} */ (made);
}

/** @type {(text: string, action: () => void, attributes?: Record<string, unknown>) => HTMLElement} */
export function pushButton(text, action, attributes = {}) {
  const made = make("button", { type: "button", ...attributes }, text);
  made.addEventListener("click", () => made.ariaDisabled === "true" || action());
  return made;
}

/** @type {(label: string, options: string[], changed: (value: string) => void) => { box: HTMLElement, input: HTMLSelectElement }} */
export function menu(label, options, changed) {
  const input = /** @type {HTMLSelectElement} */ (make("select", { "aria-label": label, autocomplete: "off" }, ...options.map((it) => new Option(it))));
  input.addEventListener("change", () => changed(input.value));
  return { box: make("label", {}, make("span", {}, label), input), input };
}

/** @type {(value: number, digits?: number) => string} */
export const rounded = (value, digits = 2) => String(Number(value.toFixed(digits))).replace("-", "−");

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
