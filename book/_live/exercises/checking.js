// What Python is told of an answer, whether it is to be checked, loaded or trained with.

import book from "../generated.json";

/**
 * Python picks from what is `given` the statements that the code leans on.
 * @param {string} number
 * @param {string} code
 * @returns {import("../python/protocol.js").Answer}
 */
export function answerTo(number, code) {
  const { name, given } = book.exercises[number];
  return { name, code, given: given.map((place) => book.statements[place].source).join("\n") };
}

/**
 * @param {Pick<typeof import("../python/python.js"), "ask">} python
 * @param {string} exercise
 * @param {string} code
 * @param {import("../python/python.js").Listeners<"check">} listeners
 */
export async function check(python, exercise, code, listeners) {
  const reply = await python.ask("check", { exercise, ...answerTo(exercise, code) }, listeners);
  if ("error" in reply) throw new Error(reply.error);
  const { mark } = reply.verdict;
  /** @type {import("../saving/storage.js").Kept} */
  const record = { code, solved: mark === "correct", outcome: mark === "error" ? "draft" : "verdict" };
  return { ...reply, record };
}
