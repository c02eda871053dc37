// Paper is white and cannot be clicked, so a page prints in the light theme with its answers open.
(() => {
  const page = document.documentElement.dataset;
  /** @type {{ theme?: string, folded: HTMLDetailsElement[] } | null} */
  let onScreen = null;
  const prepare = () => {
    const folds = [...document.querySelectorAll("details")];
    const folded = folds.filter((fold) => fold.matches("article :not([class], [open])"));
    onScreen ??= { theme: page.theme, folded };
    page.theme = "light";
    for (const fold of folded) fold.open = true;
  };
  const restore = () => {
    if (!onScreen) return;
    page.theme = onScreen.theme;
    for (const fold of onScreen.folded) fold.open = false;
    onScreen = null;
  };
  addEventListener("beforeprint", prepare);
  addEventListener("afterprint", restore);
  matchMedia("print").addEventListener("change", (e) => (e.matches ? prepare() : restore()));
})();
