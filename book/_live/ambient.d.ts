// What the scripts are handed by the build and by the page, for the type checker.

/** Written by `_ext/live_pages.py`. */
declare module "*/generated.json" {
  const book: {
    scripts: string[];
    /** Of every exercise, with a checker or without. */
    numbers: string[];
    version: string;
    exercises: Record<
      string,
      {
        name: string;
        starter: string;
        given: { name: string; source: string; needs: string[]; solution_of?: string }[];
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
