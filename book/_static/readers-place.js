// Keeps the reader's place. A browser restores a number of pixels, but a page that is loaded again
// has its folds shut and its formulas not yet set, so the place is kept as a block and an offset.
(() => {
  const blocks = () => [...document.querySelectorAll("article section > :not(section)")];
  const folds = () => [...document.querySelectorAll("details")];

  function remember() {
    const edges = blocks().map((block) => block.getBoundingClientRect());
    const block = edges.findIndex(({ bottom, height }) => height && bottom > innerHeight / 3);
    if (block < 0) return;
    const open = folds().flatMap((fold, i) => (fold.open ? [i] : []));
    history.replaceState({ ...history.state, place: { block, top: edges[block].top, open } }, "");
  }

  /** @type {{ block: number, top: number, open: number[] } | undefined} */
  const place = history.state?.place;
  let hasMoved = false;
  for (const kind of ["wheel", "touchmove", "keydown", "pointerdown"]) {
    addEventListener(kind, () => (hasMoved = true), { once: true, passive: true });
  }

  addEventListener("load", async () => {
    if (place) {
      for (const [i, fold] of folds().entries()) fold.open = place.open.includes(i);
      await window.MathJax?.startup?.promise;
      await document.fonts.ready;
      // Formulas are fitted in the next frame, which moves everything below them.
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
      const top = blocks()[place.block]?.getBoundingClientRect().top ?? place.top;
      if (!hasMoved) scrollBy({ top: top - place.top, behavior: "instant" });
    }
    let timer = 0;
    const soon = () => {
      clearTimeout(timer);
      timer = window.setTimeout(remember, 400); // browsers limit how often the history may change
    };
    addEventListener("scroll", soon, { passive: true });
    document.addEventListener("toggle", soon, true);
  });

  document.addEventListener("click", ({ target }) => {
    const link = target instanceof Element ? target.closest("a[href]") : null;
    if (link) remember();
    // On a phone the theme's menus are dialogs, which would go on hiding the section just chosen.
    link?.closest("dialog")?.close();
  });
})();
