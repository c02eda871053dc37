"""Which cells can run in the page, and what the page's Python runs for each."""

import builtins
import contextlib
import io
import random

import nbformat
import pytest
from asker import Asker
from live import analysis
from nbformat.v4 import new_code_cell, new_notebook
from paths import BOOK

from qffnn._notebook.names import reads_and_binds
from qffnn._notebook.steps import leaned_on, steps_of, suppliers
from qffnn._reader.isolation import Isolation


@pytest.fixture
def analysed(tmp_path):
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


def test_a_library_taints_only_the_code_that_leans_on_it(analysed):
    found = analysed(
        "import numpy as np\nfrom qiskit import QuantumCircuit\nn = 2\nc = QuantumCircuit(n)",
        "x = np.ones(n)",
        "def size():\n    return c.size()",
        "sizes = []\nsizes.append(size())",
        "print(sizes)",
        "from qffnn.datasets import load_mnist\nmnist = load_mnist()\nmnist.x_train",
        "from qffnn.datasets import load_iris\nfrom qffnn import Ripe",
        "def f():\n    import yaml",
    )
    lacks = [cell.lacks and analysis.chief(cell.lacks) for cell in found.boxes]
    assert lacks == [
        "Qiskit",
        set(),
        "Qiskit",
        "Qiskit",
        "Qiskit",
        analysis.TRAINING_DIGITS,
        set(),
        "yaml",
    ]
    assert found.absent["c"] == "Qiskit" and (None, "n = 2") in found.steps


def test_a_cell_leans_through_folds_but_not_on_imports_or_exercises(analysed):
    found = analysed(
        "import numpy as np\nx = 1",
        ("import scipy\ny = x + 1\nassert y", "hide-input"),
        ("y = 5", "solution"),
        'y = 6\ncheck("1.1", f)',
        "print(y)",
        "print(np.pi)",
    )
    assert {cell.index: cell.needs for cell in found.boxes if cell.is_live} == {
        0: set(),
        4: {0},
        5: set(),
    }
    assert [source for cell, source in found.steps if cell is None][1:] == ["y = x + 1"]


def test_fifty_cells_of_the_first_nine_chapters_are_live():
    cells = [cell for path in BOOK.glob("0[1-9]*.ipynb") for cell in analysis.analyse(path).boxes]
    assert sum(cell.is_live for cell in cells) >= 50


@pytest.mark.parametrize("chapter", ["04", "06", "06b", "07"])
def test_all_that_is_written_from_scratch_is_live(chapter):
    (path,) = BOOK.glob(f"{chapter}-*.ipynb")
    cells = [
        cell for cell in analysis.analyse(path).boxes if cell.lacks and not cell.cell.is_folded
    ]
    assert [it for it in cells if "def " in it.cell.source or "class " in it.cell.source] == []


