// Marks the tables and code that are wider than the column, since a phone shows no scroll bar.
addEventListener("DOMContentLoaded", () => {
  const SCROLLING = ".pst-scrollable-table-container, .cell_output .text_html:has(table), pre";
  /** @param {Element} block */
  const mark = (block) => {
    const hidden = block.scrollWidth - block.clientWidth;
    block.toggleAttribute("data-wide", hidden > 1);
    block.toggleAttribute("data-more", hidden - block.scrollLeft > 1);
  };
  const blocks = [...document.querySelectorAll(`article :is(${SCROLLING})`)];
  // A mark changes a block's height, which an observer may not do within its own call.
  const sizes = new ResizeObserver(() => requestAnimationFrame(() => blocks.forEach(mark)));
  for (const block of blocks) {
    for (const part of [block, ...block.querySelectorAll("table")]) sizes.observe(part);
    block.addEventListener("scroll", () => mark(block), { passive: true });
  }
});
