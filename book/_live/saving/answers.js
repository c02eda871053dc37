// Writes the file of answers. Its format is described in _marking/saved_file.py, which reads it.
//
// An answer is written as a string. Python compiles a file whole, so as code, a slip in one answer
// would stop them all.

import { freeNames } from "./free-names.js";

/**
 * @typedef {{ source: string, solutionOf: string }} Given
 * @typedef {{ name: string, given: Given[], needs: Record<string, number[]> }} Exercise
 * @typedef {object} Answer
 * @property {string} number
 * @property {string} [code]
 * @property {Exercise} [exercise] That of the code.
 * @property {string} [words]
 * @property {boolean} [isSolved]
 */

const HEADER = `"""Answers to the exercises of qffnn. With the package installed: python answers.py

Each answer is kept as text and runs on its own, so that none can spoil another.
"""

from qffnn.answers import check_file
`;
// Python refuses some of these in a file, and an editor would change or hide the others.
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\p{Cs}\u2028\u2029]/gu;

/**
 * @param {Answer[]} answers
 * @param {{ name: string, version: string }} about
 */
export function answersFile(answers, { name, version }) {
  const top = `file_format = 2\nbook_version = ${short(version)}\nname = ${short(name)}\n`;
  return [`${HEADER}\n${top}`, ...answers.map(section), "check_file(__file__)\n"].join("\n\n");
}

/** @param {Answer} answer */
function section({ number, code, exercise, words, isSolved }) {
  const inWords = words === undefined ? "" : `words = ${long(words)}\n`;
  if (!exercise || code === undefined) return `# Exercise ${number}, in words\n${inWords}`;
  const given = givenFor(exercise, code);
  return [
    `# Exercise ${number}${isSolved ? ", solved" : ""}\n`,
    `function = ${short(exercise.name)}\n`,
    given && `given = ${long(given)}\n`,
    `code = ${long(code)}\n`,
    inWords,
  ].join("");
}

/**
 * What makes each name that `code` may take from its chapter, so that the file stands by itself.
 * @param {Exercise} exercise
 * @param {string} code
 */
function givenFor({ given, needs }, code) {
  const free = freeNames(code);
  const places = new Set(Object.entries(needs).flatMap(([name, made]) => (free.has(name) ? made : [])));
  const chosen = given.filter((_, place) => places.has(place));
  const labels = chosen.map(({ solutionOf: number }) =>
    number ? `# Not mine: the book's solution of exercise ${number}\n` : "# From the chapter\n",
  );
  return chosen.map((it, i) => (labels[i] === labels[i - 1] ? "" : labels[i]) + it.source).join("\n");
}

/** @param {string} text */
const short = (text) => JSON.stringify(text);

/**
 * A string of many lines that shows `text` just as it is, wherever one can.
 * @param {string} text
 */
function long(text) {
  const quotes = ["'''", '"""'].find((it) => !text.includes(it));
  if (quotes && text.search(UNPRINTABLE) < 0) return `r${quotes}\n${text}\n${quotes}`;
  const escaped = text
    .replace(/\\|'(?=')/g, "\\$&")
    .replace(UNPRINTABLE, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);
  return `'''\n${escaped}\n'''`;
}
