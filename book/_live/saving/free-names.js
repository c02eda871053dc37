// Finds the names that a piece of Python takes from outside itself.
//
// Saving must not wait for Python, so this says what to put in the file. It may find too many, since
// `_notebook/steps.py` picks among them, and `tests/marking/test_saved_file.py` holds it to that.

import { pythonLanguage } from "@codemirror/lang-python";

/** @typedef {import("@lezer/common").SyntaxNode} Node */

/** @param {string} source */
export function freeNames(source) {
  const code = source.replace(/\p{Cf}/gu, "").replace(/\p{Zs}/gu, " ");
  /** @type {{ node: Node, name: string, role: string, scopes: Node[] }[]} */
  const names = [];
  pythonLanguage.parser.parse(code).iterate({
    enter({ name, node, from, to }) {
      if (name !== "VariableName") return;
      names.push({ node, name: code.slice(from, to), role: roleOf(node), scopes: scopesOf(node) });
    },
  });
  // What follows a call of `check` may not be run, so it defines nothing for sure.
  const end = names.find((it) => it.name === "check" && it.role === "read" && !it.scopes.length)?.node.from;
  /** @param {Node} statement Whether anything above it may call a function. */
  const isRunBefore = (statement) =>
    names.some(({ node, scopes }) => node.from < statement.to && !scopes.length && node.parent?.name === "CallExpression");
  /** @type {Set<string>} */
  const free = new Set();
  for (const name of new Set(names.map((it) => it.name))) {
    const uses = names.filter((it) => it.name === name);
    const bindings = uses.filter((it) => it.role === "bound");
    /** @param {(typeof names)[0]} read */
    const isOwn = ({ node, scopes }) =>
      bindings.some(({ node: { parent }, scopes: [home] }) =>
        home
          ? scopes.some((it) => it.from === home.from && it.to === home.to)
          : parent?.parent?.name === "Script" &&
            parent.name !== "ForStatement" &&
            parent.to <= (end ?? code.length) &&
            (parent.to <= node.from || (scopes.length > 0 && !isRunBefore(parent))),
      );
    if (uses.some((it) => it.role === "global" || (it.role === "read" && !isOwn(it)))) free.add(name);
  }
  // What these look up by its text cannot be seen.
  if (!["eval", "exec", "globals"].some((it) => free.has(it))) return free;
  return new Set(code.match(/[\p{L}\p{N}_]+/gu));
}

/** @param {Node} node */
function roleOf(node) {
  const [before, after] = [node.prevSibling?.name, node.nextSibling?.name];
  const later = siblingsAfter(node);
  switch (node.parent?.name) {
    case "FunctionDefinition":
    case "ClassDefinition":
      return "bound";
    case "ScopeStatement":
      return "global";
    case "ImportStatement":
      return before === "." || after === "as" || later.includes("import") ? "label" : "bound";
    case "ParamList":
      return before === "AssignOp" ? "read" : "bound";
    case "AssignStatement":
      return later.includes("AssignOp") ? "bound" : "read";
  }
  if (after === "AssignOp" && node.parent?.name === "ArgList") return "label";
  const isLooped = node.parent?.getChild("for") && later.find((it) => it !== "," && it !== node.name);
  return isLooped === "in" ? "bound" : "read";
}

/** @param {Node} node */
function siblingsAfter(node) {
  const names = [];
  // A long list is no target of an assignment, and looking along it from each entry would be slow.
  for (let it = node.nextSibling; it && names.length < 40; it = it.nextSibling) names.push(it.name);
  return names;
}

/**
 * The functions and comprehensions around a name, from the innermost.
 * @param {Node} node
 */
function scopesOf(node) {
  const scopes = [];
  const isParameter = node.parent?.name === "ParamList" && roleOf(node) === "bound";
  for (let part = node; part.parent; part = part.parent) {
    const { name } = part.parent;
    const isInside = ["FunctionDefinition", "LambdaExpression"].includes(name)
      ? !part.nextSibling || isParameter
      : name !== "ForStatement" && part.parent.getChild("for") && part.prevSibling?.name !== "in";
    // A class's own names are not seen from its methods.
    const isInClass = name === "ClassDefinition" && !part.nextSibling && !scopes.length;
    if (isInside || isInClass) scopes.push(part.parent);
  }
  return scopes;
}
