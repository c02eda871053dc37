// The controls. What the reader types reaches the page only through textContent.

import { keepForBack, recallKept } from "../keeping.js";
import { slider } from "../slider.js";
import { typedVector } from "../typed-vector.js";
import { LARGEST_TABLE, clamp, dot, law, norm, plan } from "./law.js";
import { drawLaw, drawPlane, drawTrial, shown } from "./pictures.js";

const LAW_HEIGHT = 190;
const MARKUP = `
<div class="fields">
  <label><span>x</span><input name="x" type="text" autocomplete="off" spellcheck="false"></label>
  <label><span>y</span><input name="y" type="text" autocomplete="off" spellcheck="false"></label>
  <label><input name="peek" type="checkbox" autocomplete="off" checked><span>peek</span></label>
</div>
<p class="note" role="status"></p>
<div class="pictures">
  <div><div class="plane">
    <svg role="img" aria-label="The two vectors, in the plane that holds them"></svg>
    <span class="x" role="slider" tabindex="0" aria-label="tip of x: drag, or use the arrow keys">x</span>
    <span class="y" role="slider" tabindex="0" aria-label="tip of y: drag, or use the arrow keys">y</span>
  </div><p></p></div>
  <div><svg role="img" aria-label="The trial as an arrow, against the grid"></svg><p></p></div>
  <div class="law">
    <svg role="img" aria-label="The chance of each answer, against the tolerance"></svg>
    <p role="status"></p>
  </div>
</div>`;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// 1/parts, 2/parts, and so on.
/** @type {(count: number, parts: number) => number[]} */
const multiples = (count, parts) => Array.from({ length: count }, (_, i) => (i + 1) / parts);

// Two perpendicular unit vectors whose plane holds x and y. With one entry, the second is zero.
/** @type {(x: number[], y: number[]) => number[][]} */
const planeOf = (x, y) => {
  const axes = [0, 1].map((axis) => x.map((_, i) => +(i === axis)));
  if (x.length <= 2) return axes;
  /** @type {number[][]} */
  const basis = [];
  for (const v of [x, y, ...axes]) {
    const along = basis.map((axis) => dot(v, axis));
    const rest = v.map((entry, i) => entry - dot(along, basis.map((axis) => axis[i])));
    const length = norm(rest);
    if (length > 1e-9 * norm(v)) basis.push(rest.map((entry) => entry / length));
  }
  return basis.slice(0, 2);
};

/** @param {import("./law.js").Trial} trial */
const remark = ({ S, p, G }) => {
  if (!S) return "A zero vector has no state. RIPE answers 0, and makes no query.";
  if (G > LARGEST_TABLE) return "This grid is too fine to draw its law. Try shorter vectors.";
  if (p < 1e-15) return "Parallel: p = 0 is on every grid, so the answer is exact.";
  if (p > 1 - 1e-15 && G % 2) return "Opposite: an odd grid has no tick at p = 1.";
  if (p > 1 - 1e-15) return "Opposite: p = 1 is on every even grid, so the answer is exact.";
  return "Drag a tip, move it with the arrow keys, or type any entries.";
};

class OwnVectors extends HTMLElement {
  /** @type {Record<string, HTMLInputElement>} */
  inputs = {};
  epsilon = slider({ label: "ε", values: multiples(10, 20), value: 0.3 });
  gamma = slider({ label: "γ", values: multiples(20, 100), value: 0.2 });
  /** @type {number[][]} */
  vectors = [];
  /** @type {number[][]} */
  basis = [];
  reach = 1;
  problem = "";

  connectedCallback() {
    if (this.inputs.x) return; // a notebook takes cells out of the page and puts them back
    this.insertAdjacentHTML("beforeend", MARKUP);
    for (const input of this.querySelectorAll("input")) this.inputs[input.name] = input;
    this.inputs.peek.parentElement?.before(this.epsilon.box, this.gamma.box);
    this.all("[role=slider]").forEach((tip, i) => this.makeMovable(tip, i));
    const typed = [this.inputs.x, this.inputs.y];
    for (const input of typed) input.value = this.getAttribute(input.name) ?? "";
    this.restore();
    this.addEventListener("input", ({ target }) =>
      typed.some((input) => input === target) ? this.read() : this.draw(),
    );
    this.read();
    new ResizeObserver(() => requestAnimationFrame(() => this.draw())).observe(this);
  }

  get keptAs() {
    return `vectors ${[...document.querySelectorAll(this.localName)].indexOf(this)}`;
  }

  restore() {
    const kept = /** @type {[string, string, boolean, number, number] | undefined} */ (recallKept(this.keptAs));
    if (!kept) return;
    [this.inputs.x.value, this.inputs.y.value, this.inputs.peek.checked] = kept;
    this.epsilon.write(kept[3]);
    this.gamma.write(kept[4]);
  }

  /** @param {string} selector */
  all(selector) {
    return /** @type {HTMLElement[]} */ ([...this.querySelectorAll(selector)]);
  }

  read() {
    try {
      const [x, y] = [this.inputs.x, this.inputs.y].map(typedVector);
      if (x.length !== y.length)
        throw new RangeError(`x and y need as many entries, but have ${x.length} and ${y.length}.`);
      const needed = 1.1 * (Math.max(norm(x), norm(y)) || 4);
      const decade = 10 ** Math.floor(Math.log10(needed));
      this.reach = decade * ([1, 2, 5, 10].find((times) => times * decade >= needed) ?? 20);
      [this.vectors, this.basis, this.problem] = [[x, y], planeOf(x, y), ""];
    } catch (error) {
      this.problem = /** @type {Error} */ (error).message;
    }
    this.draw();
  }

