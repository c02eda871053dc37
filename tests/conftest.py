"""What several test files share."""

import gc
from functools import cache
from types import SimpleNamespace

import nbformat
import pytest
from paths import BOOK

from qffnn._notebook.steps import Step, leaned_on, statements, steps_of

# The browser tests build the whole book, so they run only when named: pytest tests/browser
collect_ignore = ["browser", "support"]

# Importing and drawing make many objects and little garbage.
gc.set_threshold(30_000)

# These start many processes, or try thousands of inputs.
SLOW = {
    *("test_benchmarks.py", "test_build.py", "test_cells.py", "test_connection.py"),
    *("test_ctrl_c.py", "test_datasets_mnist.py", "test_experiments.py", "test_explorer_kernel.py"),
    *("test_ibm_client.py", "test_install.py", "test_jit.py", "test_mutants.py"),
    *("test_playground_controls.py", "test_processes.py", "test_released_notebooks.py"),
    *("test_grade.py", "test_released.py", "test_saved_file.py", "test_workshop.py"),
    *("test_run_cache.py", "test_sweep_backends.py", "test_untidy_notebooks.py"),
}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out the slow test files")


def pytest_ignore_collect(collection_path, config):
    return (config.getoption("--quick") and collection_path.name in SLOW) or None


class Printed:
    """What some code cells define, each name made when first asked for, from just what it needs."""

    def __init__(self, cells, variables):
        self._variables = variables
        self._steps = [
            Step("", sets=step.sets) if step.sets & variables.keys() else step
            for step in _steps_in(tuple(cell.source for cell in cells))
        ]

    def __getattr__(self, name):
        namespace = {"__name__": "printed"} | self._variables
        for place in leaned_on(self._steps, *steps_of([name])):
            exec(compile(self._steps[place].source, f"<printed {name}>", "exec"), namespace)
        if name not in namespace:
            raise AttributeError(f"no cell defines or imports {name}")
        return vars(self).setdefault(name, namespace[name])


@cache
def _steps_in(sources):
    return steps_of(statement for source in sources for statement in statements(source))


@pytest.fixture(scope="session")
def code_cells():
    """`code_cells(3)` lists the code cells of 3a and 3b. A page goes by the start of its name."""

    @cache
    def read(chapter):
        pages = [nbformat.read(it, 4) for it in sorted(BOOK.glob(f"{chapter:0>2}*.ipynb"))]
        assert pages, f"there is no chapter {chapter}"
        return [cell for page in pages for cell in page.cells if cell.cell_type == "code"]

    return read


@pytest.fixture(scope="session")
def printed(code_cells):
    """`printed(3).F` is the function F as chapter 3 prints it, lifted without running the chapter.

    Keywords give the variables that a function reads, or replace a helper: `printed(2, H=H)`.
    With a count of cells, only the first so many are read.
    """

    def lift(chapter, cells=None, /, **variables):
        return Printed(code_cells(chapter)[:cells], variables)

    return lift


@pytest.fixture
def clock(monkeypatch):
    """The time by which a dropped connection is waited for. A pause moves it on, at once."""
    clock = SimpleNamespace(now=0)

    def sleep(seconds):
        clock.now += seconds

    monkeypatch.setattr("qffnn.circuits._connection.sleep", sleep)
    monkeypatch.setattr("qffnn.circuits._connection.monotonic", lambda: clock.now)
    return clock
