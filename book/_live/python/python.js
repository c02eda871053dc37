// Python in a worker: loaded when first needed, given a job at a time, and stopped.

import book from "../generated.json";

/**
 * @import { Job, Jobs, Message, Output, Reply, Request } from "./protocol.js"
 * @typedef {keyof typeof STAGES | "ready"} Stage
 */

/**
 * @template {Job} J
 * @typedef {object} Listeners
 * @property {(why: string | null, share?: number) => void} waiting
 *   Told why the job has not begun and how far the start has come, and null once it has.
 * @property {(place: number, output: Output) => void} [shown] An output, new or grown, at once.
 * @property {(value: Jobs[J]["report"]) => void} [reported]
 * @property {() => void} [slow] Called once if the job runs for long, when Stop is worth a mention.
 */

/**
 * @typedef {Listeners<Job> & { request: Request<Job>, resolve: (reply: Reply<Job>) => void,
 *   reject: (reason: Error) => void }} Waiting
 */

const HERE = /** @type {HTMLScriptElement} */ (document.currentScript).src;
const STAGES = {
  files: "Starting Python (1 of 3): reading its files…",
  python: "Starting Python (2 of 3): the interpreter…",
  numpy: "Starting Python (3 of 3): NumPy…",
};
/** @type {Record<string, string>} */
const BUNDLES = { matplotlib: "Matplotlib", mnist: "MNIST's test digits", network: "the trained network" };
const QUEUED = "Waiting for other code on this page. Stop ends both.";
const SLOW_MS = 3000;

const BY_THE_HOST =
  "the site that serves this book forbids it, by its Content-Security-Policy. Your browser is not " +
  "at fault. Ask for the book as a folder, or on a site without that policy.";

let forbidden = false;
addEventListener("securitypolicyviolation", ({ effectiveDirective, blockedURI, disposition }) => {
  const isOurs = effectiveDirective === "worker-src" || /^data|\/live\//.test(blockedURI);
  forbidden ||= disposition === "enforce" && isOurs && /^(worker|child|script)/.test(effectiveDirective);
});

export class Stopped extends Error {}

/** @type {Map<string, Promise<unknown>>} */
const scripts = new Map();

/** @param {string} name */
function loadOnce(name) {
  const loading = scripts.get(name) ?? loadScript(name);
  scripts.set(name, loading);
  loading.catch(() => scripts.delete(name));
  return loading;
}

/**
 * A classic script is the only way to read a file from file://.
 * @param {string} name
 */
function loadScript(name) {
  return new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL(name, HERE).href;
    const failure = (/** @type {string} */ why) => new Error(`${script.src.split("?")[0]} ${why}`);
    // Each script ends by marking itself, so one without the mark did not run to its end.
    script.onload = () =>
      script.hasAttribute("data-whole")
        ? resolve(null)
        : reject(failure("could not be read to its end. Copy or download the book again"));
    script.onerror = () => reject(failure("could not be read"));
    document.head.append(script);
  });
}

/**
 * A Python that shares nothing with any other.
 * @param {{ ended?: () => void }} [options] `ended` hears that all it had defined is lost.
 */
export function createPython({ ended } = {}) {
  /** @type {Waiting[]} The first is running, or will be once Python is ready. */
  const jobs = [];
  /** @type {Stage | null} */
  let stage = null;
  /** @type {Worker | null} */
  let worker = null;
  let slowTimer = 0;

  /** @param {Stage} next */
  function enter(next) {
    stage = next;
    jobs.forEach((job, place) => {
      if (next === "ready") job.waiting(place > 0 ? QUEUED : null);
      else job.waiting(STAGES[next], Object.keys(STAGES).indexOf(next) / 3 + 0.1);
    });
    if (next !== "ready" || !jobs.length) return;
    worker?.postMessage({ request: JSON.stringify(jobs[0].request) });
    slowTimer = window.setTimeout(() => jobs[0].slow?.(), SLOW_MS);
  }

  /** @param {MessageEvent<Message>} message */
  function receive({ data }) {
    if ("stage" in data) enter(data.stage);
    else if ("output" in data) jobs[0]?.shown?.(data.place, data.output);
    else if ("report" in data) jobs[0]?.reported?.(data.report);
    else if ("lacks" in data) supply(data.lacks);
    else if ("reply" in data) {
      clearTimeout(slowTimer);
      jobs.shift()?.resolve(data.reply);
      enter("ready");
    } else fail(data.crash);
  }

  /**
   * The worker says that it is ready again when it has this bundle.
   * @param {string} bundle
   */
  async function supply(bundle) {
    const [asker, job] = [worker, jobs[0]];
    clearTimeout(slowTimer);
    job.waiting(`Loading ${BUNDLES[bundle]}…`, 0.9);
    try {
      await loadOnce(book.bundles[bundle]);
      asker?.postMessage({ bundle, zip: globalThis.qffnnFiles[`${bundle}.zip`] });
    } catch (error) {
      if (asker !== worker) return;
      jobs.shift()?.reject(/** @type {Error} */ (error));
      enter("ready");
    }
  }

  /** @param {Error} reason */
  function end(reason) {
    clearTimeout(slowTimer);
    if (worker) worker.onmessage = null;
    worker?.terminate();
    worker = stage = null;
    for (const job of jobs.splice(0)) job.reject(reason);
    ended?.();
  }

  /** @param {string} cause */
  function fail(cause) {
    if (stage === "ready") return end(new Error(`Python crashed, and will start afresh: ${cause}`));
    const isForbidden = forbidden || /Content.Security.Policy|\bCSP\b/i.test(cause);
    end(new Error(`Python did not start: ${isForbidden ? BY_THE_HOST : cause}`));
  }

  async function start() {
    if (stage) return;
    enter("files");
    try {
      await Promise.all(book.scripts.map(loadOnce));
      const { "worker.js": source, ...files } = globalThis.qffnnFiles;
      for (const name in book.bundles) delete files[`${name}.zip`];
      worker = new Worker(`data:text/javascript;base64,${source}`, { type: "module" });
      worker.onmessage = receive;
      const made = worker;
      // A policy that has refused it says so a moment later.
      worker.onerror = ({ message }) => setTimeout(() => made === worker && fail(message ?? "this browser refused its worker"), 200);
      worker.postMessage({ files, bundles: Object.keys(book.bundles) });
      enter("python");
    } catch (error) {
      fail(/** @type {Error} */ (error).message);
    }
  }

  /**
   * @template {Job} J
   * @param {J} job
   * @param {Jobs[J]["arguments"]} values
   * @param {Listeners<J>} listeners
   * @returns {Promise<Reply<J>>} Rejects on Stop, and on a crash.
   */
  function ask(job, values, listeners) {
    return new Promise((resolve, reject) => {
      const request = { job, arguments: values };
      jobs.push(/** @type {Waiting} */ ({ ...listeners, request, resolve, reject }));
      if (!stage) start();
      else if (stage !== "ready" || jobs.length === 1) enter(stage);
      else listeners.waiting(QUEUED);
    });
  }

  /** Ends every job, and forgets all that was defined. The next `ask` starts afresh. */
  function discard() {
    if (stage === "ready") end(new Stopped());
    else for (const job of jobs.splice(0)) job.reject(new Stopped());
  }

  /** Without special headers a worker cannot be interrupted, so it is ended and another is started. */
  function stop() {
    if (!jobs.length) return;
    discard();
    start();
  }

  return { start, ask, stop, discard };
}

// The one that the checkers, Train and the playground share.
export const { start, ask, stop } = createPython();
