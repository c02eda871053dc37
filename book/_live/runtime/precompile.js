// Run by the build under Node: node precompile.js JOB FOLDER ARCHIVES…
// It hands the archives to that job of precompile.py, and writes what it packs into the folder.

import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import process from "node:process";
import { loadPyodide } from "pyodide";

try {
  const [job, folder, ...archives] = process.argv.slice(2);
  const pyodide = await loadPyodide();
  const { FS } = pyodide;
  for (const path of archives) FS.writeFile(`/${basename(path)}`, readFileSync(path));
  FS.mkdir("/out");
  pyodide.runPython(readFileSync("precompile.py", "utf8"));
  pyodide.globals.get(`pack_${job}`)(...archives.map((path) => `/${basename(path)}`));
  for (const name of FS.readdir("/out").filter((/** @type {string} */ it) => it.endsWith(".zip"))) {
    writeFileSync(join(folder, name), FS.readFile(`/out/${name}`));
  }
} catch (error) {
  // A traceback ends with its cause. Left alone, Node would quote Pyodide's source first.
  console.error(String(error).trim().split("\n").at(-1));
  process.exitCode = 1;
}
