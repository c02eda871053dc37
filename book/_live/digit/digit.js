// The pad in the page. It asks the Python that the checkers use, and starts it at the first touch.

import { mountPad } from "../../../src/qffnn/figures/digit_pad/pad.js";
import * as python from "../python/python.js";

/** @param {() => import("../python/protocol.js").Parts | null} [parts] The reader's, in the workshop. */
export function mountPads(parts = () => null) {
  const hosts = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("[data-digit]")]);
  return hosts.map((host) =>
    mountPad(host, JSON.parse(host.dataset.setup ?? ""), {
      touched: python.start,
      read: (asked, waiting) =>
        python
          .ask("digit", { asked, workshop: parts() }, { waiting: (why) => waiting(why ?? "Reading…") })
          .catch((error) => ({ error: error instanceof python.Stopped ? "Stopped." : error.message })),
    }),
  );
}
