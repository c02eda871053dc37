"""A section or a cell that has moved is still found, with what a reader wrote in it."""

import json

import pytest
from bs4 import BeautifulSoup
from cell_box import Cell
from paths import BOOK, ROOT
from playwright.sync_api import expect

from qffnn._notebook.cells import cells_in

RELEASED = json.loads((ROOT / "tests/released/580e648/places.json").read_text(encoding="utf-8"))


def markup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@pytest.mark.parametrize("page", RELEASED)
def test_a_released_anchor_lands_on_a_section_or_leads_to_one(site, page):
    found = markup(site / f"book/{page}.html")
    for anchor in RELEASED[page]["anchors"].split():
        (target,) = found.find_all(id=anchor)
        if "moved-section" in target.get("class", []):
            home, _, there = target.a["href"].partition("#")
            assert markup(site / "book" / home).select(f"#{there}:not(.moved-section)"), anchor


def test_a_cell_that_is_on_another_page_keeps_the_name_of_its_edits():
    for old, new in [
        ("03-amplification", "03b-estimation"),
        ("03-amplification", "deeper"),
        ("06-implicit-weights", "06b-loading-a-row"),
        ("13-cheaper", "13b-the-race"),
        ("14-real-machines", "14b-a-qram"),
    ]:
        own = RELEASED.get(new, {"cells": ""})["cells"].split()
        released = set(RELEASED[old]["cells"].split()) - set(own)
        cells = cells_in((BOOK / f"{new}.ipynb").read_bytes())
        code = [it for it in cells if it.is_code and "check(" not in it.source]
        moved = [it for it in code if it.id in released]
        assert moved and all(f"from-{old}" in it.tags for it in moved if not it.is_folded)


def test_an_old_link_is_forwarded_and_back_is_not_trapped(reader, live_site):
    page = reader("01-networks")
    page.goto((live_site / "book/06-implicit-weights.html").as_uri() + "#the-cure")
    page.wait_for_url("**/06b-loading-a-row.html#the-cure")
    expect(page.locator("#the-cure > h2")).to_be_in_viewport()
    page.go_back()
    page.wait_for_url("**/01-networks.html")


@pytest.mark.parametrize(
    "old, new, cell",
    [
        ("03-amplification", "03b-estimation", "3224a7f2"),
        ("07-training", "07-training", "4a3e6185"),
    ],
)
def test_a_kept_edit_is_in_view_though_its_cell_has_moved_or_been_folded(reader, old, new, cell):
    page = reader("01-networks")
    kept = json.dumps({"code": "print(6 * 7)", "outcome": "draft"})
    page.evaluate("([key, it]) => localStorage[key] = it", [f"qffnn/1/cell/{old}/{cell}", kept])
    assert "42" in Cell(reader(new, page).locator(f'[data-cell="{cell}"]')).run()


def test_no_page_offers_a_fold_of_asserts(site):
    for page in site.glob("book/[0-9]*.html"):
        for cell in markup(page).select(".cell.tag_hide-input:not(:has(.cell_output))"):
            assert "assert " not in cell.get_text(), page.name
