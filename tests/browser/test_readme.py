"""The README's table of results is the one that chapter 13 computes."""

import re
import unicodedata

import pytest
from bs4 import BeautifulSoup
from paths import ROOT

README = ROOT / "README.md"


def parsed(name, accuracy, operations):
    digits, exponent = re.fullmatch(r"([\d.]+) × 10(\D+)", operations).groups()
    count = float(digits) * 10 ** int(unicodedata.normalize("NFKC", exponent))
    percent = None if accuracy == "not run" else float(accuracy.removesuffix("%"))
    return name.partition(":")[0], percent, count


def test_the_readmes_results_are_chapter_13s(site):
    section = README.read_text(encoding="utf-8").partition("## Results")[2].partition("\n## ")[0]
    _, _, *lines = re.findall(r"^\|(.*)\|$", section, re.MULTILINE)
    written = [parsed(*(cell.strip(" *") for cell in line.split("|"))) for line in lines]

    page = BeautifulSoup(
        (site / "book/13b-the-race.html").read_text(encoding="utf-8"), "html.parser"
    )
    table = page.find("th", string="operations in training").find_parent("table")
    computed = [parsed(*row.stripped_strings) for row in table.tbody.find_all("tr")]

    assert [row[0] for row in written] == [row[0] for row in computed]
    for (name, percent, count), (_, found_percent, found) in zip(written, computed, strict=True):
        # The README rounds, and another processor's runs go as another seed's would.
        assert percent == (found_percent and pytest.approx(found_percent, abs=0.9)), name
        assert 1 / 1.7 < count / found < 1.7, name
