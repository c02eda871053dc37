"""Keep a link to a section working after that section has moved to another page."""

from html import escape
from typing import Any

from sphinx.application import Sphinx

# The notice is for a reader without scripts. `replace` leaves no stop that would trap Back.
FORWARD = """<script>{
const forward = () => {
  const notice = document.getElementById(location.hash.slice(1));
  if (notice?.matches(".moved-section")) location.replace(notice.querySelector("a").href);
};
addEventListener("hashchange", forward);
forward();
}</script>"""


def add_notices(app: Sphinx, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    notices = [
        f'<p class="moved-section" id="{escape(anchor)}">This section has '
        f'<a href="{escape(home if "#" in home else f"{home}#{anchor}")}">moved</a>.</p>'
        for home, anchors in app.config.moved_sections.get(page, {}).items()
        for anchor in anchors
    ]
    if notices:
        context["body"] += "".join(notices) + FORWARD


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("moved_sections", {}, "html")
    app.connect("html-page-context", add_notices)
    return {"parallel_read_safe": True}
