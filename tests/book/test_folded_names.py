"""A reader who opens no fold can tell where every name in the visible code comes from."""

import ast

import nbformat
import pytest
from paths import NOTEBOOKS

from qffnn._notebook.names import imports, reads_and_binds

FOLDS = {"hide-input", "hide-cell", "remove-input"}


def names_from_folds(cells):
    """Those that a visible cell reads, and that only a folded cell above it has defined."""
    seen, hidden, found = set(), set(), set()
    for code, is_folded in cells:
        reads, binds = reads_and_binds(code)
        binds |= imports(ast.parse(code).body).keys()
        if not is_folded:
            found |= (reads - binds) & (hidden - seen)
        (hidden if is_folded else seen).update(binds)
    return sorted(found)


@pytest.mark.parametrize(
    "cells, expected",
    [
        ([("import pandas as pd", True), ("pd.Series()", False)], ["pd"]),
        ([("def mean(): pass", True), ("def f(): return [mean() for _ in 'ab']", False)], ["mean"]),
        ([("x = 1", True), ("print(x)", False), ("x = 1", False)], ["x"]),
        ([("[x for x in 'ab']", False), ("x = 1", True), ("print(x)", False)], ["x"]),
        ([("import os", True), ("import os\nos.getcwd()", False)], []),
        ([("import os", False), ("import os", True), ("os.getcwd()", False)], []),
        ([("x = 1", True), ("print(x)", True), ("def f(x): return x", False)], []),
    ],
)
def test_what_counts_as_a_name_from_a_fold(cells, expected):
    assert names_from_folds(cells) == expected


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_visible_cell_uses_no_name_that_only_a_folded_cell_defines(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    marked = [(cell.source, bool(FOLDS & set(cell.metadata.get("tags", [])))) for cell in cells]
    assert names_from_folds(marked) == []
