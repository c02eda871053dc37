"""Which cells can run in the page, and what the page's Python runs for each."""

import builtins
import json
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from qffnn._page.cells import Session
from qffnn._page.names import Changes, reads_and_binds
from qffnn._page.steps import step, suppliers
from qffnn._page.worker import Worker

BOOK = Path(__file__).parents[1] / "book"


@pytest.fixture
def analysis(monkeypatch):
    monkeypatch.syspath_prepend(BOOK / "_ext")
    return import_module("live_analysis")


@pytest.fixture
def analysed(analysis, tmp_path):
    """Each cell is its source, or its source and a tag."""

    def analyse(*cells):
        pairs = [(cell,) if isinstance(cell, str) else cell for cell in cells]
        made = [new_code_cell(source, metadata={"tags": tags}) for source, *tags in pairs]
        nbformat.write(new_notebook(cells=made), path := tmp_path / "a.ipynb")
        return analysis.analyse(path)

    return analyse


@pytest.mark.parametrize(
    "code, reads, binds",
    [
        ("y = [x for x in xs]", {"xs"}, {"y"}),
        ("y = {x: k for x in xs}", {"xs", "k"}, {"y"}),
        ("for k in ks:\n    state = V @ state + k", {"ks", "V", "state"}, {"k", "state"}),
        ("x = 1\ny = x", set(), {"x", "y"}),
        ("n += 1", {"n"}, {"n"}),
        ("class A(B):\n    def f(self, x):\n        return x + z", {"B", "z"}, {"A"}),
    ],
)
def test_what_a_cell_reads_and_binds(code, reads, binds):
    assert reads_and_binds(code) == (reads, binds)


def test_a_library_taints_only_the_code_that_leans_on_it(analysis, analysed):
    found = analysed(
        "import numpy as np\nfrom qiskit import QuantumCircuit\nn = 2\nc = QuantumCircuit(n)",
        "x = np.ones(n)",
        "def size():\n    return c.size()",
        "sizes = []\nsizes.append(size())",
        "print(sizes)",
        "from qffnn.datasets import load_iris, load_mnist",
        "from qffnn.datasets import load_iris\nfrom qffnn import Ripe",
        "def f():\n    import yaml",
    )
    lacks = [cell.lacks and analysis.chief(cell.lacks) for cell in found.cells]
    assert lacks == ["Qiskit", {}, "Qiskit", "Qiskit", "Qiskit", "the MNIST digits", {}, "yaml"]
    assert found.absent["c"] == "Qiskit" and (None, "n = 2") in found.steps


def test_a_cell_leans_through_folds_but_not_on_imports_or_exercises(analysed):
    found = analysed(
        "import numpy as np\nx = 1",
        ("import matplotlib\ny = x + 1\nassert y", "hide-input"),
        ("y = 5", "solution"),
        'y = 6\ncheck("1.1", f)',
        "print(y)",
        "print(np.pi)",
    )
    assert {cell.index: cell.needs for cell in found.cells if cell.is_live} == {
        0: set(),
        4: {0},
        5: set(),
    }
    assert [source for cell, source in found.steps if cell is None][1:] == ["y = x + 1"]


def test_fifty_cells_of_the_first_nine_chapters_are_live(analysis):
    cells = [cell for path in BOOK.glob("0[1-9]-*.ipynb") for cell in analysis.analyse(path).cells]
    assert sum(cell.is_live for cell in cells) >= 50


@pytest.mark.parametrize("chapter", ["04", "06", "07"])
def test_all_that_is_written_from_scratch_is_live(analysis, chapter):
    (path,) = BOOK.glob(f"{chapter}-*.ipynb")
    cells = [cell for cell in analysis.analyse(path).cells if cell.is_visible and cell.lacks]
    assert [it.source for it in cells if "def " in it.source or "class " in it.source] == []


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_page_can_supply_every_name_that_a_live_cell_reads(analysis, path):
    found, changes = analysis.analyse(path), Changes()
    steps = [step(source, changes) for _, source in found.steps]
    for place in (place for place, (cell, _) in enumerate(found.steps) if cell is not None):
        for each, given in suppliers(steps, place).items():
            assert steps[each].reads <= {*given, *steps[each].sets, *vars(builtins)}


class Page:
    """Does with a session what `_live/session.js` does."""

    def __init__(self, *cells):
        self.code = [{"cell": n, "book": it, "source": it} for n, it in enumerate(cells, 1)]
        self.session = Session()

    def edit(self, number, source):
        self.code[number - 1]["source"] = source

    def run(self, number):
        """The cells that ran, or the error."""
        order = self.session.plan(self.code, number - 1, {"pair": "Qiskit"})["order"]
        for place in order:
            if reply := self.session.run(place):
                return reply["error"]
        return [place + 1 for place in order]


def test_run_first_runs_what_is_needed_and_not_yet_done(capsys):
    page = Page("x = 1", "other = 0", "y = x + 1", "print(y)")
    assert (page.run(4), page.run(4)) == ([1, 3, 4], [4])
    page.edit(1, "x = 10")
    assert page.run(4) == [1, 3, 4]
    page.edit(4, ">>> print(y + other)")
    assert page.run(4) == [2, 4]
    assert (page.run(1), page.run(4)) == ([1], [3, 4])
    assert capsys.readouterr().out.split() == ["2", "2", "11", "11", "11"]


@pytest.mark.parametrize("change", ["x = x + [1]", "x.append(1)", "x += [1]", "x[:] = [*x, 1]"])
def test_a_change_to_a_name_reaches_the_cells_below_once_and_those_above_never(change, capsys):
    page = Page("x = []", "print(len(x))", "pass", "print(len(x))")
    page.edit(3, change)
    for number in (3, 3, 4, 2, 4):
        page.run(number)
    page.edit(3, "pass")
    page.run(4)
    assert capsys.readouterr().out.split() == ["1", "0", "1", "0"]


def test_a_function_may_use_a_name_that_is_set_after_it(capsys):
    page = Page("def f():\n    return k", "k = 3", "print(f())")
    assert page.run(3) == [1, 2, 3] and capsys.readouterr().out == "3\n"


def test_an_error_says_where_and_why():
    page = Page("def f(x):\n    return 1 / x", "assert f(2) == 0.5  # f inverts")
    assert page.run(2) == [1, 2]
    page.edit(1, "def g(x):\n    return 1 / x")
    assert page.run(2).startswith("NameError in line 1")
    page.edit(1, "def f(x):\n    return x / 0")
    assert page.run(2).startswith("ZeroDivisionError in line 2 of cell 1")
    page.edit(1, "def f(x):\n    return x")
    assert page.run(2).startswith("This claim no longer holds: f inverts.\n")
    page.edit(2, "assert False")
    assert page.run(2).startswith("AssertionError in line 1")
    page.edit(2, "pair.draw()")
    assert "needs Qiskit" in page.run(2)


def test_the_worker_keeps_one_session():
    worker, printed = Worker(), []
    code = Page("x = 6", "x * 7").code

    def ask(**request):
        return json.loads(worker.reply(json.dumps({"job": "cell", **request}), printed.append))

    plan = ask(action="plan", code=code, target=1, absent={})
    assert plan == {"order": [0, 1], "needs": {"1": [1], "2": [1, 2]}}
    assert [ask(action="run", place=place) for place in plan["order"]] == [{}, {}]
    assert "".join(printed) == "42\n"
