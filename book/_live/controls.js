// The playground's sliders and menus.

import { slider } from "../../src/qffnn/figures/slider.js";
import { element } from "./elements.js";

function control({ name, label, meaning, values }, settings, changed) {
  const id = `qffnn-${name}`;
  const start = values.indexOf(settings[name]);
  const caption = element("label", { for: id }, label);
  if (typeof values[0] === "string") {
    const options = values.map((value) => element("option", {}, value));
    const menu = element("select", { id, autocomplete: "off" }, ...options);
    menu.selectedIndex = start;
    menu.addEventListener("change", () => changed(name, menu.value));
    return element("div", { class: "qffnn-menu" }, caption, menu);
  }
  const moved = (value) => changed(name, value);
  return slider({ label, meaning, values, value: settings[name], changed: moved }).box;
}

export function createControls(controls, settings, changed) {
  const made = controls.map((each) => control(each, settings, changed));
  return element("div", { class: "qffnn-settings" }, ...made);
}
