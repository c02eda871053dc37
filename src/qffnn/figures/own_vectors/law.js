// The twin of Ripe.plan and Ripe.law. tests/figures/test_own_vectors_law.py holds it to them.

/** @typedef {ReturnType<typeof plan>} Trial */
/** @typedef {{ value: number, chance: number, missed: boolean }} Answer */

export const LARGEST_TABLE = 200_000;
/** @type {(u: number[], v: number[]) => number} */
export const dot = (u, v) => u.reduce((sum, entry, i) => sum + entry * v[i], 0);
/** @type {(u: number[]) => number} */
export const norm = (u) => Math.sqrt(dot(u, u));
/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
/** @type {(d: number) => number} */
const sinc = (d) => (d ? Math.sin(Math.PI * d) / (Math.PI * d) : 1);

// The chance that most of Q runs do what each does with the chance q.
/** @type {(Q: number, q: number) => number} */
const majority = (Q, q) => {
  let [sum, ways] = [0, 1];
  for (let m = Q; m > Q / 2; m--) {
    sum += ways * q ** m * (1 - q) ** (Q - m);
    ways *= m / (Q - m + 1);
  }
  return sum;
};

/**
 * @param {number[]} x
 * @param {number[]} y
 * @param {number} epsilon
 * @param {number} gamma
 * @param {boolean} peek
 */
export const plan = (x, y, epsilon, gamma, peek) => {
  const [truth, S] = [dot(x, y), norm(x) * norm(y)];
  const p = (1 - clamp(truth / S, -1, 1)) / 2;
  const tolerance = epsilon * Math.max(1, Math.abs(truth));
  const half = S / (peek ? tolerance : epsilon); // 1 / 2εₚ
  const G = Math.max(2, Math.ceil(Math.PI * (half + Math.sqrt(half ** 2 + 2 * half))));
  const theta = Math.asin(Math.sqrt(p));
  let Q = 1;
  while (majority(Q, 1 - 8 / Math.PI ** 2) > gamma) Q += 2;
  const [omega, queries] = [(G * theta) / Math.PI, Q * (2 * G - 1)];
  return { truth, S, p, theta, tolerance, G, omega, Q, queries };
};

// Every answer that the median can give, falling, with its chance.
/** @type {(trial: Trial) => Answer[]} */
export const law = ({ truth, S, tolerance, G, omega, Q }) => {
  /** @param {number} d */
  const F = (d) => (sinc(d) / sinc(d / G)) ** 2; // here |d| < G, so never 0/0
  let [oneRun, before] = [0, 0];
  return Array.from({ length: Math.floor(G / 2) + 1 }, (_, j) => {
    oneRun += F(j - omega) + (j > 0 && 2 * j < G ? F(G - j - omega) : 0);
    const upToHere = majority(Q, Math.min(1, oneRun));
    const [value, chance] = [S * Math.cos((2 * Math.PI * j) / G), Math.max(0, upToHere - before)];
    before = upToHere;
    return { value, chance, missed: Math.abs(value - truth) > tolerance };
  });
};
