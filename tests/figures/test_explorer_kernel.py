"""Explorers and figures in a real kernel, and under nbval."""

import os
import re
import subprocess
import sys

import nbformat
import pytest
from nbconvert import HTMLExporter, LatexExporter, MarkdownExporter
from nbconvert.preprocessors import ExecutePreprocessor
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from paths import ROOT

EXPLORER = """
from qffnn.figures import Control, Explorer, figure
def draw(n):
    fig, ax = figure("A line.")
    ax.plot([0, 1 / n])
    ax.set_ylim(0, 1)
    return fig, str(n)
Explorer(draw, n=Control("n", {values}))
"""
SOUND, BROKEN_AT_ONE_END = EXPLORER.format(values=[2, 1]), EXPLORER.format(values=[2, 1, 0])


def notebook(*sources):
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    cells = [new_markdown_cell("# Title"), *map(new_code_cell, sources)]
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def python(*arguments, cwd, **variables):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        env=os.environ | {"PYTHONUTF8": "1"} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def test_a_broken_callback_fails_the_notebook_run(tmp_path):
    nbformat.write(notebook(SOUND, BROKEN_AT_ONE_END), tmp_path / "both.ipynb")
    options = ["--nbval-lax", "--nbval-current-env", "-rA"]
    run = python("-m", "pytest", *options, cwd=tmp_path, QFFNN_CHECK_EXPLORERS="1")
    assert run.returncode == 1
    assert "PASSED both.ipynb::Cell 0" in run.stdout
    assert "FAILED both.ipynb::Cell 1" in run.stdout
    assert "ZeroDivisionError" in run.stdout
    assert "QFFNN_CHECK_EXPLORERS=1" in (ROOT / "Makefile").read_text()


@pytest.fixture(scope="module")
def executed():
    """An explorer and three figures, run as ``nbconvert --execute`` runs them."""
    cells = notebook(
        SOUND,
        "draw(1)[0]",
        "import matplotlib.pyplot as plt\nplt.close(plt.figure())\ndraw(1)[0]",
        "display(draw(1)[0])",
    )
    del cells.cells[0]  # LaTeX needs pandoc for prose
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("QFFNN_CHECK_EXPLORERS", raising=False)
        return ExecutePreprocessor().preprocess(cells)[0]


def test_each_picture_shows_once_with_its_alt_text_even_after_pyplot(executed):
    for cell in executed.cells:
        (output,) = [output for output in cell.outputs if output.output_type != "stream"]
        assert 'alt="A line."' in output.data["text/html"]


def test_exported_html_shows_an_explorer_without_any_script(executed):
    page, _ = HTMLExporter().from_notebook_node(executed)
    without_scripts = re.sub(r"<script.*?</script>", "", page, flags=re.DOTALL)
    assert len(re.findall(r'<img [^>]*src="data:image/', without_scripts)) == 4
    assert "n: 2." in without_scripts and "widget-view" not in page


def test_a_figure_and_an_explorer_survive_export(executed):
    latex, files = LatexExporter().from_notebook_node(executed)
    assert len(files["outputs"]) == 4
    for name, content in files["outputs"].items():
        assert name in latex and content.startswith(b"\x89PNG")
    markdown, _ = MarkdownExporter().from_notebook_node(executed)
    assert len(re.findall(r"!\[.*\]\(.*\.png\)|<img ", markdown)) == 4
