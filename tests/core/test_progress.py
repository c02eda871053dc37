"""What a reader sees while waiting, in a real kernel."""

import pytest
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

SET_UP = """
from qffnn import Exact
from qffnn._runtime import progress
from qffnn.datasets import load_iris
from qffnn.experiments import iris_model, sweep
from qffnn.experiments.bills import Design, counted_runs
from joblib import parallel_config
model, iris = iris_model(n_iter=5), load_iris()
progress.SECONDS_BEFORE_BAR = 1e9
"""
LONG = "progress.SECONDS_BEFORE_BAR = -1\n"
CELLS = {
    "a short run": ("sweep(model, iris, n_jobs=1)", set()),
    "runs in workers": (
        "with parallel_config('threading'): sweep(model, iris, seed=[0, 1], n_jobs=2)",
        {"Runs"},
    ),
    "a long fit": (LONG + "model.fit(*iris[:2])", {"Training"}),
    "one long run": (LONG + "sweep(model, iris, n_jobs=1)", {"Training", "Runs"}),
    "a long counted run": (
        LONG + "counted_runs({'': Design(Exact())}, iris, n_iter=5, n_jobs=1)",
        {"Training", "Runs"},
    ),
    "silenced": (LONG + "sweep(model, iris, n_jobs=1, verbose=False)", set()),
}


@pytest.fixture(scope="module")
def bars():
    cells = [new_code_cell(source) for source in (SET_UP, *(code for code, _ in CELLS.values()))]
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("QFFNN_RUNS", raising=False)
        executed = NotebookClient(new_notebook(cells=cells)).execute().cells[1:]
    return {
        name: {
            output.data["text/plain"].partition(":")[0]
            for output in cell.outputs
            if "application/vnd.jupyter.widget-view+json" in output.get("data", {})
        }
        for name, cell in zip(CELLS, executed, strict=True)
    }


def test_a_notebook_shows_a_bar_for_each_wait_and_no_other(bars):
    assert bars == {name: expected for name, (_, expected) in CELLS.items()}