  // Where a vector's tip is, from −1 to 1 across and up the picture.
  /** @param {number} i */
  place(i) {
    return this.basis.map((axis) => dot(axis, this.vectors[i]) / this.reach);
  }

  /** @param {number} i @param {number[]} place */
  move(i, place) {
    const [a, b] = place.map((share) => clamp(share, -0.92, 0.92) * this.reach);
    // A long vector has small entries, and rounding them must not take it out of the plane.
    const [e, f] = this.basis;
    const step = 10 ** Math.floor(Math.log10(this.reach / (25 * e.length)));
    /** @param {number} entry */
    const tidy = (entry) => Number((Math.round(entry / step) * step).toPrecision(12));
    this.vectors[i] = e.map((_, entry) => tidy(a * e[entry] + b * f[entry]));
    this.inputs["xy"[i]].value = this.vectors[i].join(", ");
    this.draw();
  }

  /** @param {HTMLElement} tip @param {number} i */
  makeMovable(tip, i) {
    let grip = { place: [0, 0], x: 0, y: 0 };
    tip.onpointerdown = (event) => {
      tip.setPointerCapture(event.pointerId);
      grip = { place: this.place(i), x: event.clientX, y: event.clientY };
    };
    tip.onpointermove = ({ pointerId, clientX, clientY }) => {
      if (!tip.hasPointerCapture(pointerId)) return;
      const [[a, b], half] = [grip.place, this.all(".plane")[0].clientWidth / 2];
      this.move(i, [a + (clientX - grip.x) / half, b - (clientY - grip.y) / half]);
    };
    tip.onkeydown = (event) => {
      if (!ARROWS[event.key] || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      const stride = event.shiftKey ? 0.2 : 0.02;
      this.move(i, this.place(i).map((at, axis) => at + stride * ARROWS[event.key][axis]));
    };
  }

  draw() {
    const { x: first, y: second, peek } = this.inputs;
    keepForBack(this.keptAs, [first.value, second.value, peek.checked, this.epsilon.read(), this.gamma.read()]);
    const [[note, ...captions], svgs] = [this.all(".note, .pictures p"), this.all("svg")];
    /** @type {(where: HTMLElement, words: string) => unknown} */
    const say = (where, words) => where.textContent === words || (where.textContent = words);
    this.all(".pictures")[0].inert = Boolean(this.problem);
    note.classList.toggle("problem", Boolean(this.problem));
    if (this.problem) return say(note, this.problem);

    const [x, y] = this.vectors;
    const trial = plan(x, y, this.epsilon.read(), this.gamma.read(), this.inputs.peek.checked);
    const { truth, S, p, theta, G, omega, Q, queries } = trial;
    const answers = S && G <= LARGEST_TABLE ? law(trial) : null;
    const [size, , width] = svgs.map((svg) => svg.clientWidth || 280);
    const tips = [this.place(0), this.place(1)];
    [
      { box: [size, size], shapes: drawPlane(size, tips, this.reach) },
      { box: [size, size], shapes: S ? drawTrial(size, trial) : [] },
      { box: [width, LAW_HEIGHT], shapes: answers ? drawLaw(width, LAW_HEIGHT, trial, answers) : [] },
    ].forEach(({ box, shapes }, i) => {
      svgs[i].setAttribute("viewBox", `0 0 ${box.join(" ")}`);
      svgs[i].innerHTML = shapes.join("");
    });
    this.all("[role=slider]").forEach((tip, i) => {
      [tip.style.left, tip.style.top] = [`${50 + 50 * tips[i][0]}%`, `${50 - 50 * tips[i][1]}%`];
      tip.setAttribute("aria-valuenow", String(norm(this.vectors[i])));
      tip.setAttribute("aria-valuetext", this.vectors[i].join(", "));
    });

    /** @param {number} n */
    const count = (n) => (n < 1e12 ? n.toLocaleString("en") : shown(n));
    /** @param {number} angle */
    const degrees = (angle) => `${((angle * 180) / Math.PI).toFixed(1)}°`;
    const miss = (answers ?? []).reduce((sum, { chance, missed }) => sum + (missed ? chance : 0), 0);
    const risk = miss < 1e-9 ? "below 1e-9" : shown(miss, 2);
    const peak = omega < 1e6 ? omega.toFixed(2) : shown(omega);
    const lines = [
      `angle ${degrees(2 * theta)}\n⟨x, y⟩ = ${shown(truth)}\nS = ${shown(S)}`,
      `θ = ${degrees(theta)}, p = ${p.toFixed(3)}\namplitude ${Math.sqrt(p).toFixed(3)}\n` +
        `G = ${count(G)}, ω\u00a0=\u00a0${peak}`,
      `Q = ${Q}: ${count(queries)} queries${answers ? `, and a miss has probability ${risk}` : ""}`,
    ];
    captions.forEach((caption, i) => say(caption, S ? lines[i] : ""));
    say(note, remark(trial));
  }
}
customElements.define("qffnn-vectors", OwnVectors);
