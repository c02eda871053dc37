// All that passes between the scripts and `_page/worker.py`. `tests/page/test_protocol.py` puts real
// requests and replies to the type checker.

import type { Asked, Reading } from "../../../src/qffnn/figures/digit_pad/pad.js";
import type { Settings } from "../playground/controls.js";
import type { Frame } from "../playground/pictures.js";

/** Each job's arguments, what it may report while it runs, and its result. */
export interface Jobs {
  check: {
    arguments: Answer & { exercise: string };
    report: never;
    result: { verdict: Verdict };
  };
  train: {
    arguments: Parts & { epsilon: number; gamma: number; seed: number };
    report: { checking: string } | Training;
    result: Training;
  };
  digit: {
    arguments: { asked: Asked; workshop: Parts | null };
    report: never;
    result: Reading;
  };
  read: {
    arguments: { content: number[] };
    report: never;
    result: {
      name: string;
      code: { number: string; text: string; finished: boolean }[];
      words: { number: string; text: string }[];
      remarks: string[];
    };
  };
  frame: {
    arguments: { source: string; settings: Settings; run: number; steps: number; hurry: boolean };
    report: never;
    result: (Frame & { applied: true; warning: string }) | { failure: string; applied: boolean };
  };
  cell: {
    arguments: {
      code: (Step & { source: string })[];
      box: number;
      /** Names that the page cannot make, and what they need. */
      absent: Record<string, string>;
      /** For whatever the reader draws with no seed. */
      seed: number;
      /** The labels at which to show an explorer's controls. */
      chosen: string[] | null;
      /** After which to give up, or 0. */
      seconds: number;
    };
    /** The cells that run first, and which of them has begun. Or how far a long loop has come. */
    report: { first: number[]; now: number | null } | { label: string; done: number; total: number };
    result: {
      failure: string;
      isSlow: boolean;
      isRandom: boolean;
      earlier: (Shown & { box: number; failure: string })[];
      /** For each box, the cells whose code may show in it. */
      needs: Record<string, number[]>;
      /** The cells behind a change to a library. */
      patching: number[];
    };
  };
}

export type Job = keyof Jobs;
export type Request<J extends Job> = { job: J; arguments: Jobs[J]["arguments"] };
/** An `error` is one that the job did not expect, or that ended it. */
export type Reply<J extends Job> = Shown & (Jobs[J]["result"] | { error: string });

/** From the worker. After `lacks`, it must be handed that bundle and the request again. */
export type Message<J extends Job = Job> =
  | { stage: "numpy" | "ready" }
  | { place: number; output: Output }
  | { report: Jobs[J]["report"] }
  | { lacks: string }
  | { reply: Reply<J> }
  | { crash: string };

export interface Shown {
  outputs: Output[];
  /** How the page's NumPy differs from a notebook's, where that may explain an output. */
  notes: string[];
}

export type Output = { mime: "text/plain"; data: string; isWarning?: boolean } | Picture;

export interface Picture {
  mime: "image/svg+xml";
  data: string;
  alt: string;
  /** In CSS pixels. */
  width: number;
  height: number;
  explorer?: { controls: Control[]; text: string };
}

export interface Control {
  label: string;
  labels: string[];
  isSlider: boolean;
  chosen: string;
}

/** The `name` that is checked, all of the chapter that it is `given`, and the reader's `code`. */
export interface Answer {
  name: string;
  given: string;
  code: string;
}

/** The reader's parts of the workshop, and whether one serves even if it fails its check. */
export interface Parts {
  answers: (Answer & { number: string; stopped: boolean })[];
  failing: boolean;
}

/** As in `exercises/_verdict.py`. */
export interface Verdict {
  exercise: string;
  mark: "correct" | "wrong" | "" | "error";
  headline: string;
  rows: { label: string; text: string; is_prose: boolean }[];
  hint: string;
  remark: string;
  notes: string[];
}

export interface Training {
  summary: string[];
  table: string[][];
  losses: (number | null)[];
  steps: number;
  failed: boolean;
}

/** A live cell, or one statement of another cell. `box` is where its output goes. */
export interface Step {
  box: number | null;
  cell: number | null;
  book: string;
}
