// The one slider of the book's pages. Each figure's style sheet lays out its parts.

/**
 * A slider over `values`, which need not be evenly spaced. `write` does not call `changed`.
 * @template {number | string} Value
 * @param {object} options
 * @param {string} options.label
 * @param {string} [options.meaning] a few words that explain the label
 * @param {Value[]} options.values
 * @param {Value} options.value
 * @param {(value: Value) => void} [options.changed]
 */
export function slider({ label, meaning = "", values, value, changed }) {
  /** @type {(tag: string, textContent: string) => HTMLElement} */
  const words = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  const [box, shown, about] = [words("label", ""), words("b", ""), words("small", meaning)];
  const input = document.createElement("input");
  Object.assign(input, { type: "range", min: 0, max: values.length - 1, autocomplete: "off" });
  // A screen reader hears all three from the input.
  input.setAttribute("aria-label", label);
  if (meaning) input.setAttribute("aria-description", meaning);
  for (const part of [shown, about]) part.setAttribute("aria-hidden", "true");
  box.className = "qffnn-slider";
  box.append(words("span", label), input, shown, meaning && about);

  const read = () => values[input.valueAsNumber];
  /** @param {Value} chosen */
  function write(chosen) {
    input.valueAsNumber = values.indexOf(chosen);
    shown.textContent = String(read());
    input.setAttribute("aria-valuetext", shown.textContent);
  }
  input.addEventListener("input", () => {
    write(read());
    changed?.(read());
  });
  write(value);
  return { box, input, read, write };
}

/**
 * What each slider and menu of a figure shows.
 * @param {Element} figure
 */
export function settingsOf(figure) {
  return [...figure.querySelectorAll(".qffnn-controls :is(input, select)")].map((it) =>
    it instanceof HTMLSelectElement ? it.selectedOptions[0].text : (it.getAttribute("aria-valuetext") ?? ""),
  );
}
