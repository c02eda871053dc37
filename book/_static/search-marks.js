// Marks a search's words on the page that it leads to, and brings the best match into view.
// Sphinx would mark them, but takes every page of this theme for the search page. It also passes
// the words through storage, which pages under file:// may not share, so here they go in the link.
/* global stopwords -- from Sphinx's language_data.js */
addEventListener("DOMContentLoaded", () => {
  const results = document.getElementById("search-results");
  if (!results) return;
  new MutationObserver(() => {
    const words = new URLSearchParams(location.search).get("q") ?? "";
    for (const link of results.querySelectorAll("a")) {
      if (!link.matches("li > :not([href*='?'])")) continue;
      const address = new URL(link.href);
      address.searchParams.set("highlight", words);
      link.href = address.href;
    }
  }).observe(results, { childList: true, subtree: true });
});

addEventListener("load", async () => {
  const WORD = /[\p{L}\p{N}_]+/gu;
  const NOT_TEXT = "script, style, svg, select, textarea, .math, .cm-editor, [contenteditable]";
  const isReturning = Boolean(history.state?.place);
  const query = new URLSearchParams(location.search).get("highlight") ?? "";
  const common = typeof stopwords === "undefined" ? [] : [...stopwords];
  const wanted = query.toLowerCase().replace(/(^|\s)-\S+/g, " ").match(WORD) ?? [];
  const terms = wanted.filter((term) => !common.includes(term));
  const article = document.querySelector("article.bd-article");
  if (!article || !terms.length) return;
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;

  // The index matches by stem, so "amplify" finds a page that only says "amplifies".
  const stemmer = window.Stemmer && new window.Stemmer();
  /** @param {string} word */
  const stem = (word) => stemmer?.stemWord(word) ?? word;
  /** @param {string} word */
  const termOf = (word) =>
    terms.find((term) => (term.length > 2 && word.includes(term)) || stem(word) === stem(term));

  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  /** @type {Text[]} */
  const texts = [];
  while (walker.nextNode()) texts.push(/** @type {Text} */ (walker.currentNode));
  const marks = texts.flatMap((text) => {
    if (text.parentElement?.closest(NOT_TEXT)) return [];
    const found = [...text.data.matchAll(WORD)].filter(([word]) => termOf(word.toLowerCase()));
    // From the last to the first, so that each split leaves the earlier positions as they were.
    return found.reverse().map(({ 0: word, index }) => {
      const range = new Range();
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      const mark = Object.assign(document.createElement("span"), { className: "highlighted" });
      range.surroundContents(mark);
      return mark;
    }).reverse();
  });
  if (location.hash) return; // the result named a heading or a definition, which is in view
  if (isReturning) return; // readers-place.js brings back the passage that was left

  // The passage with the most of the words. A fold may hide an answer, so it opens only at need.
  /** @param {Element} mark */
  const score = (mark) => {
    const passage = mark.closest("p, li, pre, tr, dt, h1, h2, h3, h4") ?? mark.parentElement;
    const near = [...(passage ?? mark).querySelectorAll(".highlighted")];
    const nTerms = new Set(near.map((each) => termOf(each.textContent.toLowerCase()))).size;
    return 2 * nTerms + (mark.closest("details:not([open])") ? 0 : 1);
  };
  const scores = marks.map(score);
  const best = marks[scores.indexOf(Math.max(...scores))];
  for (const fold of article.querySelectorAll("details")) fold.open ||= fold.contains(best ?? null);
  // Formulas are fitted in the next frame, which moves everything below them.
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  best?.scrollIntoView({ block: "center", behavior: "instant" });
});
