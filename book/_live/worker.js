// Runs Python off the page's thread. From file:// it can fetch nothing, so it is posted every file.

const HOME = "https://parts.invalid/"; // only a name: `fetch` below never leaves the worker

/** @param {string} base64 */
function bytes(base64) {
  const text = atob(base64);
  const decoded = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) decoded[i] = text.charCodeAt(i);
  return decoded;
}

/** @param {Record<string, string>} files */
async function start(files) {
  self.fetch = async (wanted) => {
    const name = String(wanted instanceof Request ? wanted.url : wanted).replace(HOME, "");
    if (!Object.hasOwn(files, name)) throw new TypeError("Python in this page has no network");
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/octet-stream";
    return new Response(bytes(files[name]), { headers: { "Content-Type": type } });
  };
  /** @param {string} name */
  const imported = (name) => import(`data:text/javascript;base64,${files[name]}`);
  const { loadPyodide } = await imported("pyodide.mjs");
  const pyodide = await loadPyodide({
    indexURL: HOME,
    packageBaseUrl: HOME,
    createPyodideModule: (await imported("pyodide.asm.mjs")).default,
    lockFileContents: new TextDecoder().decode(bytes(files["pyodide-lock.json"])),
  });
  postMessage({ stage: "numpy" });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const name of ["numpy.zip", "qffnn.zip"]) {
    pyodide.unpackArchive(bytes(files[name]), "zip", { extractDir });
  }
  const python = pyodide.pyimport("qffnn._page.worker");
  python.explain_missing_modules();
  return python.Worker();
}

/** @typedef {(text: string) => void} Send */
/** @type {{ reply(request: string, show: Send, report: Send): string }} */
let worker;

self.onmessage = async ({ data }) => {
  try {
    if (data.files) {
      worker = await start(data.files);
      postMessage({ stage: "ready" });
    } else {
      const reply = worker.reply(
        JSON.stringify(data),
        (printed) => postMessage({ printed }),
        (value) => postMessage({ reported: JSON.parse(value) }),
      );
      postMessage({ reply: JSON.parse(reply) });
    }
  } catch (error) {
    postMessage({ crash: String(/** @type {Error | undefined} */ (error)?.message ?? error) });
  }
};
