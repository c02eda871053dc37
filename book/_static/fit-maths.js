// Shrinks a formula that is wider than its column. A phone gives no sign that one could scroll.
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const SMALLEST = 0.65; // below this it would be hard to read, so it scrolls
  const SPARE = 8; // pixels, for rounding and for a comma that follows
  const found = document.querySelectorAll("article .math:not(table *)");
  const formulas = /** @type {HTMLElement[]} */ ([...found]);
  /** @param {HTMLElement} formula */
  const share = (formula) => {
    const column = formula.closest("div, p, li, dd, summary");
    const width = formula.querySelector("mjx-math")?.getBoundingClientRect().width;
    return width && column?.clientWidth ? (column.clientWidth - SPARE) / width : 1;
  };
  const fit = () => {
    for (const formula of formulas) formula.style.fontSize = "";
    formulas.map(share).forEach((part, i) => {
      if (part < 1) formulas[i].style.fontSize = `${Math.max(SMALLEST, part)}em`;
    });
  };
  let frame = 0;
  const soon = () => {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(fit);
  };
  fit();
  addEventListener("resize", soon);
  document.addEventListener("toggle", soon, true); // a folded formula has no width
});
