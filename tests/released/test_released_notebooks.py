"""Readers have copied the released notebooks, so their cells and asserts must hold on today's code.

A few quick ones run by default. QFFNN_TEST_RELEASED=all runs every one, which trains on MNIST.
"""

import gzip
import json
import os

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook
from paths import RELEASED as FOLDER

RELEASED = {
    f"{path.parent.name}/{name}": cells
    for path in sorted(FOLDER.glob("*/notebooks.json.gz"))
    for name, cells in json.loads(gzip.decompress(path.read_bytes())).items()
}
# Between them: old modules and exercise numbers, circuits, the stores, training and sweeps.
QUICK = [
    "0d8b200/02-quantum-tools",
    "0d8b200/06-training",
    "0d8b200/12-your-experiments",
    "bf7779a/01-networks",
    "bf7779a/06-implicit-weights",
    "fdb4b9d/05-ripe",
    "fdb4b9d/15-your-experiments",
    "5a96b22/07-training",
    "5a96b22/playground",
    "580e648/04-l2-bst",
]


def run(cells, folder):
    notebook = new_notebook(
        cells=[new_code_cell(source, metadata={"tags": t}) for source, t in cells]
    )
    NotebookClient(notebook, kernel_name="python3", startup_timeout=600).execute(cwd=folder)
    # IPython reports success for a cell that fails while displaying its result.
    for cell in notebook.cells:
        errors = [output.evalue for output in cell.outputs if output.output_type == "error"]
        assert not errors or "raises-exception" in cell.metadata.tags, cell.source


def test_every_release_has_its_notebooks_and_a_quick_one():
    releases = {path.parent.name for path in FOLDER.glob("*/*.json")}
    assert {name.partition("/")[0] for name in QUICK} == releases
    assert set(QUICK) <= set(RELEASED)


@pytest.mark.parametrize(
    "name", RELEASED if os.environ.get("QFFNN_TEST_RELEASED") == "all" else QUICK
)
def test_a_released_notebook_still_runs(name, tmp_path, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # the tests already fill the cores
    run(RELEASED[name], tmp_path)
