// Runs Python off the page's thread. From file:// it can fetch nothing, so it is posted every file.

const HOME = "https://parts.invalid/"; // only a name: `fetch` below never leaves the worker

/** @param {string} base64 */
function bytes(base64) {
  const { fromBase64 } = /** @type {{ fromBase64?: (text: string) => Uint8Array<ArrayBuffer> }} */ (Uint8Array);
  if (fromBase64) return fromBase64(base64);
  const text = atob(base64);
  const decoded = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) decoded[i] = text.charCodeAt(i);
  return decoded;
}

/**
 * @param {Record<string, string>} files
 * @param {string[]} bundles Those that it may ask for.
 */
async function start(files, bundles) {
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
  /** @param {string} zip */
  const unpack = (zip) => pyodide.unpackArchive(bytes(zip), "zip", { extractDir });
  for (const name of ["numpy.zip", "qffnn.zip"]) unpack(files[name]);
  const [module, parts] = ["worker", "bundles"].map((it) => pyodide.pyimport(`qffnn._page.${it}`));
  module.reword_python();
  for (const name of bundles) parts.waiting.add(name);
  const worker = module.Worker((/** @type {string} */ json) => postMessage(JSON.parse(json)), limit);
  pyodide.setInterruptBuffer(interruption);
  return {
    /** @param {string} request */
    answer: (request) => worker.answer(request),
    /** @type {(bundle: string, zip: string) => void} */
    load: (bundle, zip) => (unpack(zip), parts.loaded(bundle)),
  };
}

let deadline = Infinity;

/** @param {number} seconds */
function limit(seconds) {
  deadline = seconds ? performance.now() + 1000 * seconds : Infinity;
}

// Python reads this as it runs, and takes a 2 for Ctrl-C. A real buffer would need special headers.
// WebKit can end a worker only while it is in JavaScript, so asking the time also lets Stop work.
const LOOKS_FOR_EACH_TIME = 256;
let looks = 0;
const interruption = {
  get 0() {
    if (++looks % LOOKS_FOR_EACH_TIME || performance.now() < deadline) return 0;
    limit(0.5); // again, in case the code catches it
    return 2;
  },
  set 0(_) {},
};

// Pyodide would only wait for ever.
self.addEventListener("securitypolicyviolation", ({ disposition, effectiveDirective }) => {
  if (disposition === "enforce") postMessage({ crash: `Content-Security-Policy: ${effectiveDirective}` });
});

/** @type {Awaited<ReturnType<typeof start>>} */
let python;

self.onmessage = async ({ data }) => {
  try {
    if (data.request) return python.answer(data.request);
    if (data.files) python = await start(data.files, data.bundles);
    else python.load(data.bundle, data.zip);
    postMessage({ stage: "ready" });
  } catch (error) {
    postMessage({ crash: String(/** @type {Error | undefined} */ (error)?.message ?? error) });
  }
};
