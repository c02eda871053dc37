"""Mentions of chapters, which must survive a renumbering."""

import re

import nbformat
import pytest
import yaml
from paths import ROOT

PAGES = sorted([*(ROOT / "book").glob("*.ipynb"), *(ROOT / "book").glob("*.md")])
LINK = r"\[([^\]]*)\]\(([^)]*)\)"
# A link may lead to the top of one of these only if it names the page itself.
LONG_PAGES = {
    "api.md": "API",
    "benchmarks.md": "benchmarks",
    "bibliography.md": "bibliography",
    "contributing.md": "contributing",
    "deeper.ipynb": "going deeper|appendix",
    "glossary.md": "glossary",
}


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_each_mention_of_a_chapter_is_a_link_to_it(path):
    text = prose(path)
    assert re.findall(r"[Cc]hapters?(?: +|\n)\d+", re.sub(LINK, "", text)) == []
    for label, target in re.findall(LINK, text):
        if number := re.match(r"(?:[Cc]hapter\s+)?(\d+)([ab]?)(?:$|\.|')", label):
            chapter = f"{int(number[1]):02}"
            assert target.startswith(f"{chapter}{number[2].strip('a')}-"), (label, target)
            assert bool(number[2]) == any(it.name.startswith(f"{chapter}b") for it in PAGES), label


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_a_link_to_a_long_page_lands_on_what_it_names(path):
    entries = (ROOT / "book/references.bib").read_text(encoding="utf-8").split("\n@")
    sources = {re.search(r"{(\w+),", entry)[1]: entry for entry in entries}
    for label, target in re.findall(LINK, prose(path)):
        page, _, anchor = target.partition("#")
        if page in LONG_PAGES and not anchor:
            assert re.search(LONG_PAGES[page], label, re.IGNORECASE), (label, target)
        if page == "bibliography.md" and anchor in sources and " and " in label:
            assert re.search(r"[A-Z]\w+", label)[0] in sources[anchor], (label, target)


def test_old_addresses_redirect_to_chapters():
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    redirects = config["sphinx"]["config"]["redirects"]
    assert redirects
    for old, new in redirects.items():
        assert not (ROOT / f"{old}.ipynb").exists()
        assert (ROOT / "book" / new).with_suffix(".ipynb").exists()
