// What the scripts are handed by the build and by the page, for the type checker.

/** Written by `_ext/live/scripts.py`. */
declare module "*/generated.json" {
  const book: {
    scripts: string[];
    /** The script of each part of Python that is loaded only when it is needed. */
    bundles: Record<string, string>;
    /** Of every exercise, with a checker or without. */
    numbers: string[];
    /** Of those that ask for words. */
    written: string[];
    version: string;
    /** All that any exercise is given of its chapter. */
    statements: { source: string; solutionOf: string }[];
    exercises: Record<
      string,
      {
        name: string;
        starter: string;
        /** Places in `statements`. */
        given: number[];
        /** For each name on offer, the places in `given` of what makes it. */
        needs: Record<string, number[]>;
        /** The imports, functions and classes that the reader has seen. */
        defined: string[];
      }
    >;
  };
  export default book;
}

/** Python's files in base 64, by name. */
declare var qffnnFiles: Record<string, string>;

declare var MathJax: { startup?: { promise: Promise<void> } } | undefined;

// From Sphinx's language_data.js.
declare var Stemmer: (new () => { stemWord(word: string): string }) | undefined;
declare var stopwords: Iterable<string> | undefined;
