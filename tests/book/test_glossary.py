"""Each chapter links a term's first use to the glossary."""

import json
import re

import pytest
from myst_parser.mdit_to_docutils.base import default_slugify
from paths import BOOK

# A term is found by its heading, or that plus "s", unless it has a pattern here. These add its
# other forms, and leave out its everyday senses.
PATTERNS = {
    "amplitude amplification": "(?:amplitude )?amplification",
    "controlled gate": r"controlled(?: gates?)?(?! not)",
    "dither": "dither(?:s|ed|ing)?",
    "grid": "grids?(?! search)",
    "history": "history|histories",
    "law": "(?<!power )laws?",
    "nested": "nest(?:s|ed|ing)?",
    "peeking": "peek(?:s|ed|ing)?",
    "phase": "phases?(?! estimation)",
    "query": "query|queries",
    "R factors": r"(?<=\$R\$ )factors?",
    "register": "(?<!enough to )registers?",
    "scale": r"(?:(?<=the )|(?<=the \*)|(?<=its )|(?<='s ))scale(?! of the input)",
    "spread": r"(?:(?<=row.s )|(?<=row.s \*)|(?<=over the ))spread",
    "taper": "taper(?:s|ed|ing)?",
}
NOT_PROSE = re.compile(
    r"""```.*?``` | `[^`]*` | \$\$.*?\$\$ | \$[^$]*\$ | \[[^\]]*\]\([^)]*\)
    | <details>.*?</details>
    | ^\#\#\ Summary$.*?(?=^\#\#\ |\Z)
    | ^\#+\ [^\n]*
    | ^>\ \*\*.*?\*\*  # the title of a box
    """,
    re.DOTALL | re.MULTILINE | re.VERBOSE,
)
GLOSSARY_LINK = re.compile(r"\[([^\]]*)\]\(glossary\.md#[^)]*\)")


def entries(book):
    text = (book / "glossary.md").read_text(encoding="utf-8")
    return dict(re.findall(r"^### (.*)\n([^#]*(?:(?<!\n)#[^#]*)*)", text, re.MULTILINE))


def chapters(book):
    return sorted(book.glob("[0-9][0-9]*.ipynb"))


def markdown(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]


def with_links(cells, terms):
    """The cells as they should be: each term is a link at its first use, and nowhere else."""
    terms = sorted(terms, key=len, reverse=True)  # "Hadamard test" is tried before "Hadamard"
    forms = "|".join(f"({PATTERNS.get(term, re.escape(term) + 's?')})" for term in terms)
    between_cells = "\n\0\n"
    text, seen = GLOSSARY_LINK.sub(r"\1", between_cells.join(cells)), set()
    skipped = [range(*match.span()) for match in NOT_PROSE.finditer(text)]

    def link(use):
        term = terms[use.lastindex - 1]
        if term in seen or any(use.start() in span for span in skipped):
            return use[0]
        seen.add(term)
        return f"[{use[0]}](glossary.md#{default_slugify(term)})"

    return re.sub(rf"(?<![\w-])(?:{forms})(?![\w-])", link, text, flags=re.I).split(between_cells)


@pytest.mark.parametrize(
    "cells, expected",
    [
        (["A tag, a tag.", "Tags."], ["A [tag](glossary.md#tag), a tag.", "Tags."]),
        (["## A tag", "`tag` *Tags*"], ["## A tag", "`tag` *[Tags](glossary.md#tag)*"]),
        (["tag [tag](glossary.md#tag)"], ["[tag](glossary.md#tag) tag"]),
        (["Hadamard test"], ["[Hadamard test](glossary.md#hadamard-test)"]),
        ([r"A power law, a stage, $\text{tag}$, [a tag](x.md)."], None),
        (["<details>\n\nA tag.\n\n</details>", "## Summary", "A law."], None),
    ],
)
def test_what_counts_as_a_first_use(cells, expected):
    assert with_links(cells, ["tag", "law", "Hadamard", "Hadamard test"]) == (expected or cells)


@pytest.mark.parametrize("path", chapters(BOOK), ids=lambda path: path.stem)
def test_a_terms_first_use_links_to_the_glossary(path):
    cells = markdown(path)
    for cell, expected in zip(cells, with_links(cells, entries(BOOK)), strict=True):
        assert cell == expected


def test_each_entry_is_used_and_names_the_chapter_that_teaches_it():
    glossary = entries(BOOK)
    prose = "".join(cell for path in chapters(BOOK) for cell in markdown(path)).lower()
    assert PATTERNS.keys() <= glossary.keys()
    for term, entry in glossary.items():
        assert term.lower() in prose or f"#{default_slugify(term)})" in prose, (
            f"no chapter uses {term!r}"
        )
        assert re.search(r"\]\(\d\db?-[\w-]+\.ipynb", entry), f"{term!r} links to no chapter"
