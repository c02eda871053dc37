// Run by the build under Node, once: hands NumPy's wheel to precompile.py, and keeps what it packs.

import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import { loadPyodide } from "pyodide";

try {
  const pyodide = await loadPyodide();
  pyodide.FS.writeFile("/numpy.whl", readFileSync(process.argv[2]));
  pyodide.runPython(readFileSync("precompile.py", "utf8"));
  for (const name of ["python_stdlib.zip", "numpy.zip"]) {
    writeFileSync(name, pyodide.FS.readFile(`/${name}`));
  }
} catch (error) {
  // A traceback ends with its cause. Left alone, Node would quote Pyodide's source first.
  console.error(String(error).trim().split("\n").at(-1));
  process.exitCode = 1;
}