@pytest.mark.parametrize("path", sorted(BOOK.glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_page_can_supply_every_name_that_a_live_cell_reads(path):
    found = analysis.analyse(path).steps
    steps = steps_of(source for _, source in found)
    for step, supplied in zip(steps, suppliers(steps), strict=True):
        known = set(vars(builtins)).union(step.sets, *(steps[it].sets for it in supplied))
        assert step.reads - step.read_later <= known | {"display"}


def test_every_figure_of_the_first_nine_chapters_follows_unless_it_needs_qiskit_or_mnist():
    boxes = [box for path in BOOK.glob("0[1-9]*.ipynb") for box in analysis.analyse(path).boxes]
    excused = {"Qiskit", analysis.TRAINING_DIGITS, "the book's map", "Jupyter"}
    assert [it for it in boxes if it.lacks and not it.lacks & excused] == []
    assert sum(box.follows for box in boxes) >= 20


def test_without_matplotlib_no_figure_follows_and_no_cell_is_lost():
    path = BOOK / "03b-estimation.ipynb"
    usual, without = analysis.analyse(path), analysis.analyse(path, analysis.WITHOUT_MATPLOTLIB)
    assert [it.is_live for it in without.boxes] == [it.is_live for it in usual.boxes]
    assert not any(box.follows for box in without.boxes)


@pytest.mark.parametrize(
    "above, code, needed",
    [
        (["x = 1", "x = 2", "y = 3"], "x", [1]),
        (["k = 1", "def f(): return k", "k = 2"], "f()", [0, 1, 2]),
        (["f = lambda: g()", "def g(): return k", "k = 2", "z = 0"], "f()", [0, 1, 2]),
        (["x = []", "x.append(1)", "print(x)"], "x", [0, 1]),
        (["x = 1", "if False:\n    x = 2"], "x", [0, 1]),
        (["import numpy as np", "np.testing.assert_equal(1, 1)", "np.dot = 3"], "np", [0, 2]),
        (["from a import *", "x = 1", "from b import *"], "x", [1, 2]),
        (["try:\n    import m\nexcept ImportError:\n    pass"], "m", [0]),
        (["def f():\n    global n\n    n = 1", "f()"], "n", [0, 1]),
        (["x = 1", "x = (", "def g(x): pass"], "def f(y): return x + g(x=y)", [0, 2]),
    ],
)
def test_what_code_leans_on(above, code, needed):
    *steps, last = steps_of([*above, code])
    assert leaned_on(steps, last) == needed


class Page:
    """Asks as `_live/cells/session.js` does. A cell's box has its number."""

    def __init__(self, *cells, **options):
        self.code = [
            {"box": n, "cell": n, "book": it, "source": it} for n, it in enumerate(cells, 1)
        ]
        if cells[0].startswith("import"):  # the build makes each import a step of its own
            self.code[0]["cell"] = None
        self.ask = Asker(**options)

    def edit(self, number, source):
        self.code[number - 1]["source"] = source

    def run(self, number, seed=0, seconds=0):
        """What the cell shows."""
        options = {"absent": {"pair": "Qiskit"}, "seed": seed, "chosen": None, "seconds": seconds}
        self.reply = self.ask("cell", code=self.code, box=number, **options)
        self.first = [it["box"] for it in self.reply["earlier"]]
        return self.reply["printed"] + self.reply["failure"]


def test_run_first_runs_what_is_needed_and_goes_on_from_there_if_it_can():
    page = Page("x = 1", "other = 0", "y = x + 1", "print(y)", "print(x, y)")
    assert (page.run(4), page.first) == ("2\n", [1, 3])
    assert (page.run(5), page.first) == ("1 2\n", [])
    page.edit(1, "x = 10")
    assert (page.run(4), page.first) == ("11\n", [1, 3])
    page.edit(4, ">>> print(y + other)")
    assert (page.run(4), page.first) == ("11\n", [1, 2, 3])
    assert page.reply["needs"] == {
        "1": [1],
        "2": [2],
        "3": [1, 3],
        "4": [1, 2, 3, 4],
        "5": [1, 3, 5],
    }


BOOKS = [
    "import numpy as np",
    "rng = np.random.default_rng(0)\nx = np.arange(4.0)\nweights = [np.ones(2), x / 2]\nprint(x)",
    "def f(v):\n    return scale * v.sum()\nscale = 2",
    "held = {'x': x}\nprint(f(x), rng.integers(99))",
    "pass",
    "print(weights, rng.integers(99), np.ones(1) / 3)",
    "pass",
    "print(held, f(x), weights[0], np.random.default_rng(1).permutation(3))",
]
EDITS = [
    "for W in weights: W *= 2",
    "np.random.default_rng(1).shuffle(x)",
    "y = x\ny[0] = 7",
    "np.add(x, 1, out=x);",
    "_ = list(map(weights.append, [0]))",
    "held['x'][1] += 1",
    "print(rng.random())",
    "scale = 5",
    "if x[0] > 0:\n    scale = -1",
    "def f(v):\n    v[2] += 1\n    return 0",
    "np.set_printoptions(precision=2)",
    "np.random.seed = 0",
    "np.random.seed(0)\nprint(np.random.rand())",
    "np.ones = np.zeros",
    "globals()['scale'] = 9",
]


def from_the_top(sources):
    """What each cell prints, up to one that fails."""
    printed, namespace = [], {}
    with Isolation(), contextlib.suppress(Exception):
        for source in sources:
            with contextlib.redirect_stdout(io.StringIO()) as text:
                exec(source, namespace)
            printed.append(text.getvalue())
    return printed


@pytest.mark.parametrize("seed", range(12))
def test_after_any_edits_runs_and_resets_a_cell_shows_what_a_run_from_the_top_would(seed):
    choose, page = random.Random(seed), Page(*BOOKS)
    for _ in range(25):
        number, move = choose.randint(2, len(BOOKS)), choose.random()
        if move < 0.45:
            page.edit(number, f"{BOOKS[number - 1]}\n{choose.choice(EDITS)}")
        elif move < 0.7:
            page.edit(number, BOOKS[number - 1])
        expected = from_the_top([it["source"] for it in page.code])
        if number <= len(expected):
            assert page.run(number) == expected[number - 1], page.code


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("number", [5, 7])
def test_every_cell_whose_output_an_edit_changes_is_said_to_need_it(edit, number):
    page = Page(*BOOKS)
    page.edit(number, edit)
    page.run(number)
    outputs = zip(
        from_the_top(BOOKS), from_the_top([it["source"] for it in page.code]), strict=True
    )
    changed = {n for n, (built, edited) in enumerate(outputs, 1) if built != edited}
    needing = {int(box) for box, cells in page.reply["needs"].items() if number in cells}
    assert changed <= needing and min(needing) == number


def test_an_edit_that_changes_nothing_else_leaves_the_other_cells_alone():
    page = Page(*BOOKS)
    page.edit(5, "print(x.sum(), np.sqrt(weights))")
    page.run(5)
    assert [box for box, cells in page.reply["needs"].items() if 5 in cells] == ["5"]
    assert page.reply["patching"] == []


def test_draws_with_no_seed_are_the_same_for_every_cell_until_the_pages_seed_changes():
    page = Page("x = 0", "print(x)", "print(x)")
    page.edit(1, "import numpy as np\nx = np.random.default_rng().random(), np.random.rand()")
    assert page.run(3) == page.run(2) != page.run(2, seed=1) and page.reply["isRandom"]


def test_a_function_may_use_a_name_that_is_set_after_it():
    assert Page("def f():\n    return k", "k = 3", "print(f())").run(3) == "3\n"


def test_a_broken_claim_is_reported_once_and_stops_nothing():
    claiming = "for n in (2, 4):\n    assert f(n) == 1 / n  # f inverts\nprint('on')\nk = 1"
    page = Page("def f(x):\n    return 1 / x", claiming, "print(k)")
    page.edit(1, "def f(x):\n    return x")
    assert page.run(2) == "This claim no longer holds: f inverts.\non\n"
    assert page.run(3) == "1\n"
    page.edit(2, claiming.replace("1 / n", "3"))
    assert page.run(2).startswith("AssertionError in line 2")


def test_an_error_says_where_and_why_and_stops_only_what_leans_on_it():
    page = Page("def f(x):\n    return 1 / x", "y = f(2)", "print(y)", "print(4)")
    page.edit(1, "def g(x):\n    return 1 / x")
    assert page.run(2).startswith("NameError in line 1")
    page.edit(1, "def f(x):\n    return x / 0")
    assert page.run(2).startswith("ZeroDivisionError in line 2 of cell 1")
    page.edit(1, "def f(:")
    assert page.run(3).startswith(
        "Not run, because cell 1, which it depends on, failed.\nSyntaxError"
    )
    assert page.run(4) == "4\n"
    page.edit(4, "pair.draw()")
    assert "needs Qiskit" in page.run(4)


def test_a_step_that_outstays_its_time_is_not_tried_again_until_it_is_asked_for():
    limits = []
    page = Page("x = 1", "print(x)", limit=limits.append)
    page.edit(1, "print('begun')\nraise KeyboardInterrupt")  # as the limit does
    assert page.run(1, seconds=3) == "begun\n" and page.reply["isSlow"] and limits == [3, 0]
    assert page.run(2, seconds=3) == "" and page.reply["isSlow"] and limits == [3, 0]
