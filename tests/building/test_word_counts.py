"""The build reports the words of each chapter."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from word_counts import line


def test_only_the_prose_of_numbered_chapters_is_counted(tmp_path):
    cells = [new_markdown_cell("one two\nthree"), new_code_cell("x = 1"), new_markdown_cell("four")]
    for name, kept in {
        "12-late": cells[:2],
        "01-early": cells,
        "01b-next": cells[2:],
        "playground": cells,
    }.items():
        nbformat.write(new_notebook(cells=kept), tmp_path / f"{name}.ipynb")
    assert line(tmp_path) == "8 words of prose; by chapter, 1: 4, 1b: 1, 12: 3"
