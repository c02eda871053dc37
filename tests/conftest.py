"""What several test files share."""

import ast
import gc
import symtable
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest

# The browser tests build the whole book, so they run only when named: pytest tests/browser
collect_ignore = ["browser", "numpy_alone.py"]

# Importing and drawing make many objects and little garbage.
gc.set_threshold(30_000)

BOOK = Path(__file__).parents[1] / "book"


class Printed:
    """The functions, classes and imports of some code cells, each defined when first asked for.

    Nothing else in the cells runs. Of two definitions of a name, the later counts.
    """

    def __init__(self, cells, variables):
        self._namespace = dict(variables)
        self._definitions = {}
        for cell in cells:
            for statement in ast.parse(cell.source).body:
                if isinstance(statement, ast.FunctionDef | ast.ClassDef):
                    self._definitions[statement.name] = statement
                elif isinstance(statement, ast.Import | ast.ImportFrom):
                    for alias in statement.names:
                        name = alias.asname or alias.name.partition(".")[0]
                        self._definitions[name] = statement

    def __getattr__(self, name):
        self._define(name)
        if name not in self._namespace:
            raise AttributeError(f"no cell defines or imports {name}")
        return self._namespace[name]

    def _define(self, name):
        if name not in self._namespace and (statement := self._definitions.pop(name, None)):
            for used in _globals_of(symtable.symtable(ast.unparse(statement), name, "exec")):
                self._define(used)
            exec(compile(ast.Module([statement], []), f"<printed {name}>", "exec"), self._namespace)


def _globals_of(table):
    yield from (symbol.get_name() for symbol in table.get_symbols() if symbol.is_global())
    for child in table.get_children():
        yield from _globals_of(child)


@pytest.fixture(scope="session")
def code_cells():
    """`code_cells(3)` lists the code cells of chapter 3. An appendix goes by its file's name."""

    @cache
    def read(chapter):
        (path,) = BOOK.glob(f"{chapter:0>2}*.ipynb")
        return [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]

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
